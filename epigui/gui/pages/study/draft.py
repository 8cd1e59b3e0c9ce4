"""The design being edited, and the base of the parts that edit it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import EpiGUIError
from epigui.core.models.model import Model
from epigui.core.models.settings import defaults
from epigui.core.solvers.spec import SimulationSpec
from epigui.core.study.designs import design_for, presets
from epigui.core.study.spec import StudySpec
from epigui.gui.state.lab import DEFAULT_LENGTH
from epigui.gui.widgets.basic import clear, column, label


class Draft(QObject):
    changed = Signal()
    opened = Signal()  # Everything may differ.

    def __init__(
        self, parent: QObject, spec: StudySpec, simulated: Callable[[], SimulationSpec]
    ) -> None:
        super().__init__(parent)
        self._simulated = simulated
        self.spec = spec
        self.errors: dict[object, EpiGUIError] = {}  # Of text that could not enter the spec.

    def change(self, **fields: Any) -> None:
        self.spec = replace(self.spec, **fields)
        self.changed.emit()

    def open(self, spec: StudySpec) -> None:
        self.spec = replace(spec, workers=self.spec.workers, scheduler=self.spec.scheduler)
        self.errors.clear()
        self.opened.emit()
        self.changed.emit()

    def use_model(self, model: Model) -> None:
        """Keeps whatever still has a meaning; but a preset's values suit only its own model."""
        if self.spec.local in presets().values():
            simulation = self._simulated()
            is_shown = simulation.model == model
            self.open(design_for(simulation if is_shown else SimulationSpec(model, DEFAULT_LENGTH)))
            return
        spec, known = self.spec, {*defaults(model), *model.fraction_names}
        rates = tuple(p.name for p in model.parameters if p.unit == "rate")
        gone = {*defaults(spec.model), *spec.model.fraction_names} - known
        roles = model.observables
        sees_all = set(spec.observed) == set(spec.model.compartment_names)
        seen = (
            model.compartment_names if sees_all else tuple(r for r in spec.observed if r in roles)
        )

        def kept(values: dict[str, Any]) -> dict[str, Any]:
            return {name: value for name, value in values.items() if name not in gone}

        self.open(
            replace(
                spec,
                model=model,
                values=kept(spec.values),
                scenarios={name: kept(values) for name, values in spec.scenarios.items()},
                observed=seen or (model.index_compartment,),
                estimated=tuple(name for name in spec.estimated if name in known) or rates,
                estimators=tuple(replace(e, priors=kept(e.priors)) for e in spec.estimators),
            )
        )


class Section(QWidget):
    """A heading over controls that `build` makes anew for each design."""

    def __init__(self, draft: Draft, heading: str) -> None:
        super().__init__()
        self.draft, self.body = draft, column(spacing=6)
        self.setLayout(column(label(heading, "heading", wrap=True), self.body, spacing=6))
        draft.opened.connect(self.rebuild)
        self.build()

    def build(self) -> None:
        raise NotImplementedError

    def rebuild(self) -> None:
        clear(self.body)
        self.build()
