"""A project with a study of full size, and a report of twenty pages, in the real window."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pypdf

import epigui
from epigui.core.project.contents import Project
from epigui.core.project.storage import save_project
from tests.benchmarks.bench_window import drive
from tests.benchmarks.measuring import Measured
from tests.every_result import every_result

REPORTED = ("fit", "posterior", "filter", "monitor", "forecast", "simulation", "scenarios")


def full_study():
    """Five real replicates, repeated with a jitter so that they compress no better than 500."""
    study = epigui.study("seir-paper", replicates=5)
    records = np.tile(study.records, (1, 100, 1, 1))
    records[..., 1:] *= 1 + 1e-3 * np.random.default_rng(1).random(records[..., 1:].shape)
    return replace(study, spec=replace(study.spec, replicates=500), records=records)


def measure():
    with tempfile.TemporaryDirectory() as home:
        study, folder = full_study(), Path(home)
        project = Project(design=study.spec, views=(study,), page="study").adding("Study", study)
        save_project(project, folder / "study.epigui")
        epigui.save_project(
            {name: every_result()[name] for name in REPORTED}, folder / "report.epigui"
        )
        drive("launch", home)
        found = drive("project", home, folder)
        yield Measured(
            "A project with 72,000 fits: its size",
            (folder / "study.epigui").stat().st_size / 1e6,
            "MB",
        )
        yield Measured("  opened and shown", found["opening"], "s", most=2)
        yield Measured("  saved", found["saving"], "s")
        yield Measured(
            f"  longest hold of the event loop ({found['held_by']})", found["held"], "ms", most=100
        )
        for suffix in (".pdf", ".docx", ".html", ".xlsx"):
            found = drive("report", home, folder, suffix)
            yield Measured(
                f"A report as {suffix}, as a launch's first", found["writing"], "s", most=10
            )
            yield Measured("  longest hold of the event loop", found["held"], "ms", most=100)
        yield Measured("Its pages", len(pypdf.PdfReader(folder / "report.pdf").pages), least=20)
