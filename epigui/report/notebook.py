"""Results for Python's users: as pandas tables, and as what a notebook shows."""

from typing import Any

from epigui.core.base.direction import undirected
from epigui.core.base.progress import SILENT
from epigui.core.places.spec import Places
from epigui.core.project.contents import ReportPlan
from epigui.core.project.kinds import data_of
from epigui.report.blocks import Sheet
from epigui.report.composition import compose, unnamed
from epigui.report.documents import document_of

_TIME_COLUMNS = ("time", "origin", "first", "last", "peak_time")


def _data_frame(sheet: Sheet, is_dated: bool) -> Any:
    import pandas as pd

    columns = {}
    for name, values in sheet.columns.items():
        has_text = any(isinstance(value, str) for value in values)
        if not has_text:
            is_whole = len(values) > 0 and all(isinstance(value, int) for value in values)
            columns[name] = pd.Series(values, dtype=None if is_whole else float, copy=True)
        elif is_dated and name in _TIME_COLUMNS:
            columns[name] = pd.to_datetime(pd.Series(values), format="ISO8601")
        else:
            columns[name] = pd.Series([undirected(v) if isinstance(v, str) else v for v in values])
    return pd.DataFrame(columns)


def data_frames(result: object) -> dict[str, Any]:
    singles = [one for _, one in result.items()] if isinstance(result, Places) else [result]
    is_dated = all((data := data_of(one)) and data.calendar for one in singles)
    return {sheet.name: _data_frame(sheet, is_dated) for sheet in document_of(result).sheets}


def notebook_html(result: object) -> str:
    """The full report, with the advice that the window gives, and its styles confined to it."""
    from epigui.report.writers.html_writer import fragment_html  # Loads matplotlib.

    report = compose(unnamed(result), ReportPlan(is_full=True), keeps_advice=True)
    return fragment_html(report, SILENT)
