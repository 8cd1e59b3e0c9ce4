"""Many places at once, and results of different outbreaks side by side."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, cast, overload

from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.base.specs import Spec
from epigui.core.data.dataset import Dataset
from epigui.core.data.places import spelling
from epigui.core.estimators.spec import FitResult
from epigui.core.models.settings import check_population
from epigui.core.places.planning import (
    check_shared_facts,
    side_by_side,
    specs_in_turn,
)
from epigui.core.places.spec import PlaceData, Places, PlacesSpec, SingleSpec
from epigui.core.run import run

T = TypeVar("T")
Result = TypeVar("Result", covariant=True)
P = ParamSpec("P")


class _ForOneOrMany(Protocol[P, Result]):
    @overload
    def __call__(self, data: Dataset | FitResult, *args: P.args, **kwargs: P.kwargs) -> Result: ...

    @overload
    def __call__(self, data: PlaceData | Places, *args: P.args, **kwargs: P.kwargs) -> Places: ...


def for_one_or_many(function: Callable[Concatenate[Any, P], T | Places]) -> _ForOneOrMany[P, T]:
    """Changes nothing, but tells type checkers which data give which result."""
    return cast(_ForOneOrMany[P, T], function)


def as_repeatable(times: Iterable[object] | None) -> Iterable[object] | None:
    """An iterator would be empty for the second place."""
    return times if times is None or isinstance(times, str) else tuple(times)


def run_on(
    data: Dataset | PlaceData,
    spec_of: Callable[[Dataset], Spec[T]],
    workers: int | None,
    scheduler: str | None,
) -> T | Places:
    """The result for these data, or that for each of these places."""
    if isinstance(data, PlaceData):
        single_spec = cast(Callable[[Dataset], SingleSpec], spec_of)
        specs = dict(specs_in_turn(data.outcomes.items(), lambda _, one: single_spec(one)))
        spec = PlacesSpec(data.column, specs, workers, scheduler)
        for _, first in spec.items()[:1]:
            check_shared_facts(first, [one.population for _, one in data.items()])
        return run(spec)
    refuse_workers(workers, scheduler)
    return run(spec_of(data))


def refuse_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None or scheduler:
        raise InputError("usage", "`workers` and `scheduler` are for data read with `each`.")


def with_populations(places: PlaceData, given: Mapping[str, float]) -> PlaceData:
    names, outcomes = {spelling(name): name for name in places.outcomes}, dict(places.outcomes)
    for place, size in given.items():
        name = names.get(spelling(place), place)
        require_one_of(tr("place"), name, outcomes)
        check_population(size)
        if isinstance(data := outcomes[name], Dataset):
            outcomes[name] = data.about(data.name, float(size))
    return replace(places, outcomes=outcomes)


def compare_outbreaks(results: Mapping[str, object]) -> Places:
    """Put results of different outbreaks in one table and forest plot. Nothing is computed again.

    Parameters
    ----------
    results : mapping
        By name: fits, estimates of Rt, rates, forecasts, backtests, or results of many places.

    Returns
    -------
    Places
        With a row for each.

    Examples
    --------
    >>> names = "boarding-school", "eyam"
    >>> fits = {name: epigui.fit(epigui.load_example(name)) for name in names}
    >>> epigui.compare_outbreaks(fits).tables["places"]["place"].tolist()
    ['boarding-school', 'eyam']
    """
    return side_by_side({str(name): result for name, result in results.items()})
