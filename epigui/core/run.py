"""The one way to run an analysis. The engine is imported on first use, as it is slow to load."""

from importlib import import_module
from typing import overload

from epigui.core.description.spec import Description, DescriptionSpec
from epigui.core.estimators.spec import FitResult, FitSpec
from epigui.core.progress import SILENT, Progress
from epigui.core.solvers.spec import SimulationResult, SimulationSpec

Spec = SimulationSpec | FitSpec | DescriptionSpec
Result = SimulationResult | FitResult | Description

_RUNNERS: dict[type, tuple[str, str]] = {
    SimulationSpec: ("epigui.core.solvers.simulation", "simulate"),
    FitSpec: ("epigui.core.estimators.fitting", "fit"),
    DescriptionSpec: ("epigui.core.description.describing", "describe"),
}


def load_engine() -> None:
    for module, _ in _RUNNERS.values():
        import_module(module)


@overload
def run(spec: SimulationSpec, progress: Progress = ...) -> SimulationResult: ...
@overload
def run(spec: FitSpec, progress: Progress = ...) -> FitResult: ...
@overload
def run(spec: DescriptionSpec, progress: Progress = ...) -> Description: ...
def run(spec: Spec, progress: Progress = SILENT) -> Result:
    module, function = _RUNNERS[type(spec)]
    result: Result = getattr(import_module(module), function)(spec, progress)
    return result
