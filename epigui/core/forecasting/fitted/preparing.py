"""A fit's paths from an origin to a horizon. The work is kept, for a what-if to use again."""

import math
from dataclasses import replace

import numpy as np

from epigui.core.base.messages import InputError
from epigui.core.base.progress import Part, Progress
from epigui.core.data.quality import is_daily
from epigui.core.data.remedies import to_weeks
from epigui.core.estimators.fitting import fit as run_fit
from epigui.core.estimators.guided.fitting import Inferred, approximation_of
from epigui.core.estimators.memory import Memory
from epigui.core.estimators.spec import FitResult, FitSpec
from epigui.core.forecasting.fitted.guided import guided_draws
from epigui.core.forecasting.fitted.paths import Paths
from epigui.core.forecasting.fitted.plain import plain_draws
from epigui.core.forecasting.fitted.refitting import spec_as_of
from epigui.core.models.model import POPULATION

RUNS = 400
_RUNS_IN_GROUPS = 200
_refits = Memory[FitResult](fits=2, each=8)


def last_fitted(fit: FitResult) -> float:
    return float(max(residuals.times[-1] for residuals in fit.residuals))


def fit_at(
    fit: FitResult, origin: float | None, weekly: bool, progress: Progress
) -> tuple[FitResult, float]:
    """The fit that knows nothing later, and the origin: a row's time, or a week's end."""
    data = fit.spec.data
    if origin is not None and origin > data.times[-1] + data.interval - 1e-9:
        raise InputError(
            "fit_origin",
            "The fit's data end on {last}, so the forecast origin cannot be later.",
            last=data.time_text(data.times[-1]),
        )
    is_summed = weekly and is_daily(data)
    if origin is None and not is_summed:
        return fit, last_fitted(fit)
    ends = to_weeks(replace(data, series=(), parts={}, last_report=data.now)) if is_summed else data
    wanted = last_fitted(fit) if origin is None else min(origin, data.last_counted)
    if not len(known := ends.times[ends.times <= wanted + 1e-9]):
        raise InputError(
            "fit_origin",
            "The forecast origin cannot be before {first}.",
            first=data.time_text(ends.times[0]),
        )
    time = float(known[-1])
    if time >= data.last_counted:
        return fit, time
    return _refits.get(fit, time, lambda: run_fit(spec_as_of(fit.spec, time), progress)), time


def _population(spec: FitSpec, estimated: float | None) -> float:
    return spec.fixed.get(POPULATION) or spec.data.population or estimated or math.inf


def guided_paths(
    inferred: Inferred,
    origin: float,
    rows: int,
    seed: int,
    runs: int,
    progress: Progress,
    settling: float = math.inf,
) -> Paths:
    plan, rng = inferred.density.forward.plan, np.random.default_rng(seed)
    until = origin + plan.spec.data.interval * rows
    drawn = guided_draws(inferred, until, runs, rng, progress, settling)
    return Paths(drawn, plan.spec, origin, rows, _population(plan.spec, plan.population), rng)


def paths_of(
    fit: FitResult, origin: float, rows: int, seed: int, progress: Progress, runs: int | None = None
) -> Paths:
    """For so many of the data's rows after the origin, which is not before the fit's last."""
    if fit.guided:
        inferred = approximation_of(fit, Part(progress, 0, 0.6))
        return guided_paths(inferred, origin, rows, seed, runs or RUNS, Part(progress, 0.6, 1))
    fit, rng = fit.by_group, np.random.default_rng(seed)
    spec, last = fit.spec, last_fitted(fit)
    lost = math.ceil((origin - last) / spec.data.interval - 1e-6)
    times = last + spec.data.interval * np.arange(lost + rows + 1)
    runs = runs or (_RUNS_IN_GROUPS if spec.model.groups else RUNS)
    drawn = plain_draws(fit, times, runs, rng, progress)
    return Paths(drawn, spec, origin, rows, _population(spec, fit.values.get(POPULATION)), rng)
