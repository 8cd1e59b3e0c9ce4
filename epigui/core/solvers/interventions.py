"""Parameters that change over time, and vaccination.

Both become a larger model whose parameters are constant between known times, so that every
solver can stop exactly at each change and needs to know nothing more.
"""

import math
import re
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from epigui.core.base.messages import InputError, mark
from epigui.core.models.model import Compartment, Model, Parameter, Transition
from epigui.core.models.settings import check_names, check_values

PROTECTED = "V"
CHANGE_KINDS = {"step": mark("Step"), "ramp": mark("Ramp"), "table": mark("Table")}
MAX_POINTS = 2000
_DOSES, _SINCE = "_doses", "_since"


@dataclass(frozen=True)
class Change:
    """A step (one time, one value), a ramp (two times, one value) or a table (as many of each).

    A ramp starts from the value then in force. A table is joined by straight lines. The last
    value holds until a later change takes over.

    Parameters
    ----------
    parameter : str
        The one that changes.
    times : tuple of float
        In rising order, from 0 on.
    values : tuple of float
        Those reached at these times.
    relative : bool
        Whether the values multiply the parameter's own.

    Examples
    --------
    >>> halved = epigui.Change("beta", (30,), (0.5,), relative=True)
    >>> run = epigui.simulate("sir", 160, changes=[halved])
    """

    parameter: str
    times: tuple[float, ...]
    values: tuple[float, ...]
    relative: bool = False

    def __post_init__(self) -> None:
        for name in ("times", "values"):  # Lists, arrays and lone numbers are taken too.
            numbers = np.atleast_1d(np.asarray(getattr(self, name), dtype=np.float64))
            object.__setattr__(self, name, tuple(numbers.tolist()))

    @property
    def kind(self) -> str:
        return "step" if len(self.times) == 1 else "ramp" if len(self.values) == 1 else "table"


@dataclass(frozen=True)
class Vaccination:
    """People are vaccinated at random, once each; `efficacy` of them become fully immune.

    Parameters
    ----------
    start : float
        The time at which the campaign starts.
    rate : float
        The share of the population that is vaccinated in each unit of time.
    coverage : float
        The share at which the campaign ends.
    efficacy : float
        The share of the vaccinated who are protected.

    Examples
    --------
    >>> epigui.simulate("sir", 160, vaccination=epigui.Vaccination(10)).model.compartment_names
    ('S', 'I', 'R', 'V')
    """

    start: float = 0.0
    rate: float = 0.01
    coverage: float = 0.7
    efficacy: float = 0.9

    @property
    def end(self) -> float:
        return self.start + self.coverage / self.rate


def check(model: Model, changes: Sequence[Change], vaccination: Vaccination | None) -> None:
    check_names((change.parameter for change in changes), model.parameter_names[:-1])
    for change in changes:
        times = change.times
        is_shaped = len(change.values) == len(times) or (len(times), len(change.values)) == (2, 1)
        is_ordered = all(a < b for a, b in pairwise((-1e-300, *times, math.inf)))
        if not (times and is_shaped and is_ordered):
            raise InputError(
                "bad_change",
                "The times at which {name} changes must be 0 or later and increase, "
                "each with a value.",
                name=change.parameter,
            )
    if sum(len(change.times) for change in changes) > MAX_POINTS:
        raise InputError(
            "too_many_changes", "Changes can have {limit} points in all.", limit=MAX_POINTS
        )
    if (v := vaccination) and not (
        0 <= v.start < math.inf
        and 0 < v.rate < math.inf
        and 0 <= v.coverage <= 1
        and 0 <= v.efficacy <= 1
    ):
        raise InputError(
            "bad_vaccination",
            "Vaccination needs a start of 0 or later, a rate above 0, and a coverage and an "
            "efficacy between 0 and 1.",
        )


def _substituted(rate: str, name: str, text: str) -> str:
    return re.sub(rf"(?<![\w.]){re.escape(name)}(?!\w)", text, rate)


@lru_cache(maxsize=64)
def extended(model: Model, sloped: frozenset[str], vaccinated: bool) -> Model:
    """The model with a slope for each `sloped` parameter, and a vaccination campaign."""
    compartments, transitions = list(model.compartments), list(model.transitions)
    added = [f"_slope_{name}" for name in sorted(sloped)]
    if vaccinated:
        classes = model.susceptible_hosts
        if PROTECTED in (*model.infected, classes[0], *model.parameter_names):
            raise InputError("v_taken", "Vaccination needs the name V for those it protects.")
        if PROTECTED not in model.compartment_names:
            compartments.append(Compartment(PROTECTED, mark("Protected by vaccine")))
            deaths = [t for t in transitions if t.source == classes[0] and t.target is None]
            transitions += [
                replace(t, source=PROTECTED, rate=_substituted(t.rate, classes[0], PROTECTED))
                for t in deaths
            ]
        # The protected share grows steadily, so the hazard of those not yet protected rises.
        hazard = f"{_DOSES} / max(1 - {_DOSES} * (t - {_SINCE}), 1e-9)"
        transitions += [
            Transition(mark("Vaccination"), f"{name} * {hazard}", name, PROTECTED)
            for name in classes
            if name != PROTECTED
        ]
        added += [_DOSES, _SINCE]
    for name in sloped:
        text = f"max({name} + _slope_{name} * t, 0)"
        transitions = [replace(t, rate=_substituted(t.rate, name, text)) for t in transitions]
    return replace(
        model,
        compartments=tuple(compartments),
        parameters=(*model.parameters, *(Parameter(name, 0.0, unit="number") for name in added)),
        transitions=tuple(transitions),
    )


# From each time on: the value at time 0 of the line then in force, and its slope.
Pieces = list[tuple[float, float, float]]


def line_at(pieces: Pieces, time: float) -> tuple[float, float]:
    return pieces[bisect_right(pieces, time, key=lambda piece: piece[0]) - 1][1:]


def pieces_of(model: Model, name: str, base: float, changes: Sequence[Change]) -> Pieces:
    pieces = [(-math.inf, base, 0.0)]
    for change in sorted((c for c in changes if c.parameter == name), key=lambda c: c.times[0]):
        start = change.times[0]
        values = [value * base if change.relative else value for value in change.values]
        for value in values:
            check_values(model, {name: value})
        if change.kind == "ramp":
            level, slope = line_at(pieces, start)
            values.insert(0, level + slope * start)
        pieces = [piece for piece in pieces if piece[0] < start]
        for (t0, v0), (t1, v1) in pairwise(zip(change.times, values, strict=True)):
            slope = (v1 - v0) / (t1 - t0)
            pieces.append((t0, v0 - slope * t0, slope))
        pieces.append((change.times[-1], values[-1], 0.0))
    return pieces


def schedule(
    model: Model,
    values: Mapping[str, float],
    changes: Sequence[Change],
    vaccination: Vaccination | None,
) -> dict[float, dict[str, float]]:
    """The extended model's parameters from each time on; the first time is 0."""
    pieces = {
        c.parameter: pieces_of(model, c.parameter, values[c.parameter], changes) for c in changes
    }
    times = {0.0, *(time for change in changes for time in change.times)}
    times |= {vaccination.start, vaccination.end} if vaccination else set()
    found = {}
    for time in sorted(times):
        now = found[time] = dict(values)
        for name, own in pieces.items():
            now[name], now[f"_slope_{name}"] = line_at(own, time)
        if v := vaccination:
            now[_DOSES], now[_SINCE] = v.rate * v.efficacy * (v.start <= time < v.end), v.start
    return found
