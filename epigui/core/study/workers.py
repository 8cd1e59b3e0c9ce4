"""A study's batches, here or in a worker."""

from functools import lru_cache

import numpy as np

from epigui.core.base.pools import check_version
from epigui.core.base.progress import SILENT, Progress
from epigui.core.base.serialise import from_json, to_json
from epigui.core.study.journal import Batch
from epigui.core.study.replicates import CellWork
from epigui.core.study.spec import Failure, StudySpec


def run_batch(work: CellWork, cell: int, replicates: range, progress: Progress) -> Batch:
    records, failures = [], list[Failure]()
    for replicate in replicates:
        progress.update(0.0)
        record, reasons = work.run(replicate, progress)
        records.append(record)
        failures += (Failure(cell, replicate, *pair) for pair in reasons.items())
    return Batch(cell, replicates.start, np.array(records), tuple(failures))


@lru_cache(maxsize=64)
def _cell_work(design: str, cell: int) -> CellWork:
    spec = from_json(design, StudySpec)
    return CellWork(spec, spec.cells[cell])


def run_elsewhere(version: str, design: str, cell: int, replicates: range) -> str:
    """Only text crosses, in both directions."""
    check_version(version)
    return to_json(run_batch(_cell_work(design, cell), cell, replicates, SILENT))
