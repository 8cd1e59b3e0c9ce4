"""Parameters that change over time, and vaccination.

Both become a larger model whose parameters are constant between known times, so that every
solver can stop exactly at each change and needs to know nothing more.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from epigui.core.base.messages import InputError, mark, require_one_of, tr
from epigui.core.groups.groups import THE_REST, in_group
from epigui.core.models.mixing import slope_parameter
from epigui.core.models.model import Compartment, Model, Parameter, Transition
from epigui.core.models.settings import check_group_names
from epigui.core.solvers.thresholds import Threshold, check_threshold

PROTECTED = "V"
CHANGE_KINDS = {"step": mark("Step"), "ramp": mark("Ramp"), "table": mark("Table")}
MAX_POINTS = 2000
DOSES, SINCE = "_doses", "_since"


@dataclass(frozen=True)
class Change:
    """A step (one time, one value), a ramp (two times, one value) or a table (as many of each).

    A ramp starts from the value then in force. A table is joined by straight lines. The last
    value holds until a later change takes over.

    Parameters
    ----------
    parameter : str
        The one that changes; or one group's, as "gamma[65+]". With ages, "contacts_school",
        "contacts_work", "contacts_home" and "contacts_other" multiply those contacts.
    times : tuple of float
        In rising order, from 0 on.
    values : tuple of float
        Those reached at these times.
    relative : bool
        Whether the values multiply the parameter's own.
    when : Threshold, optional
        If given, the times count from when it is passed.
    until : float, optional
        The time at which it is lifted, and the parameter returns to what it would have been.

    Examples
    --------
    >>> halved = epigui.Change("beta", (30,), (0.5,), relative=True)
    >>> run = epigui.simulate("sir", 160, changes=[halved])
    """

    parameter: str
    times: tuple[float, ...]
    values: tuple[float, ...]
    relative: bool = False
    when: Threshold | None = None
    until: float | None = None

    def __post_init__(self) -> None:
        for name in ("times", "values"):  # Lists, arrays and lone numbers are taken too.
            numbers = np.atleast_1d(np.asarray(getattr(self, name), dtype=np.float64))
            object.__setattr__(self, name, tuple(numbers.tolist()))

    def shifted(self, by: float) -> "Change":
        def later(time: float) -> float:
            return float(f"{time + by:.12g}")

        until = None if self.until is None else later(self.until)
        return replace(self, times=tuple(map(later, self.times)), until=until)

    @property
    def moments(self) -> tuple[float, ...]:
        """Its times, and its end."""
        return self.times if self.until is None else (*self.times, self.until)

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
        The share, of each group in turn, at which the campaign ends.
    efficacy : float
        The share of the vaccinated who are protected.
    groups : tuple of str
        In order of priority: each gets all the doses until it has its coverage. "*" stands for all
        the others together, who otherwise get none. By default everyone is vaccinated alike.
    when : Threshold, optional
        If given, the start counts from when it is passed.

    Examples
    --------
    >>> epigui.simulate("sir", 160, vaccination=epigui.Vaccination(10)).model.compartment_names
    ('S', 'I', 'R', 'V')
    """

    start: float = 0.0
    rate: float = 0.01
    coverage: float = 0.7
    efficacy: float = 0.9
    groups: tuple[str, ...] = ()
    when: Threshold | None = None

    def __post_init__(self) -> None:
        order = (self.groups,) if isinstance(self.groups, str) else tuple(self.groups)
        object.__setattr__(self, "groups", order)

    @property
    def end(self) -> float:
        """If no group is left out."""
        return self.start + self.coverage / self.rate


def check(model: Model, changes: Sequence[Change], vaccination: Vaccination | None) -> None:
    check_group_names(model, (c.parameter for c in changes), model.parameter_names[:-1])
    for measure in (*changes, vaccination):
        if measure and measure.when:
            check_threshold(model, measure.when)
    if vaccination and vaccination.groups:
        _check_order(model, vaccination.groups)
    for change in changes:
        times = change.times
        is_shaped = len(change.values) == len(times) or (len(times), len(change.values)) == (2, 1)
        is_ordered = all(a < b for a, b in pairwise((-1e-300, *change.moments, math.inf)))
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


def _check_order(model: Model, order: Sequence[str]) -> None:
    if model.groups is None:
        raise InputError("no_groups", "An order of priority needs a model that has groups.")
    for name in order:
        require_one_of(tr("group"), name, (*model.groups.names, THE_REST))
        if order.count(name) > 1:
            raise InputError("repeated_name", "The name “{name}” is used twice.", name=name)


def _substituted(rate: str, name: str, text: str) -> str:
    return re.sub(rf"(?<![\w.]){re.escape(name)}(?!\w)", text, rate)


@lru_cache(maxsize=64)
def extended(model: Model, sloped: frozenset[str], vaccinated: bool) -> Model:
    """The model with a slope for each `sloped` parameter, and a vaccination campaign."""
    compartments, transitions = list(model.compartments), list(model.transitions)
    added = [slope_parameter(name) for name in sorted(sloped)]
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
        hazard = f"{DOSES} / max(1 - {DOSES} * (t - {SINCE}), 1e-9)"
        transitions += [
            Transition(mark("Vaccination"), f"{name} * {hazard}", name, PROTECTED)
            for name in classes
            if name != PROTECTED
        ]
        added += [DOSES, SINCE]
    symbols = {DOSES: "v", SINCE: "t₀"} | {slope_parameter(n): f"{model.label(n)}′" for n in sloped}
    for name in sloped:
        text = f"max({name} + {slope_parameter(name)} * t, 0)"
        transitions = [replace(t, rate=_substituted(t.rate, name, text)) for t in transitions]
    return replace(
        model,
        compartments=tuple(compartments),
        parameters=(
            *model.parameters,
            *(Parameter(n, 0.0, symbols[n], unit="number") for n in added),
        ),
        transitions=tuple(transitions),
    )


@dataclass(frozen=True)
class Turn:
    """The part of a campaign in which some groups, or everyone, get all the doses."""

    groups: tuple[str, ...]  # None named: everyone.
    start: float
    end: float
    protected: float  # The share of them, in each unit of time.

    def named(self, parameter: str) -> list[str]:
        return [in_group(parameter, group) for group in self.groups] or [parameter]


def turns(model: Model, campaign: Vaccination) -> list[Turn]:
    protected = campaign.rate * campaign.efficacy
    if not (model.groups and campaign.groups):
        return [Turn((), campaign.start, campaign.end, protected)]
    shares = dict(zip(model.groups.names, model.groups.shares.tolist(), strict=True))
    rest = tuple(name for name in shares if name not in campaign.groups)
    found, start = [], campaign.start
    for entry in campaign.groups:
        if members := rest if entry == THE_REST else (entry,):
            share = sum(shares[name] for name in members)
            end = start + share * campaign.coverage / campaign.rate
            found.append(Turn(members, start, end, protected / share))
            start = end
    return found
