"""The paper's study at full size, and its pace on one core."""

import time
from dataclasses import replace

import numpy as np
import psutil

from epigui.core.base.progress import SILENT, Progress
from epigui.core.estimators.mcmc.diagnostics import bulk_ess
from epigui.core.run import run
from epigui.core.study.checks import checked_cells
from epigui.core.study.designs import presets
from epigui.core.study.spec import ESS
from epigui.report.blocks import Document
from epigui.report.results import study_tables
from epigui.report.writers.text_writer import document_text
from tests.benchmarks import plain_study
from tests.benchmarks.measuring import Measured

PAPER = presets()["seir-paper"]


class Memory(Progress):
    """The most that this process and its workers held together, in MB."""

    most, due = 0.0, 0.0

    def update(self, fraction, preview=None):
        if time.monotonic() > self.due:
            processes = psutil.Process(), *psutil.Process().children(recursive=True)
            self.most = max(self.most, sum(p.memory_info().rss for p in processes) / 1e6)
            self.due = time.monotonic() + 2


def timed(work, *arguments):
    started = time.perf_counter()
    return work(*arguments), time.perf_counter() - started


def against_plain():
    rng, ours, theirs, sizes = np.random.default_rng(1), 0.0, 0.0, []
    works = checked_cells(PAPER)
    works[0].run(0, SILENT)
    for work in (works[i] for i in range(len(works)) if (i + i // 4) % 2):
        states = np.array([work.data(0)[name] for name in "SEIR"])
        ours += sum(timed(work.run, replicate, SILENT)[1] for replicate in range(5)) / 5
        with np.errstate(all="ignore"):  # Its search tries rates that overflow.
            (*_, chain), seconds = timed(plain_study.fit_all, states, work.cell.noise, rng)
        theirs += seconds
        sizes.append(min(bulk_ess(column[None]) for column in chain.T))
    yield Measured("Per core, times faster than plain NumPy and SciPy", theirs / ours, "×", 20)
    yield Measured("  whose median ESS is", float(np.median(sizes)), least=200)


def measure():
    yield from against_plain()
    memory = Memory()
    study, seconds = timed(run, replace(PAPER, workers=2), memory)
    yield Measured("The full preset, 72,000 fits on two workers", seconds, "s", most=300)
    yield Measured("  memory of all processes", memory.most, "MB", most=1000)
    yield Measured("  median ESS", float(np.nanmedian(study.records[..., 2, ESS])), least=200)
    alone = 10 * timed(run, replace(PAPER, workers=1, replicates=PAPER.replicates // 10))[1]
    yield Measured("  times faster than one worker, timed on a tenth", alone / seconds, "×", 1.7)
    rows = study.performances()
    tables = study_tables.wins_table(study, rows), *study_tables.average_tables(study, rows)
    print(document_text(Document("", (*tables, *study_tables.failure_tables(study)))))
    for name in (estimator.name for estimator in PAPER.estimators):
        own = [row for row in rows if row.estimator == name]
        covered = [q["coverage"].value for row in own for q in row.quantities.values()]
        yield Measured(f"{name}: mean coverage", 100 * np.mean(covered), "%")
        for part in "IR":
            error = np.mean([row.paths[part].value for row in own])
            yield Measured(f"{name}: mean RMSE of the trajectory of {part}", error)
