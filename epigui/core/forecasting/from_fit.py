"""A forecast from a fitted model, and what measures would change in it."""

from dataclasses import dataclass

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import (
    InputError,
    Message,
    listing,
    mark,
    message,
    require_one_of,
    tr,
)
from epigui.core.base.progress import Part, Progress
from epigui.core.base.threads import single_threaded
from epigui.core.data.quality import is_daily
from epigui.core.data.request import IMPORTED
from epigui.core.estimators.memory import Memory
from epigui.core.estimators.spec import FitResult
from epigui.core.estimators.verdict import DOUBTFUL
from epigui.core.forecasting.checks import check_measures
from epigui.core.forecasting.fitted.fans import Fans
from epigui.core.forecasting.fitted.paths import Path
from epigui.core.forecasting.fitted.preparing import fit_at, paths_of
from epigui.core.forecasting.fitted.series import ACTIVE
from epigui.core.forecasting.fitted.what_if import what_if
from epigui.core.forecasting.outlook import outlook_of
from epigui.core.forecasting.rolling import rows_ahead
from epigui.core.forecasting.spec import Fan, Forecast, ForecastSpec
from epigui.core.monitoring.ledger import days_in_unit


@dataclass(frozen=True, eq=False)
class _Baseline:
    """All that depends on neither the measures nor the capacity."""

    drawing: Fans
    paths: dict[str, Path]
    active: Floats  # From the origin itself on.
    fans: tuple[Fan, ...]
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]


_baselines = Memory[_Baseline](fits=2, each=3)


def _warnings(fit: FitResult) -> list[Message]:
    unchecked = message(
        "not_backtested",
        "No backtest supports this forecast. Its intervals hold only if the model is right and "
        "nothing changes. Series that were not fitted count everyone, reported or not.",
    )
    certain = message(
        "no_draws",
        "The fit gives no usable uncertainty, so the intervals leave out that of its estimates.",
    )
    own = [unchecked] if fit.draws or fit.guided else [unchecked, certain]
    if not fit.verdict.is_usable:
        own.insert(0, message("unusable_fit", "The fit is unusable, so this forecast is too."))
    elif fit.verdict.level == DOUBTFUL:
        own.insert(0, message("doubtful_fit", "The fit is doubtful, so this forecast is too."))
    return [*own, *fit.warnings]


def _baseline(given: FitResult, spec: ForecastSpec, progress: Progress) -> _Baseline:
    data, settings = given.spec.by_group.data, spec.settings
    span = 7 if settings.weekly and is_daily(data) else 1
    rows = span * rows_ahead(spec.horizon, settings, span * data.interval * days_in_unit(data))
    fit, origin = fit_at(given, spec.origin, settings.weekly, Part(progress, 0, 0.5))
    paths = paths_of(fit, origin, rows, settings.seed, Part(progress, 0.5, 1))
    notes = list(paths.notes)
    if fit is not given:
        text = message(
            "refitted",
            "The model was fitted again, with the same settings, to what was known on {time}.",
            time=data.time_text(origin),
        )
        notes.insert(0, text)
    if fit.guided and fit.guided.sampled:
        text = message(
            "not_sampled", "The forecast draws from the fit's approximation, not from its sampler."
        )
        notes.append(text)
    if not paths.drawn.has_past and paths.drawn.earlier_infections is None:
        text = message("total_from_origin", "The running total of infections starts at the origin.")
        notes.append(text)
    drawing, ahead = Fans(paths, data, span), paths.under(None, paths.now + 1)
    return _Baseline(
        drawing,
        ahead,
        paths.present(ACTIVE),
        drawing.of(ahead, paths.now + 1, None),
        tuple(notes),
        (*_warnings(fit), *paths.warnings),
    )


def _unfitted(spec: ForecastSpec, fans: dict[str, Fan]) -> list[Message]:
    absent = [role for role in spec.data.roles if role not in (*fans, IMPORTED)]
    text = mark(
        "The fit does not forecast {series}. To include one, fit a model that has it as a "
        "compartment or an observed series of that name."
    )
    return [message("not_in_fit", text, series=listing(absent))] if absent else []


@single_threaded()
def forecast_from_fit(spec: ForecastSpec, progress: Progress) -> Forecast:
    if (fit := spec.fit) is None:
        raise InputError("no_fit", "Fit a model first, to forecast from it.")
    check_measures(spec)
    key = spec.origin, spec.horizon, spec.settings
    baseline = _baselines.get(fit, key, lambda: _baseline(fit, spec, progress))
    drawing, capacity = baseline.drawing, spec.capacity
    paths, fans = drawing.paths, {fan.role: fan for fan in baseline.fans}
    first_row = paths.now + 1
    unfitted = _unfitted(spec, fans)
    if capacity:
        if unfitted and capacity.role in spec.data.roles and capacity.role not in fans:
            raise InputError.saying(unfitted[0])
        require_one_of(tr("series"), capacity.role, fans)
        path = paths.shown(baseline.paths)[capacity.role]
        fans[capacity.role] = drawing.fan(capacity.role, path, first_row, capacity)
    found, notes, warnings = None, list[Message](), list[Message]()
    if spec.measures:
        found, notes, warnings = what_if(drawing, baseline.paths, spec.measures, capacity)
    times = paths.times[paths.now :]
    return Forecast(
        spec,
        float(times[0]),
        drawing.times(first_row),
        drawing.whole.times,
        tuple(fans.values()),
        outlook_of(times, baseline.active.T, spec.threshold, (0.5, 0.025, 0.975)),
        None,
        (),
        None,
        (*unfitted, *notes, *baseline.notes),
        (*warnings, *baseline.warnings),
        found,
    )
