"""The kinds of result. Their keys are part of the file format."""

from dataclasses import dataclass, replace
from typing import Any

from epigui.core.data.cleaning import with_active
from epigui.core.data.dataset import Dataset
from epigui.core.description.spec import Description, DescriptionSpec
from epigui.core.estimators.spec import Comparison, ComparisonSpec, FitResult, FitSpec
from epigui.core.forecasting.spec import Backtest, BacktestSpec, Forecast, ForecastSpec
from epigui.core.laboratory import spec as lab
from epigui.core.messages import InputError, mark
from epigui.core.monitoring.spec import Monitor, MonitorSpec, Rt, RtSpec
from epigui.core.progress import SILENT, Progress
from epigui.core.run import run
from epigui.core.solvers.spec import SimulationResult, SimulationSpec
from epigui.core.study.spec import Study, StudySpec


@dataclass(frozen=True)
class Kind:
    title: str
    result: type
    spec: type | None  # Data are kept as they are, and not computed.


KINDS = {
    "data": Kind(mark("Data"), Dataset, None),
    "description": Kind(mark("Description"), Description, DescriptionSpec),
    "simulation": Kind(mark("Simulation"), SimulationResult, SimulationSpec),
    "analysis": Kind(mark("Analysis"), lab.Analysis, lab.AnalysisSpec),
    "sweep": Kind(mark("Sweep"), lab.Sweep, lab.SweepSpec),
    "scenarios": Kind(mark("Scenarios"), lab.Scenarios, lab.ScenariosSpec),
    "fit": Kind(mark("Fit"), FitResult, FitSpec),
    "comparison": Kind(mark("Comparison"), Comparison, ComparisonSpec),
    "monitor": Kind(mark("Monitor"), Monitor, MonitorSpec),
    "rt": Kind("Rt", Rt, RtSpec),
    "forecast": Kind(mark("Forecast"), Forecast, ForecastSpec),
    "backtest": Kind(mark("Backtest"), Backtest, BacktestSpec),
    "study": Kind(mark("Study"), Study, StudySpec),
}


def kind_of(result: object) -> str:
    for key, kind in KINDS.items():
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
