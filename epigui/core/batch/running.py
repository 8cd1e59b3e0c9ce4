"""Run a spec of many places."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from itertools import chain, islice

from epigui.core.base import pools
from epigui.core.base.language import current
from epigui.core.base.messages import InputError, Message, NumericalError
from epigui.core.base.pools import MAX_WORKERS, cores
from epigui.core.base.progress import SILENT, Part, Progress
from epigui.core.batch import single
from epigui.core.forecasting.spec import BacktestSpec, ForecastSpec
from epigui.core.monitoring.spec import MonitorSpec
from epigui.core.places.planning import fit_in
from epigui.core.places.spec import Places, PlacesSpec, SingleResult, SingleSpec
from epigui.core.project.schema.places import SINGLE_RESULT, SINGLE_SPEC
from epigui.version import __version__

_WORTH_WORKERS = 8.0  # Seconds of work. Less is done before other processes could help.
_SpecsOrFailures = Iterable[tuple[str, SingleSpec | Message]]
_Specs = Iterator[tuple[str, SingleSpec]]
_Finished = Generator[list[tuple[str, SingleResult | Message]], None, None]  # A few at a time.


def _rough_seconds(spec: SingleSpec) -> float:
    """Only to decide where to run it."""
    if isinstance(spec, ForecastSpec) and not spec.fit:
        return 0.1 + 0.001 * len(spec.data.times)
    if fit := fit_in(spec):
        is_slow = fit.method == "mcmc" or fit.intervals != "wald" or fit.likelihood == "particle"
        per_row = 0.03 if is_slow else 0.003
    else:
        costs = {BacktestSpec: 0.02, MonitorSpec: 0.0002}
        per_row = costs.get(type(spec), 0.00002)
    return per_row * len(spec.data.times)


def _here(specs: _Specs, progress_of: Callable[[], Progress]) -> _Finished:
    for name, spec in specs:
        yield [(name, single.outcome_of(spec, progress_of()))]


def _elsewhere(specs: _Specs, count: int, scheduler: str | None) -> _Finished:
    names, language = list[str](), current().code

    def tasks() -> Iterator[tuple[str, str, bytes]]:
        for name, spec in specs:
            names.append(name)
            yield __version__, language, single.packed(spec, SINGLE_SPEC)

    pool = pools.cluster(scheduler) if scheduler else pools.local_processes(count)
    try:
        with closing(pools.answers(pool, single.run_elsewhere, tasks())) as rounds:
            for finished in rounds:
                yield [(names[i], single.unpacked(answer, SINGLE_RESULT)) for i, answer in finished]
    except pools.WorkerLost as lost:
        raise NumericalError(
            "worker_failed",
            "A worker or its scheduler stopped ({why}), so there is no result. If memory ran out, "
            "use fewer workers.",
            why=lost,
        ) from lost


class PlaceRuns:
    """The runs of `count` places. Their specs may still be in the making while the first run."""

    def __init__(self, count: int, processes: int | None, scheduler: str | None) -> None:
        if processes is not None and not 1 <= processes <= MAX_WORKERS:
            raise InputError("bad_workers", "There must be 1 to {most} workers.", most=MAX_WORKERS)
        if not count:
            raise InputError("no_place_chosen", "No place was chosen.")
        self._count, self._processes, self._scheduler = count, processes, scheduler
        self._specs: dict[str, SingleSpec | Message] = {}
        self._outcomes: dict[str, SingleResult | Message] = {}

    def _runnable(self, specs: _SpecsOrFailures, progress: Progress) -> _Specs:
        for name, spec in specs:
            progress.update(len(self._outcomes) / self._count)
            self._specs[name] = spec
            if isinstance(spec, Message):
                self._outcomes[name] = spec
            else:
                yield name, spec

    def _start(self, specs: _Specs, progress: Progress) -> _Finished:
        def next_part() -> Progress:
            done = len(self._outcomes)
            return Part(progress, done / self._count, (done + 1) / self._count)

        first = list(islice(specs, 1))
        specs, count = chain(first, specs), min(self._processes or cores(), self._count)
        seconds = self._count * sum(_rough_seconds(spec) for _, spec in first)
        is_small = count == 1 or (self._processes is None and seconds < _WORTH_WORKERS)
        if not first or (is_small and not self._scheduler):
            return _here(specs, next_part)
        return _elsewhere(specs, count, self._scheduler)

    def run(self, column: str, specs: _SpecsOrFailures, progress: Progress) -> Places:
        with closing(self._start(self._runnable(specs, progress), progress)) as rounds:
            for finished in rounds:
                self._outcomes.update(finished)
                progress.update(len(self._outcomes) / self._count)
        # Where it ran is no part of the result: running it again must not need that scheduler.
        in_order = {name: self._outcomes[name] for name in self._specs}
        result = Places(PlacesSpec(column, self._specs), in_order)
        if not result.items():
            name, reason = next(iter(result.failures.items()))
            raise InputError(
                reason.code, "No place gave a result. {place}: {why}", place=name, why=reason
            )
        return result


def run_places(spec: PlacesSpec, progress: Progress = SILENT) -> Places:
    runs = PlaceRuns(len(spec.outcomes), spec.workers, spec.scheduler)
    return runs.run(spec.column, spec.outcomes.items(), progress)
