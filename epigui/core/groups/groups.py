"""The groups that a population is split into, and the contacts between them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, mark

MAX_GROUPS = 200
MAX_NAME = 60
EVERYWHERE = "all"  # The one setting of a table that tells none apart.
SETTINGS = {
    EVERYWHERE: mark("All contacts"),
    "home": mark("Contacts at home"),
    "school": mark("Contacts at school"),
    "work": mark("Contacts at work"),
    "other": mark("Contacts elsewhere"),
}
THE_REST = "*"  # In an order of priority: all the groups that it does not name.
EACH = "*"  # As in gamma[*]: every group's own.

Matrix = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Groups:
    """A matrix has a row a participant: their contacts in a day with each column's group."""

    names: tuple[str, ...]
    populations: tuple[float, ...]
    settings: tuple[str, ...]  # Keys of `SETTINGS`.
    contacts: tuple[Matrix, ...]  # One for each setting.
    source: str = ""  # The country, or the file's name.
    is_shipped: bool = False  # Ages from the matrices that come with the program.
    is_edited: bool = False  # No longer just what the source says.
    as_given: bool = False  # Otherwise the contacts are made reciprocal before use.

    def __post_init__(self) -> None:
        self._check_names()
        self._check_numbers()

    def __hash__(self) -> int:
        return hash((self.names, self.populations))  # Quick, since every solve looks it up.

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def population(self) -> float:
        return math.fsum(self.populations)

    @cached_property
    def shares(self) -> Floats:
        return np.divide(self.populations, self.population)

    @cached_property
    def matrices(self) -> Floats:
        """Those in use: setting, participant, contact.

        Reciprocal ones have as many contacts of A with B, in all, as of B with A.
        """
        given = np.array(self.contacts, dtype=np.float64)
        if self.as_given:
            return given
        totals = given * self.shares[:, None]
        return np.asarray((totals + totals.swapaxes(1, 2)) / 2 / self.shares[:, None])

    @cached_property
    def leading_eigenvalue(self) -> float:
        """Of all settings together: the contacts of a typical case."""
        return float(np.abs(np.linalg.eigvals(self.matrices.sum(axis=0))).max())

    def _check_names(self) -> None:
        if not 2 <= len(self.names) <= MAX_GROUPS:
            raise InputError(
                "group_count",
                "There must be 2 to {limit} groups, but there are {count}.",
                limit=MAX_GROUPS,
                count=len(self.names),
            )
        for name in self.names:
            if name.strip() in ("", THE_REST) or len(name) > MAX_NAME:
                raise InputError(
                    "bad_group_name",
                    "“{name}” cannot name a group: use 1 to {limit} characters, and not * alone.",
                    name=name[:80],
                    limit=MAX_NAME,
                )
            if self.names.count(name) > 1:
                raise InputError("repeated_name", "The name “{name}” is used twice.", name=name)

    def _check_numbers(self) -> None:
        count = len(self.names)
        is_square = all(len(m) == count and {*map(len, m)} == {count} for m in self.contacts)
        are_known = set(self.settings) <= set(SETTINGS)
        has_each = 0 < len(self.contacts) == len(self.settings) == len(set(self.settings))
        if not (is_square and are_known and has_each and len(self.populations) == count):
            raise InputError(
                "bad_contacts", "Each group needs a population, and its contacts with every group."
            )
        for name, size in zip(self.names, self.populations, strict=True):
            if not 0 < size < math.inf:
                raise InputError(
                    "bad_group_population", "The population of “{name}” must be above 0.", name=name
                )
        given = np.array(self.contacts, dtype=np.float64)
        if len(faults := np.argwhere(~((given >= 0) & (given < math.inf)))):
            _, participant, contact = faults[0]
            raise InputError(
                "bad_contacts",
                "The contacts of “{name}” with “{other}” must be a number, 0 or more.",
                name=self.names[participant],
                other=self.names[contact],
            )
        if not given.any():
            raise InputError("no_contacts", "All the contacts are 0, so nobody can be infected.")


def as_matrix(array: Floats) -> Matrix:
    return tuple(map(tuple, np.asarray(array, dtype=np.float64).tolist()))


def in_group(name: str, group: str) -> str:
    """The public spelling of one group's parameter, compartment or series: gamma[65+]."""
    return f"{name}[{group}]"


def name_and_group(text: str) -> tuple[str, str | None]:
    name, bracket, rest = text.partition("[")
    return (name, rest[:-1]) if bracket and rest.endswith("]") else (text, None)
