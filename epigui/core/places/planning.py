"""The same analysis for each place, with nothing carried over that is one place's own."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace

from epigui.core.base.messages import InputError, Message
from epigui.core.base.names import free_name
from epigui.core.data.dataset import Dataset
from epigui.core.estimators.spec import FitSpec
from epigui.core.forecasting.spec import BacktestSpec, ForecastSpec
from epigui.core.models.model import POPULATION
from epigui.core.monitoring.spec import MonitorSpec
from epigui.core.places.spec import (
    FitAndForecastSpec,
    PlaceData,
    Places,
    PlacesSpec,
    SingleResult,
    SingleSpec,
)


def fit_in(spec: SingleSpec) -> FitSpec | None:
    if isinstance(spec, FitAndForecastSpec):
        return spec.fit
    if isinstance(spec, ForecastSpec) and spec.fit:
        return spec.fit.spec
    return spec if isinstance(spec, FitSpec) else None


def given_population(spec: SingleSpec) -> float | None:
    """One that is set in place of that of the data."""
    if fit := fit_in(spec):
        return fit.fixed.get(POPULATION)
    if isinstance(spec, ForecastSpec | BacktestSpec):
        return spec.settings.population
    return spec.population if isinstance(spec, MonitorSpec) else None


def _check_one_population(places: PlaceData) -> None:
    """One figure may stand for places of unknown size, but never for those known to differ."""
    if len(places.outcomes) > 1 and len({data.population for _, data in places.items()}) > 1:
        raise InputError(
            "one_population",
            "These places have populations of their own, so one figure cannot serve them all. "
            "Leave it out; or give each its own, in a column or in a list of populations.",
        )


def spec_for_each(
    places: PlaceData,
    spec_of: Callable[[Dataset], SingleSpec],
    workers: int | None = None,
    scheduler: str | None = None,
) -> PlacesSpec:
    outcomes: dict[str, SingleSpec | Message] = {}
    for name, data in places.outcomes.items():
        try:
            outcomes[name] = data if isinstance(data, Message) else spec_of(data)
        except InputError as error:
            outcomes[name] = error.message
    return PlacesSpec(places.column, outcomes, workers, scheduler)


def check_shared_facts(places: PlaceData, spec: PlacesSpec) -> None:
    """For settings that were given once, for all the places."""
    specs = [one for _, one in spec.items()]
    if any(map(given_population, specs)):
        _check_one_population(places)
    fits = filter(None, map(fit_in, specs))
    if len(spec.outcomes) > 1 and any(fit.guidance and fit.guidance.survey for fit in fits):
        raise InputError(
            "one_survey", "A survey of antibodies is of one place. Fit that place by itself."
        )


def for_another_place(spec: FitSpec) -> FitSpec:
    """Without the population, the start and the survey of the place that it was set up for."""
    sizes = (POPULATION, spec.model.susceptible)
    return replace(
        spec,
        fixed={name: value for name, value in spec.fixed.items() if name not in sizes},
        start=None,
        guidance=spec.guidance and replace(spec.guidance, survey=None),
    )


def side_by_side(results: Mapping[str, object]) -> Places:
    """Results that exist already. One of many places brings all of them."""
    rows: list[tuple[str, str, SingleSpec | Message, SingleResult | Message]] = []
    for name, result in results.items():
        if isinstance(result, Places):
            specs = result.spec.outcomes
            rows += [(place, name, specs[place], one) for place, one in result.outcomes.items()]
        elif isinstance(result, SingleResult):
            rows.append((name, name, result.spec, result))
        else:
            raise InputError(
                "not_comparable",
                "“{name}” cannot be compared across outbreaks. Fits, Rt, rates, forecasts and "
                "backtests can.",
                name=name,
            )
    if not rows:
        raise InputError("no_place_chosen", "No place was chosen.")
    counts, together = Counter(place for place, *_ in rows), Places(PlacesSpec("", {}), {})
    for place, name, spec, outcome in rows:
        label = place if counts[place] == 1 or place == name else f"{place} ({name})"
        label = free_name(label, together.outcomes)
        together.spec.outcomes[label], together.outcomes[label] = spec, outcome
    return together
