"""The simulation being worked on."""

import math
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from epigui.core.groups.groups import Groups
from epigui.core.laboratory.regrouping import regrouped, with_model
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.settings import defaults
from epigui.core.models.splitting import without_groups
from epigui.core.models.targeting import transmission_for
from epigui.core.solvers.spec import SimulationSpec

DEFAULT_LENGTH = 160.0
_YEAR, _LARGE = 365.0, 1e5


class Lab(QObject):
    replaced = Signal()  # The controls must be made anew; `changed` follows.
    changed = Signal()
    noted = Signal(object)  # Messages on what a choice changed besides.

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
        self.open(SimulationSpec(without_groups(self.spec.model), DEFAULT_LENGTH))

    def choose_model(self, model: Model) -> None:
        self.open(with_model(self.spec, model))

    def choose_groups(self, groups: Groups | None) -> None:
        spec, notes = regrouped(self.spec, groups)
        if groups and self.spec.model.groups is None:
            # The groups bring their population, in which an outbreak takes longer.
            values = {name: v for name, v in spec.values.items() if name != POPULATION}
            is_usual = spec.until == DEFAULT_LENGTH and groups.population > _LARGE
            spec = replace(spec, values=values, until=_YEAR if is_usual else spec.until)
        self.open(spec)
        self.noted.emit(notes)

    def set_r0(self, r0: float) -> None:
        found = transmission_for(self.spec.model, self.spec.values, r0)
        self.edit(values=self.spec.values | {n: float(f"{v:.6g}") for n, v in found.items()})

    def value(self, name: str) -> float:
        return (defaults(self.spec.model) | self.spec.values)[name]

    def set_value(self, name: str, value: float) -> None:
        self.edit(values={**self.spec.values, name: value})

    def move_intervention(self, index: int, time: float) -> None:
        """`index` counts as in `intervention_times`."""
        changes = list(self.spec.changes)
        for i, change in enumerate(changes):
            if change.when:
                continue
            if change.kind == "ramp" and index < 2:
                times = sorted((time, change.times[1 - index]))
                if times[0] < times[1] < (change.until or math.inf):
                    changes[i] = replace(change, times=tuple(times))
                break
            if change.kind != "ramp" and index == 0:
                changes[i] = change.shifted(time - change.times[0])
                break
            index -= 2 if change.kind == "ramp" else 1
        else:
            if self.spec.vaccination:
                self.edit(vaccination=replace(self.spec.vaccination, start=time))
            return
        self.edit(changes=tuple(changes))
