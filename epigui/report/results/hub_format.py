"""Weekly forecasts as the quantile rows of a forecast hub: the hubverse's model output.

Dates and horizons are FluSight's: `target_end_date` is `reference_date` plus `horizon` weeks.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.base.outputs import write_output
from epigui.core.data.dataset import time_text, to_date
from epigui.core.data.times import parse_time
from epigui.core.forecasting.digests import quantiles_at
from epigui.core.forecasting.spec import Fan, Forecast
from epigui.core.places.spec import Places
from epigui.report.blocks import Sheet, Value
from epigui.report.writers.csv_writer import csv_text

HUB_LEVELS = (0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99)
_USUAL_TARGETS = {"cases": "wk inc case", "deaths": "wk inc death"}
_WEEKEND = (5, 6)


@dataclass(frozen=True)
class HubOptions:
    # The series to write, each with its target's name; "" stands for the first. None given: all.
    targets: Mapping[str, str] = field(default_factory=dict)
    reference_date: str | None = None  # None: the end of the first week that is forecast.
    location: str | None = None  # Of a single forecast. None: the name of its data.


_PLAIN = HubOptions()


def forecasts_in(result: object) -> dict[str, Forecast]:
    """By location. There are none in any other kind of result."""
    if isinstance(result, Places):
        return {place: one for place, one in result.items() if isinstance(one, Forecast)}
    return {result.spec.data.name: result} if isinstance(result, Forecast) else {}


def _check_weeks(forecast: Forecast) -> None:
    if not forecast.spec.data.calendar:
        raise InputError("hub_needs_dates", "A hub's file needs dates, and these data have none.")
    if not np.allclose(np.diff(forecast.times, prepend=forecast.origin), 7):
        raise InputError(
            "hub_needs_weeks",
            "Hubs take forecasts of weeks, and the quantiles of days do not add up to those of a "
            "week. Sum the days to weeks (on the command line, --weekly) and forecast again.",
        )
    if to_date(forecast.times[0]).weekday() not in _WEEKEND:
        raise InputError(
            "hub_weekday",
            "Hubs' weeks end on Saturday or Sunday, but this forecast's first ends on {date}. If "
            "the data's dates are each week's first day, head their column “week_start”.",
            date=time_text(forecast.times[0], True),
        )


def _targets(forecast: Forecast, names: Mapping[str, str]) -> dict[str, Fan]:
    """Only what the data count can be scored: no assumption, nor a model's unobserved series."""
    counted = set(forecast.spec.data.roles)
    if "recovered" in counted:
        counted.add("active")
    fans = {
        fan.role: fan
        for fan in forecast.fans
        if fan.role in counted and not (fan.is_assumed or fan.has_unreported)
    }
    if not names:
        return {
            _USUAL_TARGETS.get(role, f"wk inc {role}" if fan.is_flow else f"wk {role}"): fan
            for role, fan in fans.items()
        }
    found = {}
    for role, name in names.items():
        chosen = role or next(iter(fans), "")
        require_one_of(tr("series"), chosen, fans)
        if not name.strip() or name in found:
            raise InputError("bad_target", "Each target needs a name of its own.")
        found[name] = fans[chosen]
    return found


def _values(forecast: Forecast, fan: Fan) -> Floats:
    """Week, level. The outermost levels are extrapolated, so they could pass the population."""
    population = forecast.spec.settings.population or forecast.spec.data.population or np.inf
    values = quantiles_at(fan.quantiles, np.array(HUB_LEVELS))
    values = np.minimum(values, np.maximum(population, fan.quantiles[-1]))
    # Rounding errors must neither show nor put equal quantiles out of order.
    digits = 9 - int(np.log10(values.max() or 1.0))
    return np.asarray(np.maximum.accumulate(np.round(values, digits)).T)


def _rows(
    location: str, forecast: Forecast, reference: float, names: Mapping[str, str]
) -> Iterator[dict[str, Value]]:
    if (forecast.times[0] - reference) % 7:
        raise InputError(
            "bad_reference_date",
            "The reference date {reference} is not the end of a week: those of “{place}” end on "
            "the weekday of {date}.",
            reference=time_text(reference, True),
            place=location,
            date=time_text(forecast.times[0], True),
        )
    for target, fan in _targets(forecast, names).items():
        for end, values in zip(forecast.times, _values(forecast, fan), strict=True):
            task: dict[str, Value] = {
                "reference_date": time_text(reference, True),
                "target": target,
                "horizon": round((end - reference) / 7),
                "location": location,
                "target_end_date": time_text(end, True),
                "output_type": "quantile",
            }
            for level, value in zip(HUB_LEVELS, values, strict=True):
                yield task | {"output_type_id": level, "value": float(value)}


def hub_sheet(result: object, options: HubOptions = _PLAIN) -> Sheet:
    forecasts = forecasts_in(result)
    if options.location is not None and isinstance(result, Places):
        raise InputError("usage", "Many places keep their own labels as locations.")
    if options.location and isinstance(result, Forecast):
        forecasts = {options.location: result}
    for forecast in forecasts.values():
        _check_weeks(forecast)
    # A place whose data stop earlier then starts at a horizon below 0.
    reference = max((float(one.times[0]) for one in forecasts.values()), default=0.0)
    if options.reference_date is not None:
        reference = parse_time(options.reference_date, True)
    rows = [
        row
        for location, forecast in forecasts.items()
        for row in _rows(location, forecast, reference, options.targets)
    ]
    if not rows:
        raise InputError("no_forecast", "This result has no forecast of an observed series.")
    return Sheet.from_records("hub", rows)


def write_hub_file(result: object, path: Path, options: HubOptions = _PLAIN) -> None:
    """Programs read it, so it has no byte-order mark."""
    write_output(path, csv_text(hub_sheet(result, options)).encode(errors="replace"))
