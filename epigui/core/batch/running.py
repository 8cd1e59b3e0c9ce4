"""Run a spec of many places."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

from epigui.core.base.language import current
from epigui.core.base.messages import InputError, Message, NumericalError
from epigui.core.base.progress import SILENT, Part, Progress
from epigui.core.batch import single
from epigui.core.forecasting.spec import BacktestSpec, ForecastSpec
from epigui.core.monitoring.spec import MonitorSpec
from epigui.core.places.planning import fit_in
from epigui.core.places.spec import Places, PlacesSpec, SingleResult, SingleSpec
from epigui.core.project.schema.places import SINGLE_RESULT, SINGLE_SPEC
from epigui.core.solvers.stochastic import cores
from epigui.core.study import workers
from epigui.core.study.checks import MAX_WORKERS
from epigui.version import __version__

_WORTH_WORKERS = 8.0  # Seconds of work. Less is done before other processes could help.
_Outcomes = Generator[tuple[str, SingleResult | Message], None, None]


def _rough_seconds(spec: SingleSpec) -> float:
    """Only to decide where to run it."""
    if fit := fit_in(spec):
        is_slow = fit.method == "mcmc" or fit.intervals != "wald" or fit.likelihood == "particle"
        per_row = 0.03 if is_slow else 0.003
    else:
        costs = {BacktestSpec: 0.02, ForecastSpec: 0.002, MonitorSpec: 0.0002}
        per_row = costs.get(type(spec), 0.00002)
    return per_row * len(spec.data.times)


def _here(specs: list[tuple[str, SingleSpec]], progress: Progress) -> _Outcomes:
    for done, (name, spec) in enumerate(specs):
        part = Part(progress, done / len(specs), (done + 1) / len(specs))
        part.update(0.0)
        yield name, single.outcome_of(spec, part)


def _elsewhere(spec: PlacesSpec, count: int, progress: Progress) -> _Outcomes:
    specs, language, done = spec.items(), current().code, 0
    tasks = ((__version__, language, single.packed(one, SINGLE_SPEC)) for _, one in specs)
    pool = workers.cluster(spec.scheduler) if spec.scheduler else workers.local_processes(count)
    try:
        with closing(workers.answers(pool, single.run_elsewhere, tasks)) as rounds:
            for finished in rounds:
                for number, answer in finished:
                    yield specs[number][0], single.unpacked(answer, SINGLE_RESULT)
                done += len(finished)
                progress.update(done / len(specs))
    except workers.WorkerLost as lost:
        raise NumericalError(
            "worker_failed",
            "A worker or its scheduler stopped ({why}), so there is no result. If memory ran out, "
            "use fewer workers.",
            why=lost,
        ) from lost


def _outcomes(spec: PlacesSpec, progress: Progress) -> _Outcomes:
    specs = spec.items()
    count = min(spec.workers or cores(), len(specs))
    is_small = not spec.workers and sum(_rough_seconds(one) for _, one in specs) < _WORTH_WORKERS
    if not specs or (not spec.scheduler and (count == 1 or is_small)):
        return _here(specs, progress)
    return _elsewhere(spec, count, progress)


def run_places(spec: PlacesSpec, progress: Progress = SILENT) -> Places:
    if spec.workers is not None and not 1 <= spec.workers <= MAX_WORKERS:
        raise InputError("bad_workers", "There must be 1 to {most} workers.", most=MAX_WORKERS)
    if not spec.outcomes:
        raise InputError("no_place_chosen", "No place was chosen.")
    with closing(_outcomes(spec, progress)) as finishing:
        found = {**spec.failures, **dict(finishing)}
    # Where it ran is no part of the result: running it again must not need that scheduler.
    result = Places(
        replace(spec, workers=None, scheduler=None), {name: found[name] for name in spec.outcomes}
    )
    if not result.items():
        name, reason = next(iter(result.failures.items()))
        raise InputError(
            reason.code, "No place gave a result. {place}: {why}", place=name, why=reason
        )
    return result
