"""The numbers of many places: a summary, and each place's own sheets one below another."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from epigui.core.base.messages import coded
from epigui.core.estimators.spec import Estimate, FitResult
from epigui.core.forecasting.spec import Backtest, Forecast
from epigui.core.monitoring.spec import Monitor, Rt
from epigui.core.places.spec import Places
from epigui.report.blocks import Document, Sheet, Value
from epigui.report.results.any_fit import describe_fit, json_of
from epigui.report.results.backtest import backtest_json, describe_backtest
from epigui.report.results.data import moment
from epigui.report.results.forecast import describe_forecast, forecast_json
from epigui.report.results.monitor import describe_monitor, describe_rt, monitor_json, rt_json
from epigui.report.results.places_rows import TIME_TITLES, Row, measures_of, rows_of

SUMMARY = "places"
_DESCRIBERS: dict[type, tuple[Callable[[Any], Document], Callable[[Any], dict[str, Any]]]] = {
    FitResult: (describe_fit, json_of),
    Monitor: (describe_monitor, monitor_json),
    Rt: (describe_rt, rt_json),
    Forecast: (describe_forecast, forecast_json),
    Backtest: (describe_backtest, backtest_json),
}


def single_document(result: object) -> Document:
    return _DESCRIBERS[type(result)][0](result)


def summary_sheet(rows: Sequence[Row]) -> Sheet:
    columns: dict[str, Any] = {
        "place": [row.name for row in rows],
        "verdict": [row.level for row in rows],
    }
    for measure in measures_of(rows):
        estimates = [row.estimates.get(measure, Estimate(None)) for row in rows]
        key = f"{measure.key}_estimate" if measure.key in columns else measure.key
        columns[key] = [one.value for one in estimates]
        columns[f"{key}_lower"] = [one.lower for one in estimates]
        columns[f"{key}_upper"] = [one.upper for one in estimates]
    if any(row.trend for row in rows):
        columns["trend"] = [row.trend for row in rows]
    for key in TIME_TITLES:
        if any(key in row.times for row in rows):
            columns[key] = [moment(r.data, r.times[key]) if key in r.times else None for r in rows]
    columns["population"] = [row.population for row in rows]
    columns["codes"] = [" ".join(reason.code for reason in row.reasons) for row in rows]
    columns["reasons"] = [" ".join(reason.text for reason in row.reasons) for row in rows]
    return Sheet(SUMMARY, columns)


def _stacked(name: str, sheets: dict[str, Sheet]) -> Sheet:
    """A column that a place lacks is blank there."""
    lengths = [len(next(iter(sheet.columns.values()))) for sheet in sheets.values()]
    places = [place for place, length in zip(sheets, lengths, strict=True) for _ in range(length)]
    columns: dict[str, Any] = {"place": places}
    for key in dict.fromkeys(key for sheet in sheets.values() for key in sheet.columns):
        parts: list[Any] = [
            sheet.columns.get(key, np.full(length, np.nan))
            for sheet, length in zip(sheets.values(), lengths, strict=True)
        ]
        header = f"{key}_" if key == "place" else key
        if all(isinstance(part, np.ndarray) for part in parts):
            columns[header] = np.concatenate(parts)
        else:
            values: list[Value] = []
            for part in parts:
                values += part.tolist() if isinstance(part, np.ndarray) else part
            columns[header] = values
    return Sheet(name, columns)


def stacked_sheets(result: Places) -> tuple[list[Sheet], tuple[str, ...]]:
    """With the names of those that results of these kinds have only sometimes."""
    by_name: dict[str, dict[str, Sheet]] = {}
    optional: dict[str, None] = {}
    for place, one in result.items():
        document = single_document(one)
        optional |= dict.fromkeys(document.optional_sheets)
        for sheet in document.sheets:
            by_name.setdefault(sheet.name, {})[place] = sheet
    return [_stacked(name, sheets) for name, sheets in by_name.items()], tuple(optional)


def places_json(result: Places) -> list[dict[str, Any]]:
    """A place's `result` is the JSON of its single run."""
    return [
        {
            "place": row.name,
            "verdict": {"level": row.level, "reasons": coded(row.reasons)},
            "result": _DESCRIBERS[type(row.result)][1](row.result) if row.result else None,
            "failure": None if row.result else coded(row.reasons)[0],
        }
        for row in rows_of(result)
    ]
