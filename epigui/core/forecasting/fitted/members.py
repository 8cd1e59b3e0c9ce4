"""A fit's quantiles alone: for a backtest, and for the ensemble."""

from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import EpiGUIError
from epigui.core.base.progress import SILENT, Part, Progress
from epigui.core.base.threads import single_threaded
from epigui.core.data.cleaning import as_of
from epigui.core.data.dataset import Dataset
from epigui.core.data.quality import is_daily
from epigui.core.data.remedies import window
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.estimators.fitting import fit
from epigui.core.estimators.guided import checks
from epigui.core.estimators.guided.fitting import approximated
from epigui.core.estimators.guided.for_filters import needs_filter
from epigui.core.estimators.guided.options import usual_model
from epigui.core.estimators.spec import FitSpec, Guidance
from epigui.core.estimators.verdict import verdict_of
from epigui.core.forecasting.fitted.fans import gathered, quantiles_of
from epigui.core.forecasting.fitted.paths import Paths
from epigui.core.forecasting.fitted.preparing import guided_paths, paths_of
from epigui.core.forecasting.fitted.refitting import spec_as_of
from epigui.core.models.library import load_model
from epigui.core.monitoring.ledger import days_in_unit

_RUNS = 200
_WINDOW_DAYS, _FEWEST_ROWS = 56, 10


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


@single_threaded()
def guided_quantiles(
    data: Dataset, knowledge: Knowledge, origin: float, rows: int, weekly: bool, seed: int
) -> dict[str, Floats] | None:
    """As `fit_quantiles`, for the cases and deaths, from a guided fit to the last eight weeks.

    None if that fit cannot be made, or is unusable.
    """
    span = _span(data, weekly)
    length = max(_WINDOW_DAYS / days_in_unit(data), _FEWEST_ROWS * data.interval)
    try:
        recent = window(as_of(data, origin), origin - length + 1e-6, None).only(("cases", "deaths"))
        model = load_model(usual_model(knowledge))
        spec = FitSpec(model, replace(recent, parts={}), seed=seed, guidance=Guidance(knowledge))
        inferred = approximated(spec, SILENT)
        plan = inferred.density.forward.plan
        verdict = verdict_of([*plan.warnings, *checks.check_data(plan)])
        if not (inferred.approximation.converged and verdict.is_usable):
            return None
        found = _quantiles(guided_paths(inferred, origin, rows * span, seed, _RUNS, SILENT), span)
    except EpiGUIError:  # The ensemble then does without this member.
        return None
    fitted = {one.role: found[one.role] for one in plan.series}
    return fitted if all(np.isfinite(own).all() for own in fitted.values()) else None
