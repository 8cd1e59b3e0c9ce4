"""Measures for a forecast from a fit, with times as the other functions take them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real

from epigui.core.base.messages import InputError
from epigui.core.data.dataset import Dataset
from epigui.core.data.times import parse_time
from epigui.core.forecasting import spec
from epigui.core.forecasting.capacity import usual_capacity_role

CapacityLike = float | tuple[str, float] | Mapping[str, float]


@dataclass(frozen=True)
class Measure:
    """It acts on the transmission then in force, from its first day to its last.

    Parameters
    ----------
    kind : str
        "cut", "vaccination" or "closure".
    share : float
        From 0 to 1: of transmission cut, of the people vaccinated, or of a setting's contacts cut.
    start : date, str or float, optional
        Its first day; by default the day after the origin. An earlier one gives what would have
        happened.
    end : date, str or float, optional
        Its last day. By default a vaccination takes 30 days, and the others hold for good.
    setting : str
        Of a closure: "school", "work", "home" or "other".
    efficacy : float
        The share of the vaccinated who are protected.

    Examples
    --------
    >>> fit = epigui.fit(epigui.load_example("iraq"), disease="covid-19")
    >>> cut = epigui.Measure("cut", 0.3, end="2020-12-20")
    >>> epigui.forecast(fit, 28, measures=cut).what_if.averted["cases"].lower > 0
    True
    """

    kind: str = spec.Measure.kind
    share: float = spec.Measure.share
    start: object = None
    end: object = None
    setting: str = spec.Measure.setting
    efficacy: float = spec.Measure.efficacy


def as_several_measures(given: Measure | Iterable[Measure]) -> tuple[Measure, ...]:
    found = tuple(given) if isinstance(given, Iterable) else (given,)
    for one in found:
        if not isinstance(one, Measure | spec.Measure):
            raise InputError("usage", "Give each measure as an `epigui.Measure`.")
    return found


def as_measure(given: Measure | spec.Measure, data: Dataset) -> spec.Measure:
    if isinstance(given, spec.Measure):  # An earlier result's.
        return given
    start, end = (
        None if time is None else parse_time(str(time), data.calendar)
        for time in (given.start, given.end)
    )
    share, efficacy = float(given.share), float(given.efficacy)
    return spec.Measure(given.kind, share, start, end, given.setting, efficacy)


def as_capacity(given: CapacityLike | None, data: Dataset) -> spec.Capacity | None:
    if given is None:
        return None
    pair: object = given
    if isinstance(given, Mapping) and len(given) == 1:
        (pair,) = given.items()
    match pair:
        case Real():
            return spec.Capacity(usual_capacity_role(data), float(pair))
        case (str(role), Real() as level):
            return spec.Capacity(role, float(level))
    raise InputError("usage", "Give `capacity` as a number, or as one series with its number.")
