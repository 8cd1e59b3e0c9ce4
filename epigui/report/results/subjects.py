"""Where and when a result is of, which ends each of its captions."""

import numpy as np

from epigui.core.base.direction import isolated
from epigui.core.base.language import current
from epigui.core.base.messages import listing, number, tr
from epigui.core.base.units import unit_text
from epigui.core.data.dataset import Dataset
from epigui.core.description.spec import Description
from epigui.core.estimators.spec import Comparison, FitResult
from epigui.core.forecasting.spec import Backtest, Forecast
from epigui.core.laboratory.spec import Analysis, Scenarios, Sweep
from epigui.core.monitoring.spec import Monitor, Rt
from epigui.core.places.spec import Places
from epigui.core.solvers.spec import SimulationResult, SimulationSpec
from epigui.core.study.result import Study
from epigui.report.results.data import moment_text
from epigui.report.results.forecast_titles import forecast_data


def _times(first: float, last: float, time_unit: str) -> str:
    return tr("from time {first} to {last} ({unit})").format(
        first=number(first), last=number(last), unit=unit_text("time", time_unit)
    )


def period_text(data: Dataset, first: float, last: float) -> str:
    if not data.calendar:
        return _times(first, last, data.time_unit)
    return tr("from {first} to {last}").format(
        first=data.time_text(first), last=data.time_text(last)
    )


def _during(outbreak: str, period: str) -> str:
    """The outbreak's name may run the other way."""
    return listing([isolated(outbreak) if current().is_right_to_left else outbreak, period])


def _of_data(data: Dataset) -> str:
    return _during(data.title, period_text(data, data.times[0], data.times[-1]))


def _of_simulation(spec: SimulationSpec) -> str:
    outbreak = tr("Simulation of the {model} model").format(model=spec.model.title)
    return _during(outbreak, _times(0, spec.until, spec.time_unit))


def _of_places(result: Places) -> str:
    names, datasets = list(result.outcomes), [one.spec.data for _, one in result.items()]
    places = listing(names, 4)
    if len(names) > 4 and result.spec.column:
        places = tr("{count} places").format(count=len(names))
    if len({(data.calendar, data.time_unit) for data in datasets}) != 1:
        return places
    first, last = min(d.times[0] for d in datasets), max(d.times[-1] for d in datasets)
    return _during(places, period_text(datasets[0], first, last))


def subject_of(result: object) -> str:
    """Empty for a kind whose captions say it themselves."""
    match result:
        case Dataset():
            return _of_data(result)
        case FitResult(spec=spec, residuals=fitted):
            times = np.concatenate([one.times for one in fitted])
            return _during(spec.data.title, period_text(spec.data, times.min(), times.max()))
        case Description() | Monitor() | Rt() | Backtest():
            return _of_data(result.spec.data)
        case Comparison():
            return _of_data(result.spec.fits[0].data)
        case Forecast():
            data = forecast_data(result)
            period = tr("data up to {origin}, forecast to {last}").format(
                origin=moment_text(data, result.origin), last=moment_text(data, result.times[-1])
            )
            return _during(data.title, period)
        case SimulationResult():
            return _of_simulation(result.spec)
        case Analysis() | Sweep():
            return _of_simulation(result.spec.simulation)
        case Scenarios():
            return _of_simulation(next(iter(result.spec.scenarios.values())))
        case Study(spec=design):
            return tr("Simulation study “{name}”, {count} replicates").format(
                name=tr(design.name), count=number(design.replicates)
            )
        case Places():
            return _of_places(result)
    return ""
