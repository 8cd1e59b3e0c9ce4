"""The one way to run an analysis. The engine is imported on first use, as it is slow to load."""

from importlib import import_module

from epigui.core.base.progress import SILENT, Progress
from epigui.core.base.specs import Result, Spec
from epigui.core.description.spec import DescriptionSpec
from epigui.core.estimators.spec import ComparisonSpec, FitSpec
from epigui.core.forecasting.spec import BacktestSpec, ForecastSpec
from epigui.core.laboratory import spec as lab
from epigui.core.monitoring.spec import MonitorSpec, RtSpec
from epigui.core.places.spec import PlacesSpec
from epigui.core.replication.spec import ReplicationSpec
from epigui.core.solvers.spec import SimulationSpec
from epigui.core.study.spec import StudySpec

_RUNNERS: dict[type, tuple[str, str]] = {
    SimulationSpec: ("solvers.simulation", "simulate"),
    FitSpec: ("estimators.fitting", "fit"),
    ComparisonSpec: ("estimators.comparison", "compare"),
    StudySpec: ("study.running", "run_study"),
    MonitorSpec: ("monitoring.rates", "monitor"),
    RtSpec: ("monitoring.reproduction", "estimate_rt"),
    ForecastSpec: ("forecasting.forecasts", "forecast"),
    BacktestSpec: ("forecasting.backtesting", "backtest"),
    PlacesSpec: ("batch.running", "run_places"),
    DescriptionSpec: ("description.describing", "describe"),
    ReplicationSpec: ("replication.running", "replicate"),
    lab.AnalysisSpec: ("laboratory.analysis", "analyse"),
    lab.SweepSpec: ("laboratory.sweeps", "sweep"),
    lab.ScenariosSpec: ("laboratory.scenarios", "compare"),
    lab.SyntheticSpec: ("laboratory.synthetic", "synthesise"),
}


def load_engine() -> None:
    for module, _ in _RUNNERS.values():
        import_module(f"epigui.core.{module}")


def run(spec: Spec[Result], progress: Progress = SILENT) -> Result:
    module, function = _RUNNERS[type(spec)]
    result: Result = getattr(import_module(f"epigui.core.{module}"), function)(spec, progress)
    return result
