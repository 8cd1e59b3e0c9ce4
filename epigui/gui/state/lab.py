"""The simulation being worked on."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from epigui.core.models.model import Model
from epigui.core.models.settings import defaults
from epigui.core.solvers.spec import SimulationSpec

DEFAULT_LENGTH = 160.0


class Lab(QObject):
    replaced = Signal()  # The controls must be made anew; `changed` follows.
    changed = Signal()

    def __init__(self, parent: QObject, model: Model) -> None:
        super().__init__(parent)
        self.spec = SimulationSpec(model, DEFAULT_LENGTH)
        self.sliders: tuple[str, ...] = ()  # Those shown when presenting.

    def edit(self, **fields: Any) -> None:
        self.spec = replace(self.spec, **{"force": False, **fields})
        self.changed.emit()

    def open(self, spec: SimulationSpec) -> None:
        self.spec = spec
        self.replaced.emit()
        self.changed.emit()

    def reset(self) -> None:
        self.open(SimulationSpec(self.spec.model, DEFAULT_LENGTH))

    def choose_model(self, model: Model) -> None:
        """What the two models share is kept, so that they can be compared."""
        spec, known = self.spec, defaults(model)
        self.open(
            replace(
                spec,
                model=model,
                values={name: value for name, value in spec.values.items() if name in known},
                changes=tuple(change for change in spec.changes if change.parameter in known),
                environment={
                    name: size for name, size in spec.environment.items() if name in known
                },
                factors={},
                force=False,
            )
        )

    def value(self, name: str) -> float:
        return (defaults(self.spec.model) | self.spec.values)[name]

    def set_value(self, name: str, value: float) -> None:
        self.edit(values={**self.spec.values, name: value})

    def move_intervention(self, index: int, time: float) -> None:
        """`index` counts as in `intervention_times`."""
        changes = list(self.spec.changes)
        for i, change in enumerate(changes):
            if change.kind == "ramp" and index < 2:
                times = sorted((time, change.times[1 - index]))
                if times[0] < times[1]:
                    changes[i] = replace(change, times=tuple(times))
                break
            if change.kind != "ramp" and index == 0:
                shifted = (float(f"{t + time - change.times[0]:.10g}") for t in change.times)
                changes[i] = replace(change, times=tuple(shifted))
                break
            index -= 2 if change.kind == "ramp" else 1
        else:
            if self.spec.vaccination:
                self.edit(vaccination=replace(self.spec.vaccination, start=time))
            return
        self.edit(changes=tuple(changes))
