"""Run a study spec, going on from whatever an earlier attempt finished."""

import time
from collections.abc import Callable, Generator
from contextlib import closing

import numpy as np

from epigui.core.base import pools
from epigui.core.base.messages import NumericalError, message
from epigui.core.base.pools import cores
from epigui.core.base.progress import SILENT, Progress
from epigui.core.base.serialise import from_json
from epigui.core.study import workers
from epigui.core.study.checks import checked_cells, design_warnings
from epigui.core.study.journal import Batch, Journal, design_text
from epigui.core.study.replicates import CellWork
from epigui.core.study.result import Study
from epigui.core.study.spec import STATUS, Failure, StudySpec
from epigui.version import __version__

_BATCH = {"one-step": 20, "trajectory": 5, "kalman": 2, "particle": 1}  # About half a second.
_FEW_BATCHES = 4  # Done before other processes could start.
_PREVIEW_SECONDS = 1.0
_Task = tuple[int, range]


class _Tally(Progress):
    """The results so far. As the progress of a single fit it reports the whole study's."""

    def __init__(self, spec: StudySpec, works: list[CellWork], progress: Progress) -> None:
        self.spec, self.progress = spec, progress
        shape = len(works), spec.replicates, len(spec.estimators), spec.record_size
        self.records, self.failures = np.full(shape, np.nan), list[Failure]()
        self.truths = np.array([[work.values[name] for name in spec.estimated] for work in works])
        self.warnings, self.done, self.resumed = design_warnings(works), 0, 0
        self._due = 0.0

    def add(self, batch: Batch) -> None:
        self.records[batch.cell, batch.first : batch.first + len(batch.records)] = batch.records
        self.failures += batch.failures
        self.done += len(batch.records)

    def result(self) -> Study:
        note = message(
            "resumed", "{count} series were done by an earlier run.", count=float(self.resumed)
        )
        failures = sorted(self.failures, key=lambda f: (f.cell, f.replicate, f.estimator))
        notes = (note,) if self.resumed else ()
        return Study(
            self.spec, self.truths, self.records.copy(), tuple(failures), notes, self.warnings
        )

    def _preview(self) -> Study:
        self._due = time.monotonic() + _PREVIEW_SECONDS
        return self.result()

    def update(self, fraction: float, preview: Callable[[], object] | None = None) -> None:
        is_due = self.done and time.monotonic() >= self._due
        share = self.done / (len(self.records) * self.spec.replicates)
        self.progress.update(share, self._preview if is_due else None)


def _lost(spec: StudySpec, why: str) -> NumericalError:
    if spec.scheduler:
        return NumericalError(
            "worker_failed",
            "The scheduler at “{address}”, or one of its workers, stopped ({why}). What is done is "
            "kept: run the study again to go on.",
            address=spec.scheduler,
            why=why,
        )
    return NumericalError(
        "worker_failed",
        "A worker stopped ({why}). What is done is kept: run the study again to go on.",
        why=why,
    )


def _elsewhere(spec: StudySpec, tasks: list[_Task], tally: _Tally) -> Generator[Batch, None, None]:
    count = min(spec.workers or cores(), len(tasks))
    place = pools.cluster(spec.scheduler) if spec.scheduler else pools.local_processes(count)
    design = design_text(spec)
    calls = ((__version__, design, *task) for task in tasks)
    try:
        with closing(pools.answers(place, workers.run_elsewhere, calls)) as rounds:
            for finished in rounds:
                yield from (from_json(answer, Batch) for _, answer in finished)
                tally.update(0.0)
    except pools.WorkerLost as lost:
        raise _lost(spec, str(lost)) from lost


def run_study(spec: StudySpec, progress: Progress = SILENT) -> Study:
    works, journal = checked_cells(spec), Journal(spec)
    tally = _Tally(spec, works, progress)
    for batch in journal.batches():
        tally.add(batch)
    tally.resumed = tally.done
    size = min(_BATCH[works[0].likelihood(estimator)] for estimator in spec.estimators)
    # Cells take turns, so that every row of the tables fills in from the start.
    tasks = [
        (cell, range(first, min(first + size, spec.replicates)))
        for first in range(0, spec.replicates, size)
        for cell in range(len(works))
        if np.isnan(tally.records[cell, first, 0, STATUS])
    ]
    is_small = spec.workers is None and len(tasks) <= _FEW_BATCHES
    if not tasks or (not spec.scheduler and ((spec.workers or cores()) == 1 or is_small)):
        batches = (workers.run_batch(works[cell], cell, some, tally) for cell, some in tasks)
    else:
        batches = _elsewhere(spec, tasks, tally)
    with closing(batches):
        for batch in batches:
            tally.update(0.0)  # A cancelled study must not write its journal anew.
            journal.keep(batch)
            tally.add(batch)
    journal.discard()
    return tally.result()
