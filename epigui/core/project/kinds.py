"""The kinds of result. Their keys are part of the file format."""

from dataclasses import dataclass, replace
from typing import Any

from epigui.core.base.messages import InputError, mark
from epigui.core.base.progress import SILENT, Progress
from epigui.core.data.cleaning import with_active
from epigui.core.data.dataset import Dataset
from epigui.core.description.spec import Description, DescriptionSpec
from epigui.core.estimators.spec import Comparison, ComparisonSpec, FitResult, FitSpec
from epigui.core.forecasting.spec import Backtest, BacktestSpec, Forecast, ForecastSpec
from epigui.core.laboratory import spec as lab
from epigui.core.monitoring.spec import Monitor, MonitorSpec, Rt, RtSpec
from epigui.core.run import run
from epigui.core.solvers.spec import SimulationResult, SimulationSpec
from epigui.core.study.result import Study
from epigui.core.study.spec import StudySpec


@dataclass(frozen=True)
class ResultKind:
    title: str
    result: type
    spec: type | None  # Data are kept as they are, and not computed.


RESULT_KINDS = {
    "data": ResultKind(mark("Data"), Dataset, None),
    "description": ResultKind(mark("Description"), Description, DescriptionSpec),
    "simulation": ResultKind(mark("Simulation"), SimulationResult, SimulationSpec),
    "analysis": ResultKind(mark("Analysis"), lab.Analysis, lab.AnalysisSpec),
    "sweep": ResultKind(mark("Sweep"), lab.Sweep, lab.SweepSpec),
    "scenarios": ResultKind(mark("Scenarios"), lab.Scenarios, lab.ScenariosSpec),
    "fit": ResultKind(mark("Fit"), FitResult, FitSpec),
    "comparison": ResultKind(mark("Comparison"), Comparison, ComparisonSpec),
    "monitor": ResultKind(mark("Monitor"), Monitor, MonitorSpec),
    "rt": ResultKind("Rt", Rt, RtSpec),
    "forecast": ResultKind(mark("Forecast"), Forecast, ForecastSpec),
    "backtest": ResultKind(mark("Backtest"), Backtest, BacktestSpec),
    "study": ResultKind(mark("Study"), Study, StudySpec),
}


def kind_of(result: object) -> str:
    for key, kind in RESULT_KINDS.items():
        if type(result) is kind.result:
            return key
    raise InputError("not_a_result", "“{name}” is not a result.", name=type(result).__name__)


def data_of(result: Any) -> Dataset | None:
    """The data that a result was made from."""
    if isinstance(result, Dataset):
        return result
    spec = result.spec.fits[0] if isinstance(result, Comparison) else result.spec
    return getattr(spec, "data", None)


def local(spec: StudySpec) -> StudySpec:
    """A file from elsewhere must not choose where work is sent."""
    return replace(spec, workers=None, scheduler=None)


def _on(spec: Any, data: Dataset, progress: Progress) -> Any:
    if isinstance(spec, ComparisonSpec):
        return ComparisonSpec(tuple(replace(one, data=data) for one in spec.fits))
    if isinstance(spec, ForecastSpec) and spec.fit:
        return replace(spec, data=data, fit=run(replace(spec.fit.spec, data=data), progress))
    return replace(spec, data=with_active(data) if isinstance(spec, DescriptionSpec) else data)


def run_again(result: Any, progress: Progress = SILENT, data: Dataset | None = None) -> Any:
    """With the same settings and seed, on its own data or on others."""
    if isinstance(result, Dataset):
        return with_active(data) if data else result
    return run(_on(result.spec, data, progress) if data else result.spec, progress)
