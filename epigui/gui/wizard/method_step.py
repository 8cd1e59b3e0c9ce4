"""Step 3: the estimator and the noise."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QRadioButton, QWidget

from epigui.core.estimators.methods import METHODS
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.messages import tr
from epigui.core.solvers.methods import DETERMINISTIC as SOLVERS
from epigui.gui.services import Services
from epigui.gui.widgets.basic import STRETCH, Choice, card, column, form, label, row, scrolling
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.wizard.step import Step, WizardState


class Options(QWidget):
    """Radio buttons, each with a line on when it fits, or why it cannot be used."""

    chosen = Signal(str)

    def __init__(self, heading: str, options: Mapping[str, tuple[str, str]]) -> None:
        super().__init__()
        self._summaries = {key: summary for key, (_, summary) in options.items()}
        self.buttons = {key: QRadioButton(title) for key, (title, _) in options.items()}
        self.lines = {key: label(role="muted", wrap=True) for key in options}
        group = QButtonGroup(self)
        layout = column(label(heading, "heading"), spacing=12)
        for key, radio in self.buttons.items():
            group.addButton(radio)
            radio.clicked.connect(lambda _checked=False, key=key: self.chosen.emit(key))
            self.lines[key].setIndent(22)
            layout.addLayout(column(radio, self.lines[key], spacing=1))
        layout.addStretch()
        self.setLayout(layout)

    def show_key(self, key: str, objections: Mapping[str, str]) -> None:
        self.buttons[key].setChecked(True)
        for name, radio in self.buttons.items():
            radio.setEnabled(name not in objections)
            self.lines[name].setText(objections.get(name, self._summaries[name]))


class MethodStep(Step):
    def __init__(self, services: Services, state: WizardState) -> None:
        super().__init__(services, state)
        self.methods = Options(
            tr("How should the parameters be estimated?"),
            {key: (tr(m.title), tr(m.summary)) for key, m in METHODS.items()},
        )
        self.noises = Options(
            tr("How do the data scatter around the curve?"),
            {key: (tr(f.title), tr(f.summary)) for key, f in FAMILIES.items()},
        )
        self.methods.chosen.connect(lambda key: self.change(method=key))
        self.noises.chosen.connect(lambda key: self.change(noise=key))
        self.solver = Choice({key: tr(solver.title) for key, solver in SOLVERS.items()})
        self.solver.chosen.connect(lambda key: self.change(solver=key))
        self.step, self.starts, self.seed = NumberBox(), NumberBox(), NumberBox()
        self.step.edited.connect(lambda value: self.change(step=value))
        self.starts.edited.connect(lambda value: self.change(starts=int(value)))
        self.seed.edited.connect(lambda value: self.change(seed=int(value)))
        self._details = form(
            (tr("Solver"), self.solver),
            (tr("Time step"), self.step),
            (tr("Searches"), self.starts),
            (tr("Seed"), self.seed),
        )
        details = card(column(label(tr("Details"), "heading"), self._details))
        left = column(card(row(self.methods)), details, STRETCH)
        right = column(card(row(self.noises)), STRETCH)
        self.setLayout(row(scrolling(row((left, 1), (right, 1)))))

    def enter(self) -> None:
        draft, data = self.state.draft, self.state.session.data
        if data is None:
            return
        method = METHODS[draft.method]
        reason = tr("{method} assumes normal noise.").format(method=tr(method.title))
        objections = {key: reason for key in FAMILIES if method.noise not in (None, key)}
        self.methods.show_key(draft.method, {})
        self.noises.show_key(draft.noise_for(data), objections)
        self.solver.show_key(draft.solver)
        self.step.show_value(SOLVERS["euler"].default_step if draft.step is None else draft.step)
        self._details.setRowVisible(self.step, draft.solver == "euler")
        self.starts.show_value(draft.starts)
        self.seed.show_value(draft.seed)
