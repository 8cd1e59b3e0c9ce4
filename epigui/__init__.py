"""Simulate epidemics and fit them to data. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from epigui.version import __version__

if TYPE_CHECKING:
    from epigui.api import *  # noqa: F403

__all__ = [  # noqa: F405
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
    "Model",
    "Monitor",
    "NumericalError",
    "Rt",
    "Scenarios",
    "SimulationResult",
    "Study",
    "Sweep",
    "Vaccination",
    "__version__",
    "analyse",
    "backtest",
    "compare_fits",
    "compare_scenarios",
    "continue_chains",
    "describe",
    "estimate_rt",
    "fit",
    "forecast",
    "load_example",
    "load_model",
    "monitor",
    "observe",
    "read_data",
    "save_csv",
    "save_figure",
    "save_report",
    "simulate",
    "study",
    "sweep",
]


def __getattr__(name: str) -> Any:
    # Lazy, so that the window can open before the engine is imported.
    if name not in __all__:
        raise AttributeError(f"module 'epigui' has no attribute {name!r}")
    return getattr(import_module("epigui.api"), name)


def __dir__() -> list[str]:
    return __all__
