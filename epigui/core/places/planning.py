"""The same analysis for each place, with nothing carried over that is one place's own."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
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
        groups = fit.model.groups  # A table of the user's own has its populations in it.
        in_table = groups.population if groups and not groups.is_shipped else None
        return fit.fixed.get(POPULATION, in_table)
    if isinstance(spec, ForecastSpec | BacktestSpec):
        return spec.settings.population
    return spec.population if isinstance(spec, MonitorSpec) else None


def specs_in_turn(
    places: Iterable[tuple[str, Dataset | Message]], spec_of: Callable[[str, Dataset], SingleSpec]
) -> Iterator[tuple[str, SingleSpec | Message]]:
    for name, data in places:
        try:
            outcome = data if isinstance(data, Message) else spec_of(name, data)
        except InputError as error:
            outcome = error.message
        yield name, outcome


def check_shared_facts(spec: SingleSpec, populations: Collection[float | None]) -> None:
    """For settings that were given once for several places, which have these populations."""
    # One figure may stand for places of unknown size, but never for those known to differ.
    if given_population(spec) and len(set(populations)) > 1:
        raise InputError(
            "one_population",
            "These places have populations of their own, so one figure cannot serve them all. "
            "Leave it out; or give each its own, in a column or in a list of populations.",
        )
    fit = fit_in(spec)
    if len(populations) > 1 and fit and fit.guidance and fit.guidance.survey:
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
