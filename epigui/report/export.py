"""Write results to files. The writers load on first use, as matplotlib is slow to import."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from epigui.core.data.dataset import Dataset
from epigui.core.description.spec import Description
from epigui.core.estimators.spec import Comparison, FitResult
from epigui.core.files import write_bytes
from epigui.core.forecasting.spec import Backtest, Forecast
from epigui.core.laboratory.spec import Analysis, Scenarios, Sweep
from epigui.core.messages import require_one_of, tr
from epigui.core.monitoring.spec import Monitor, Rt
from epigui.core.solvers.spec import SimulationResult
from epigui.core.study.spec import Study
from epigui.report.analysis import describe_analysis
from epigui.report.backtest import describe_backtest
from epigui.report.blocks import Document, Figure
from epigui.report.comparison import describe_comparison
from epigui.report.data import describe_data
from epigui.report.description import describe_description
from epigui.report.fit import describe_fit
from epigui.report.forecast import describe_forecast
from epigui.report.monitor import describe_monitor, describe_rt
from epigui.report.scenarios import describe_scenarios
from epigui.report.simulation import describe_simulation
from epigui.report.study import describe_study
from epigui.report.sweep import describe_sweep
from epigui.report.writers.csv_writer import csv_bytes

REPORT_FORMATS = (".html", ".htm")
FIGURE_FORMATS = (".png", ".svg", ".pdf")

_DESCRIBERS: dict[type, Callable[[Any], Document]] = {
    SimulationResult: describe_simulation,
    FitResult: describe_fit,
    Dataset: describe_data,
    Comparison: describe_comparison,
    Analysis: describe_analysis,
    Sweep: describe_sweep,
    Study: describe_study,
    Monitor: describe_monitor,
    Rt: describe_rt,
    Forecast: describe_forecast,
    Backtest: describe_backtest,
    Scenarios: describe_scenarios,
    Description: describe_description,
}


def document_of(result: object) -> Document:
    return _DESCRIBERS[type(result)](result)


def check_report_name(path: Path) -> None:
    require_one_of(tr("kind of report"), path.suffix.lower(), REPORT_FORMATS)


def write_report(document: Document, path: Path) -> None:
    check_report_name(path)
    from epigui.report.writers.html_writer import html_bytes

    write_bytes(path, html_bytes(document))


def write_figure(figure: Figure, path: Path) -> None:
    require_one_of(tr("kind of picture"), path.suffix.lower(), FIGURE_FORMATS)
    from epigui.report.writers.figure_writer import figure_bytes

    write_bytes(path, figure_bytes(figure, path.suffix.lower()[1:]))


def sheet_paths(document: Document, folder: Path) -> list[Path]:
    """Every file that writing the sheets replaces or removes."""
    names = dict.fromkeys([*(sheet.name for sheet in document.sheets), *document.optional_sheets])
    return [folder / f"{name}.csv" for name in names]


def write_sheets(document: Document, folder: Path) -> list[Path]:
    paths = sheet_paths(document, folder)
    for sheet, path in zip(document.sheets, paths, strict=False):
        write_bytes(path, csv_bytes(sheet))
    for outdated in paths[len(document.sheets) :]:
        outdated.unlink(missing_ok=True)
    return paths[: len(document.sheets)]


def numbered_figure(document: Document, number: int) -> Figure:
    figures = [block for block in document.blocks if isinstance(block, Figure)]
    numbered = {str(i): figure for i, figure in enumerate(figures, start=1)}
    require_one_of(tr("figure"), str(number), numbered)
    return numbered[str(number)]
