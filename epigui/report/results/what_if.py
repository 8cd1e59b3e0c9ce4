"""A forecast's scenarios, and what its measures avert, as sheets and JSON."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from epigui.core.forecasting.spec import CLOSURE, VACCINATION, Forecast, Measure
from epigui.report.blocks import Sheet
from epigui.report.results.data import moment
from epigui.report.results.monitor import records_of

AVERTED = "averted"


def with_scenarios(result: Forecast, sheet_of: Callable[[Forecast], Sheet]) -> Sheet:
    """`sheet_of` lays out one set of fans. With measures, "cut" follows "baseline"."""
    if (what_if := result.what_if) is None:
        return sheet_of(result)
    scenarios = {"baseline": what_if.baseline or result.fans, "cut": what_if.fans}
    sheets = {
        name: sheet_of(replace(result, times=what_if.times, fans=fans, what_if=None))
        for name, fans in scenarios.items()
    }
    first = sheets["baseline"]
    columns: dict[str, Any] = {
        key: [value for sheet in sheets.values() for value in sheet.columns[key]]
        for key in first.columns
    }
    count = len(next(iter(first.columns.values())))
    return Sheet(
        first.name, columns | {"scenario": [name for name in sheets for _ in range(count)]}
    )


def averted_sheets(result: Forecast) -> tuple[Sheet, ...]:
    """None without measures. "total" is a flow's; "peak" is the fall of the highest number."""
    if (what_if := result.what_if) is None:
        return ()
    first, last = (moment(result.spec.data, time) for time in what_if.times[[0, -1]].tolist())
    records = [
        {
            "series": fan.role,
            "of": "total" if fan.is_flow else "peak",
            "first": first,
            "last": last,
            **vars(what_if.averted[fan.role]),
            "unreported": int(fan.has_unreported),
            "past": int(what_if.is_past),
        }
        for fan in what_if.fans
    ]
    return (Sheet.from_records(AVERTED, records),)


def _measure(result: Forecast, measure: Measure) -> dict[str, Any]:
    found: dict[str, Any] = {"kind": measure.kind, "share": measure.share}
    found |= {name: moment(result.spec.data, getattr(measure, name)) for name in ("start", "end")}
    if measure.kind == CLOSURE:
        found["setting"] = measure.setting
    if measure.kind == VACCINATION:
        found["efficacy"] = measure.efficacy
    return found


def what_if_json(result: Forecast) -> dict[str, Any]:
    """To be added to the forecast's own; nothing without measures."""
    if (what_if := result.what_if) is None:
        return {}
    found = {
        "measures": [_measure(result, measure) for measure in what_if.measures],
        "is_past": what_if.is_past,
        AVERTED: records_of(*averted_sheets(result)),
    }
    if capacity := result.spec.capacity:
        digest = next(fan.digest for fan in what_if.fans if fan.role == capacity.role)
        assert digest and digest.passing_time
        times = vars(digest.passing_time).items()
        found["passing"] = digest.passing
        found["passing_time"] = {part: moment(result.spec.data, time) for part, time in times}
    return {"what_if": found}
