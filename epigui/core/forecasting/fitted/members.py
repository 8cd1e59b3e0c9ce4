"""A fit's quantiles alone: for a backtest, and for the ensemble."""

from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import EpiGUIError
from epigui.core.base.progress import SILENT, Part, Progress
from epigui.core.base.threads import single_threaded
from epigui.core.data.cleaning import as_of, inspected_again
from epigui.core.data.dataset import Dataset
from epigui.core.data.quality import is_daily
from epigui.core.data.remedies import window
from epigui.core.diseases.knowledge import FATALITY, RHO, Knowledge
from epigui.core.estimators.fitting import fit
from epigui.core.estimators.guided import checks
from epigui.core.estimators.guided.fitting import approximated, infer
from epigui.core.estimators.guided.for_filters import needs_filter
from epigui.core.estimators.guided.options import usual_model
from epigui.core.estimators.guided.plan import make_guided_plan
from epigui.core.estimators.spec import FitSpec, Guidance
from epigui.core.estimators.verdict import verdict_of
from epigui.core.forecasting.fitted.fans import gathered, quantiles_of
from epigui.core.forecasting.fitted.paths import Paths
from epigui.core.forecasting.fitted.preparing import guided_paths, paths_of
from epigui.core.forecasting.fitted.refitting import spec_as_of
from epigui.core.models.library import load_model
from epigui.core.monitoring.ledger import days_in_unit

_RUNS = 200
_ROLES = ("cases", "deaths")
_WINDOW_DAYS, _FEWEST_ROWS, _INTERVALS = 56, 10, 25
_SETTLING_DAYS, _STAGES = 7.0, 2


def _span(data: Dataset, weekly: bool) -> int:
    return 7 if weekly and is_daily(data) else 1


def _quantiles(paths: Paths, span: int) -> dict[str, Floats]:
    shown = paths.shown(paths.under(None, paths.now + 1))
    return {
        role: quantiles_of(gathered(path.counts, path.is_flow, span))
        for role, path in shown.items()
    }


@single_threaded()
def fit_quantiles(
    fit_spec: FitSpec,
    origin: float,
    rows: int,
    weekly: bool,
    seed: int,
    progress: Progress = SILENT,
    runs: int = _RUNS,
) -> dict[str, Floats]:
    """Level and row after the origin, for each series, from a fit to what was known then."""
    spec, span = spec_as_of(fit_spec, origin), _span(fit_spec.data, weekly)
    fitting, drawing = Part(progress, 0, 0.8), Part(progress, 0.8, 1)
    if spec.guidance and not needs_filter(spec):
        paths = guided_paths(approximated(spec, fitting), origin, rows * span, seed, runs, drawing)
    else:
        paths = paths_of(fit(spec, fitting), origin, rows * span, seed, drawing, runs)
    return _quantiles(paths, span)


def _recent(data: Dataset, origin: float) -> Dataset:
    length = max(_WINDOW_DAYS / days_in_unit(data), _FEWEST_ROWS * data.interval)
    then = replace(as_of(data.only(_ROLES), origin), parts={}, uncleaned=None)
    return inspected_again(window(then, origin - length + 1e-6, None))


def _taken_as_exact(knowledge: Knowledge) -> Knowledge:
    """Periods and delays matter to R, but hardly to the counts ahead, and are costly to vary."""
    shares = (RHO, FATALITY)
    times = {n: replace(v, sd=0.0) for n, v in knowledge.values.items() if n not in shares}
    if knowledge.stages > _STAGES:
        times["stages"] = replace(times["stages"], mean=_STAGES)
    return replace(knowledge, values=knowledge.values | times)


@single_threaded()
def guided_quantiles(
    data: Dataset, knowledge: Knowledge, origin: float, rows: int, weekly: bool, seed: int
) -> dict[str, Floats] | None:
    """As `fit_quantiles`, for the cases and deaths, from a quick guided fit to the last weeks.

    Unlike the fit's own forecast it does not suppose that nothing changes: R settles towards 1,
    as growth and decline seldom last. None if the fit cannot be made, or is unusable.
    """
    if not set(_ROLES) & set(data.roles):
        return None
    span, model = _span(data, weekly), load_model(usual_model(knowledge))
    try:
        spec = FitSpec(model, _recent(data, origin), guidance=Guidance(_taken_as_exact(knowledge)))
        plan = make_guided_plan(replace(spec, seed=seed), _INTERVALS)
        if not verdict_of([*plan.warnings, *checks.check_data(plan)]).is_usable:
            return None
        inferred = infer(plan, SILENT, _RUNS)
        if not inferred.approximation.converged:
            return None
        paths = guided_paths(inferred, origin, rows * span, seed, _RUNS, SILENT, _SETTLING_DAYS)
    except EpiGUIError:  # The ensemble then does without this member.
        return None
    found = _quantiles(paths, span)
    fitted = {one.role: found[one.role] for one in plan.series}
    return fitted if all(np.isfinite(own).all() for own in fitted.values()) else None
