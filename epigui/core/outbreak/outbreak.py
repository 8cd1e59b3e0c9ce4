"""What is known about an outbreak is said once, here. Pages read it and keep no copies."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from epigui.core.base.messages import require_one_of, tr
from epigui.core.base.names import free_name, translated_name
from epigui.core.data.comparing import same_counts
from epigui.core.data.dataset import Dataset
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.diseases.library import built_in_diseases
from epigui.core.outbreak.reading import Reading


@dataclass(frozen=True, eq=False)
class Outbreak:
    number: int  # Stays the same when it is renamed.
    name: str
    reading: Reading
    population: float | None = None  # The user's, in place of any that the file gives.
    waves: tuple[float, ...] | None = None  # When each starts; None has them found.
    is_named: bool = False  # By the user. Otherwise the name follows the file and the place.
    keeps_all_columns: bool = False  # Of a line list, when the project is saved.
    knowledge: Knowledge | None = None  # Of its disease.

    @property
    def title(self) -> str:
        return translated_name(self.name)

    @property
    def place(self) -> dict[str, str]:
        return self.reading.request.where

    @property
    def disease(self) -> Knowledge | None:
        """`knowledge`; but an example starts with its own disease."""
        example = self.reading.example
        return self.knowledge or (built_in_diseases().get(example.disease) if example else None)

    @cached_property
    def data(self) -> Dataset | None:
        """The counts under the outbreak's name and population, as every analysis takes them."""
        read = self.reading.data
        if read is None or (read.name == self.name and self.population is None):
            return read
        population = read.population if self.population is None else self.population
        return read.about(self.name, population)

    def knowing(self, **facts: Any) -> "Outbreak":
        """With other facts, of those that are no part of `data`."""
        changed = replace(self, **facts)
        vars(changed)["data"] = self.data  # The same object, so that no page starts over.
        return changed

    @property
    def waves_in_data(self) -> tuple[float, ...] | None:
        """Without those that start after the last row now in use."""
        if not (self.waves and self.data):
            return self.waves
        return tuple(start for start in self.waves if start <= self.data.times[-1])


@dataclass(frozen=True, eq=False)
class Outbreaks:
    """Those of a project, and the one that its pages show."""

    items: tuple[Outbreak, ...] = ()
    chosen: int = 0  # A number.
    last_number: int = 0  # Numbers are never used twice, since results refer to them.

    @property
    def current(self) -> Outbreak | None:
        return self.numbered(self.chosen)

    @property
    def digests(self) -> list[str]:
        """Of all the files that they were read from."""
        return [digest for one in self.items for digest in one.reading.source.digests]

    def numbered(self, number: int) -> Outbreak | None:
        return next((one for one in self.items if one.number == number), None)

    def free_name(self, name: str, own: int | None = None) -> str:
        return free_name(name, {one.name for one in self.items if one.number != own})

    def adding(self, reading: Reading) -> "Outbreaks":
        """With a new outbreak, which is chosen."""
        number = self.last_number + 1
        added = Outbreak(number, self.free_name(reading.name), reading, waves=reading.waves)
        return Outbreaks((*self.items, added), number, number)

    def opening(self, reading: Reading) -> "Outbreaks":
        """As `adding`; but data that are here already, under that name, are chosen instead."""
        for known in self.items:
            old, new = known.reading.data, reading.data
            if old and new and old.name == new.name and same_counts(old, new):
                return replace(self.replacing(replace(known, reading=reading)), chosen=known.number)
        return self.adding(reading)

    def holding(self, other: Outbreak) -> tuple["Outbreaks", Outbreak]:
        """With an outbreak from elsewhere, and as it is held here. The one in view stays so.

        Where its counts are here already under that name, it only adds what was not known.
        """
        for known in self.items:
            is_namesake = other.name in (known.name, known.reading.name)
            if is_namesake and known.data and other.data and same_counts(known.data, other.data):
                if known.data.population is None:
                    known = replace(known, population=other.population)
                known = replace(
                    known,
                    waves=known.waves or other.waves,
                    knowledge=known.knowledge or other.knowledge,
                )
                if other.keeps_all_columns:
                    known = replace(known, reading=other.reading, keeps_all_columns=True)
                return self.replacing(known), known
        number = self.last_number + 1
        held = replace(other, number=number, name=self.free_name(other.name))
        return Outbreaks((*self.items, held), self.chosen or number, number), held

    def replacing(self, outbreak: Outbreak) -> "Outbreaks":
        items = (outbreak if one.number == outbreak.number else one for one in self.items)
        return replace(self, items=tuple(items))

    def reread(self, outbreak: Outbreak, reading: Reading) -> "Outbreaks":
        """With other counts for this outbreak. What was known of another place is dropped."""
        is_other_sheet = reading.source.sheet != outbreak.reading.source.sheet
        if outbreak.reading.data and (is_other_sheet or reading.request.where != outbreak.place):
            outbreak = replace(outbreak, population=None, waves=None, is_named=False)
        if reading.request.time != outbreak.reading.request.time:
            outbreak = replace(outbreak, waves=None)
        if reading.data and not outbreak.is_named:
            outbreak = replace(outbreak, name=self.free_name(reading.name, outbreak.number))
        return self.replacing(replace(outbreak, reading=reading))

    def named(self, name: str) -> Outbreak:
        by_name = {one.name: one for one in self.items}
        require_one_of(tr("outbreak"), name, by_name)
        return by_name[name]

    def stripped(self) -> "Outbreaks":
        """So that the next save leaves out the unused columns of every line list."""
        items = (one.knowing(keeps_all_columns=False) for one in self.items)
        return replace(self, items=tuple(items))

    def without(self, number: int) -> "Outbreaks":
        items = tuple(one for one in self.items if one.number != number)
        chosen = self.chosen
        if chosen == number:
            chosen = items[-1].number if items else 0
        return replace(self, items=items, chosen=chosen)
