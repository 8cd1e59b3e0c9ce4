"""The estimation wizard: its steps, and the way between them."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QPushButton, QStackedWidget

from epigui.core.base.messages import tr
from epigui.core.drafts.fit import FitDraft
from epigui.core.estimators.spec import FitResult
from epigui.gui.pages.fit.compare import CompareButton
from epigui.gui.pages.fit.data_step import DataStep
from epigui.gui.pages.fit.method_step import MethodStep
from epigui.gui.pages.fit.model_step import ModelStep
from epigui.gui.pages.fit.parameters_step import ParametersStep
from epigui.gui.pages.fit.results_step import ResultsStep
from epigui.gui.pages.fit.run_step import RunStep
from epigui.gui.pages.fit.step import WizardState, WizardStep
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.basic import STRETCH, button, row
from epigui.gui.widgets.exporting import ExportButton
from epigui.gui.widgets.page import Page
from epigui.report.composition import unnamed

DATA, MODEL, METHOD, PARAMETERS, RUN, RESULTS = range(6)


def _first_draft(session: DataSession) -> FitDraft:
    return FitDraft.for_data(session.example, session.source.truth if session.source else None)


class FitPage(Page):
    baseline_chosen = Signal(object)
    forecast_chosen = Signal(object)

    def __init__(self, services: Services, session: DataSession) -> None:
        super().__init__()
        state = self.state = WizardState(session, _first_draft(session))
        self.data_step = DataStep(services, state)
        self.model_step = ModelStep(services, state)
        self.method_step = MethodStep(services, state)
        self.parameters_step = ParametersStep(services, state)
        self.run_step = RunStep(services, state)
        self.results_step = ResultsStep(services, state)
        titled: dict[str, WizardStep] = {
            tr("Data"): self.data_step,
            tr("Model"): self.model_step,
            tr("Method"): self.method_step,
            tr("Parameters"): self.parameters_step,
            tr("Run"): self.run_step,
            tr("Results"): self.results_step,
        }
        self.steps = list(titled.values())
        self.index = self._furthest = DATA
        self._stack = QStackedWidget()
        self.step_buttons: list[QPushButton] = []
        for index, (title, step) in enumerate(titled.items()):
            self._stack.addWidget(step)
            step.edited.connect(self._outdate)
            step.readiness_changed.connect(self._refresh_buttons)
            tab = button(f"{index + 1}  {title}", partial(self.go_to, index))
            tab.setProperty("step", True)
            tab.setCheckable(True)
            self.step_buttons.append(tab)
        self.back_button = button(tr("Back"), partial(self._move, -1))
        self.next_button = button(tr("Next"), partial(self._move, 1), primary=True)
        self.next_button.setMinimumWidth(110)
        self.export_button = ExportButton(services, lambda: unnamed(state.result))
        self.baseline_button = button(
            tr("Try interventions"), lambda: self.baseline_chosen.emit(state.result)
        )
        self.forecast_button = button(
            tr("Forecast"), lambda: self.forecast_chosen.emit(state.result)
        )
        self.continue_button = button(tr("Continue the run"), self._continue)
        self.change_button = button(tr("Let transmission change"), self._allow_changes)
        self.compare_button = CompareButton(services, state)
        self.arrange(
            tr("Fit"),
            [(row(*((tab, 1) for tab in self.step_buttons), spacing=4), 1)],
            (self._stack, 1),
            row(
                self.back_button,
                STRETCH,
                self.continue_button,
                self.change_button,
                self.compare_button,
                self.baseline_button,
                self.forecast_button,
                self.export_button,
                self.next_button,
            ),
        )
        session.opened.connect(self._start_over)
        session.changed.connect(self._data_changed)
        self._data = session.data
        self._outbreak = session.outbreaks.chosen, session.source
        self._other_drafts: dict[int, FitDraft] = {}
        self.go_to(DATA)
        self._project = services.project
        self._project.register("fitting", FitDraft(), lambda: replace(state.draft), self._restore)
        self._project.register(
            "other_fits", dict[int, FitDraft](), lambda: self._other_drafts, self._restore_others
        )
        self._project.shown.append(lambda: [state.result])
        self._project.recalled.connect(self._recall)

    def _restore(self, draft: FitDraft) -> None:
        self.state.draft = replace(draft)
        self._outdate()
        self._furthest = PARAMETERS
        self.go_to(min(self.index, PARAMETERS) if self.model_step.is_complete() else DATA)

    def show_view(self, view: str) -> None:
        if self.model_step.is_complete():
            self.go_to(
                {"data": DATA, "results": RESULTS if self.state.result else PARAMETERS}.get(
                    view, PARAMETERS
                )
            )

    def _recall(self) -> None:
        for result in (view for view in self._project.views if isinstance(view, FitResult)):
            self.state.result = result
            self.run_step.show_result(result)
            self.go_to(RESULTS)

    def _move(self, way: int) -> None:
        # A shortcut, unlike a click, would leave what is being typed uncommitted.
        if (focused := QApplication.focusWidget()) and not isinstance(focused, QPushButton):
            focused.clearFocus()
        if way < 0 or self.steps[self.index].is_complete():
            self.go_to(PARAMETERS if (self.index, way) == (RESULTS, -1) else self.index + way)

    def go_to(self, index: int) -> None:
        self.steps[self.index].leave()
        self.index, self._furthest = index, max(self._furthest, index)
        self._stack.setCurrentIndex(index)
        self.steps[index].enter()
        self._refresh_buttons()

    def _continue(self) -> None:
        chains = self.state.result.posterior if self.state.result else None
        self._outdate()
        self.state.chains = chains
        self.go_to(RUN)

    def _allow_changes(self) -> None:
        self.method_step.change(changing="auto")
        self.go_to(RUN)

    def _start_over(self) -> None:
        """Each outbreak keeps its own settings. Another place of one file starts from the last."""
        session, (number, source) = self.state.session, self._outbreak
        chosen = session.outbreaks.chosen
        drafts = self._other_drafts | {number: self.state.draft}
        if chosen != number and chosen in drafts:
            self.state.draft = replace(drafts[chosen])
        elif chosen != number and source is session.source:
            self.state.draft = replace(self.state.draft)
        else:
            self.state.draft = _first_draft(session)
        self._other_drafts = {
            n: draft for n, draft in drafts.items() if n != chosen and session.outbreaks.numbered(n)
        }
        self._outbreak = chosen, session.source
        self._furthest = DATA
        self.go_to(DATA)

    def _restore_others(self, drafts: dict[int, FitDraft]) -> None:
        self._other_drafts = drafts

    def _data_changed(self) -> None:
        if self.state.session.data is not self._data:
            self._data = self.state.session.data
            self._outdate()
        elif self.index > MODEL and not self.state.session.open_problem:
            return
        is_usable = self.model_step.is_complete() and not self.state.session.open_problem
        self.go_to(min(self.index, PARAMETERS) if is_usable or self.index == MODEL else DATA)

    def _outdate(self) -> None:
        self.state.result = self.state.chains = None
        self._furthest = min(self._furthest, PARAMETERS)
        self._refresh_buttons()

    def _refresh_buttons(self) -> None:
        for index, tab in enumerate(self.step_buttons):
            is_open = all(step.is_complete() for step in self.steps[:index])
            tab.setEnabled(index <= self.index or (index <= self._furthest and is_open))
            tab.setChecked(index == self.index)
        self.back_button.setEnabled(self.index > DATA)
        self.next_button.setText(tr("Run the fit") if self.index == PARAMETERS else tr("Next"))
        self.next_button.setEnabled(self.steps[self.index].is_complete())
        self.next_button.setVisible(self.index < RESULTS)
        for final in (
            self.compare_button,
            self.baseline_button,
            self.forecast_button,
            self.export_button,
        ):
            final.setVisible(self.index == RESULTS)
        result = self.state.result if self.index == RESULTS else None
        self.continue_button.setVisible(bool(result and result.posterior))
        is_poor = result and not result.paths and any(w.code == "poor_fit" for w in result.warnings)
        self.change_button.setVisible(bool(is_poor) and self.state.draft.changing == "constant")
        keys = ("Alt+Right", "Alt+Left") if self.isRightToLeft() else ("Alt+Left", "Alt+Right")
        for one, key in zip((self.back_button, self.next_button), keys, strict=True):
            one.setShortcut(QKeySequence(key))
