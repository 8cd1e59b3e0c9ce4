"""The public names."""

from epigui.api.figures import save_figure
from epigui.api.fitting import compare_fits, continue_chains, fit, study
from epigui.api.forecasting import backtest, estimate_rt, forecast, monitor
from epigui.api.measures import Measure
from epigui.api.places import compare_outbreaks
from epigui.api.reading import describe, load_example, read_data
from epigui.api.replicating import replicate
from epigui.api.saving import (
    as_text,
    open_outbreaks,
    open_project,
    run_again,
    run_spec,
    save_csv,
    save_hub,
    save_project,
    save_report,
    save_script,
)
from epigui.api.simulating import (
    analyse,
    compare_scenarios,
    compare_vaccination_orders,
    observe,
    simulate,
    sweep,
)
from epigui.core.base.messages import EpiGUIError, InputError, NumericalError
from epigui.core.data.dataset import Dataset
from epigui.core.description.spec import Description
from epigui.core.estimators.spec import Comparison, FitResult
from epigui.core.forecasting.spec import Backtest, Forecast
from epigui.core.laboratory.spec import Analysis, Scenarios, Sweep
from epigui.core.models.library import load_model
from epigui.core.models.model import Model
from epigui.core.monitoring.spec import Monitor, Rt
from epigui.core.places.spec import PlaceData, Places
from epigui.core.replication.spec import Replication
from epigui.core.solvers.interventions import Change, Vaccination
from epigui.core.solvers.spec import SimulationResult
from epigui.core.solvers.thresholds import Threshold
from epigui.core.study.result import Study

__all__ = [
    "Analysis",
    "Backtest",
    "Change",
    "Comparison",
    "Dataset",
    "Description",
    "EpiGUIError",
    "FitResult",
    "Forecast",
    "InputError",
    "Measure",
    "Model",
    "Monitor",
    "NumericalError",
    "PlaceData",
    "Places",
    "Replication",
    "Rt",
    "Scenarios",
    "SimulationResult",
    "Study",
    "Sweep",
    "Threshold",
    "Vaccination",
    "analyse",
    "as_text",
    "backtest",
    "compare_fits",
    "compare_outbreaks",
    "compare_scenarios",
    "compare_vaccination_orders",
    "continue_chains",
    "describe",
    "estimate_rt",
    "fit",
    "forecast",
    "load_example",
    "load_model",
    "monitor",
    "observe",
    "open_outbreaks",
    "open_project",
    "read_data",
    "replicate",
    "run_again",
    "run_spec",
    "save_csv",
    "save_figure",
    "save_hub",
    "save_project",
    "save_report",
    "save_script",
    "simulate",
    "study",
    "sweep",
]
