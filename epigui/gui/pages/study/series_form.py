"""How a study's series are made, and what is seen of them."""

import re

from PySide6.QtWidgets import QCheckBox, QGridLayout

from epigui.core.base.messages import InputError, listing, mark, tr
from epigui.core.data.dataset import role_title
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.solvers.methods import DRAW_DISTRIBUTIONS
from epigui.core.study.designs import presets
from epigui.core.study.spec import PROCESSES
from epigui.gui.pages.study.draft import Draft, Section
from epigui.gui.shell.services import Services
from epigui.gui.widgets.basic import Choice, form, label, row, set_tip
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.model_choice import ModelChoice
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.text_box import TextBox
from epigui.gui.widgets.ticks import Tick

_SPREADS = {"sigma": "σ", "shape": mark("shape"), "width": mark("half-width")}


class SeriesForm(Section):
    def __init__(self, services: Services, draft: Draft) -> None:
        self._services = services
        super().__init__(draft, tr("Series"))

    def build(self) -> None:
        draft, spec = self.draft, self.draft.spec
        is_built_in = any(spec.name == preset.name for preset in presets().values())
        title = tr(spec.name) if is_built_in else spec.name
        self.name = TextBox(title)
        self.name.editingFinished.connect(
            lambda: draft.change(name=spec.name if self.name.text() == title else self.name.text())
        )
        self.model = ModelChoice(self._services)
        self.model.show_model(spec.model)
        self.model.model_chosen.connect(draft.use_model)
        self.process = Choice({key: tr(title) for key, title in PROCESSES.items()})
        self.process.show_key(spec.process)
        self.process.chosen.connect(self._choose_process)
        self.lengths = TextBox(", ".join(map(str, spec.lengths)))
        self.lengths.editingFinished.connect(self._read_lengths)
        self.every, self.step = NumberBox(spec.every), NumberBox(spec.step, optional=True)
        self.step.setPlaceholderText(tr("automatic"))
        self.step.setEnabled(spec.process != "ode")
        self.replicates, self.seed = NumberBox(spec.replicates), NumberBox(spec.seed)
        self.every.edited.connect(lambda value: draft.change(every=value))
        self.step.edited.connect(lambda value: draft.change(step=value))
        self.replicates.edited.connect(lambda value: draft.change(replicates=int(value)))
        self.seed.edited.connect(lambda value: draft.change(seed=int(value)))
        self.body.addLayout(
            form(
                (tr("Name"), self.name),
                (tr("Model"), self.model),
                (tr("Process"), self.process),
                (tr("Sample sizes"), self.lengths),
            )
        )
        times = form((tr("Time between points"), self.every), (tr("Time step"), self.step))
        runs = form((tr("Replicates"), self.replicates), (tr("Seed"), self.seed))
        self.body.addWidget(Flow(times, runs, spacing=20))
        self._add_noises()
        self._add_roles()

    def _add_noises(self) -> None:
        spec, grid = self.draft.spec, QGridLayout()
        grid.setHorizontalSpacing(20)
        is_drawn = spec.process == "step-draw"
        self.noises: dict[str, tuple[QCheckBox, NumberBox]] = {}
        for i, distribution in enumerate(DRAW_DISTRIBUTIONS if is_drawn else FAMILIES):
            family = FAMILIES[distribution]
            name = family.parameter
            spreads = [tr(_SPREADS.get(name, name))] if name else []
            tick = Tick(listing([tr(family.title), *spreads]))
            tick.setChecked(distribution in spec.noises)
            set_tip(tick, tr(family.parameter_meaning))
            spread = NumberBox(spec.noises.get(distribution, family.usual_dispersion), width=64)
            spread.setAccessibleName(tr(family.parameter_meaning))
            tick.toggled.connect(self._read_noises)
            spread.edited.connect(self._read_noises)
            grid.addLayout(row((tick, 1), spread), i // 2, i % 2)
            if family.parameter is None:
                spread.hide()
            self.noises[distribution] = tick, spread
        text = tr("Distributions of the draw") if is_drawn else tr("Noise in the counts")
        self.body.addWidget(label(text, "muted"))
        self.body.addLayout(grid)

    def _add_roles(self) -> None:
        spec = self.draft.spec
        self.roles: dict[str, QCheckBox] = {}
        for role in sorted(spec.model.observables, key=lambda name: name in spec.model.flows):
            tick = self.roles[role] = Tick(role_title(role))
            tick.setChecked(role in spec.observed)
            tick.toggled.connect(self._read_roles)
        self.body.addWidget(label(tr("What the estimators see"), "muted"))
        self.body.addWidget(Flow(*self.roles.values(), spacing=16))

    def _choose_process(self, process: str) -> None:
        noises = self.draft.spec.noises
        if process == "step-draw":
            noises = {
                distribution: spread
                for distribution, spread in noises.items()
                if distribution in DRAW_DISTRIBUTIONS
            }
        self.draft.errors.pop("lengths", None)
        self.draft.change(process=process, noises=noises)
        self.rebuild()

    def _read_lengths(self) -> None:
        words = [word for word in re.split(r"[\s,;،]+", self.lengths.text()) if word]
        if all(word.isdecimal() and len(word) < 10 for word in words):
            self.draft.errors.pop("lengths", None)
            self.draft.change(lengths=tuple(map(int, words)))
        else:
            error = InputError("bad_lengths", "Sample sizes are whole numbers, such as 30, 50.")
            self.draft.errors["lengths"] = error
            self.draft.change()

    def _read_noises(self) -> None:
        ticked = {
            distribution: box
            for distribution, (tick, box) in self.noises.items()
            if tick.isChecked()
        }
        self.draft.change(
            noises={distribution: box.value or 0.0 for distribution, box in ticked.items()}
        )

    def _read_roles(self) -> None:
        self.draft.change(observed=tuple(r for r, tick in self.roles.items() if tick.isChecked()))
