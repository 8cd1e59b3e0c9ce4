"""The estimation wizard: its steps, and the way between them."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QPushButton, QStackedWidget

from epigui.core.base.messages import listing, titled, tr
from epigui.core.drafts import each_place
from epigui.core.drafts.fit import FitDraft
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.spec import FitResult
from epigui.gui.pages.fit.compare import CompareButton
from epigui.gui.pages.fit.data_step import DataStep
from epigui.gui.pages.fit.known_step import KnownStep
from epigui.gui.pages.fit.method_step import MethodStep
from epigui.gui.pages.fit.model_step import ModelStep
from epigui.gui.pages.fit.parameters_step import ParametersStep
from epigui.gui.pages.fit.remedies import Remedy
from epigui.gui.pages.fit.results_step import ResultsStep
from epigui.gui.pages.fit.run_step import RunStep
from epigui.gui.pages.fit.step import WizardState, WizardStep
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.basic import STRETCH, button
from epigui.gui.widgets.exporting import ExportButton
from epigui.gui.widgets.page import Page
from epigui.gui.widgets.places_dialog import Analysis, ManyPlacesButton
from epigui.gui.widgets.sizing import scaled
from epigui.gui.widgets.ticks import Tick
from epigui.report.composition import unnamed

DATA, MODEL, METHOD, PARAMETERS, RUN, RESULTS, KNOWN = range(7)
_GUIDED = (DATA, KNOWN, RUN, RESULTS)
_BY_HAND = (DATA, MODEL, METHOD, PARAMETERS, RUN, RESULTS)
_BY_HAND_KNOWING = (DATA, MODEL, KNOWN, METHOD, RUN, RESULTS)


def _first_draft(session: DataSession) -> FitDraft:
    """Guided, except for textbook examples and made-up data, which the plain model suits."""
    example, truth = session.example, session.source.truth if session.source else None
    is_real = bool(example.disease) if example else truth is None
    return replace(FitDraft.for_data(example, truth), is_guided=is_real)


class FitPage(Page):
    what_if_chosen = Signal(object)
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
        self.known_step = KnownStep(services, state)
        titled: dict[str, WizardStep] = {
            tr("Data"): self.data_step,
            tr("Model"): self.model_step,
            tr("Method"): self.method_step,
            tr("Parameters"): self.parameters_step,
            tr("Run"): self.run_step,
            tr("Results"): self.results_step,
            tr("What is known"): self.known_step,
        }
        self.steps, self._titles = list(titled.values()), list(titled)
        self.index, self._furthest = DATA, 0  # The second is a place on the route.
        self._runs_when_read = False
        self._stack = QStackedWidget()
        self.step_buttons: list[QPushButton] = []
        for index, step in enumerate(self.steps):
            self._stack.addWidget(step)
            step.edited.connect(self._outdate)
            step.readiness_changed.connect(self._refresh_buttons)
            tab = button("", partial(self.go_to, index))
            tab.setProperty("step", True)
            tab.setCheckable(True)
            self.step_buttons.append(tab)
        self.run_step.finished.connect(self._finished)
        self.results_step.remedy_chosen.connect(self._apply)
        self.way_button = button("", self._switch_way)
        self.knowledge_box = Tick(tr("Use what is known"))
        self.knowledge_box.clicked.connect(self._use_knowledge)
        self.back_button = button(tr("Back"), partial(self._move, -1))
        self.next_button = button(tr("Next"), partial(self._move, 1), primary=True)
        self.next_button.setMinimumWidth(scaled(110))
        self.export_button = ExportButton(services, lambda: unnamed(state.result))
        self.what_if_button = button(tr("What if…"), lambda: self.what_if_chosen.emit(state.result))
        self.forecast_button = button(
            tr("Forecast"), lambda: self.forecast_chosen.emit(state.result)
        )
        self.continue_button = button(tr("Continue the run"), self._continue)
        self.compare_button = CompareButton(services, state)
        self.places_button = ManyPlacesButton(services, session, self._analyses)
        in_order = DATA, MODEL, KNOWN, METHOD, PARAMETERS, RUN, RESULTS
        self.arrange(
            tr("Fit"),
            [(self.step_buttons[index], 1) for index in in_order],
            (self._stack, 1),
            footer=(
                self.back_button,
                self.way_button,
                self.knowledge_box,
                STRETCH,
                self.places_button,
                self.continue_button,
                self.compare_button,
                self.what_if_button,
                self.forecast_button,
                self.export_button,
                self.next_button,
            ),
        )
        session.opened.connect(self._start_over)
        session.changed.connect(self._data_changed)
        self._data, self._knowledge = session.data, session.knowledge
        self._outbreak = session.outbreaks.chosen, session.source
        self._other_drafts: dict[int, FitDraft] = {}
        self.go_to(DATA)
        self._project = services.project
        self._project.register(
            "fitting", FitDraft(is_guided=True), lambda: replace(state.draft), self._restore
        )
        self._project.register(
            "other_fits", dict[int, FitDraft](), lambda: self._other_drafts, self._restore_others
        )
        self._project.shown.append(lambda: [state.result])
        self._project.recalled.connect(self._recall)

    @property
    def route(self) -> tuple[int, ...]:
        draft = self.state.draft
        return (
            _GUIDED if draft.is_guided else _BY_HAND_KNOWING if draft.uses_knowledge else _BY_HAND
        )

    @property
    def _last_question(self) -> int:
        return self.route[-3]

    def _analyses(self) -> list[Analysis]:
        draft = replace(self.state.draft)
        title = tr("Guided fit")
        if not draft.is_guided:
            title = titled(tr("Fit"), listing([draft.model.title, tr(METHODS[draft.method].title)]))
        is_knowing = KNOWN in self.route
        return [Analysis(title, partial(each_place.fit_spec, draft), is_knowing, is_knowing)]

    def _retreat(self) -> int:
        """The step in view, or else the nearest question before it that can be asked."""
        route = self.route
        wanted = self.index if self.index in route[:-2] else self._last_question
        if wanted == route[1] and self.data_step.is_complete():
            return wanted
        session = self.state.session
        is_usable = self.model_step.is_complete() or (self.state.draft.is_guided and session.data)
        return wanted if is_usable and not session.open_problem else DATA

    def _restore(self, draft: FitDraft) -> None:
        self.state.draft = replace(draft)
        self._outdate()
        self._furthest = len(self.route) - 3
        self.go_to(self._retreat())

    def _reroute(self, **choices: Any) -> None:
        self.state.draft = replace(self.state.draft, **choices)
        self._outdate()
        self._furthest = 0
        is_under_way = self.index != DATA and self.data_step.is_complete()
        self.go_to(self.route[1] if is_under_way else DATA)

    def _use_knowledge(self, is_on: bool) -> None:
        """Choices that were never made follow the guided fit's."""
        draft, usual = self.state.draft, FitDraft()
        if is_on and (draft.model, draft.changing) == (usual.model, usual.changing):
            model = draft.guided.model_for(self.state.session.knowledge)
            self._reroute(uses_knowledge=True, model=model, changing="drift")
        else:
            self._reroute(uses_knowledge=is_on)

    def _switch_way(self) -> None:
        self._reroute(is_guided=not self.state.draft.is_guided)

    @property
    def view(self) -> str:
        """As a lesson names it."""
        return {DATA: "data", RESULTS: "results"}.get(self.index, "parameters")

    def show_view(self, view: str) -> None:
        if self.model_step.is_complete():
            has_result = view == "results" and self.state.result
            self.go_to(DATA if view == "data" else RESULTS if has_result else self._last_question)

    def _recall(self) -> None:
        for result in (view for view in self._project.views if isinstance(view, FitResult)):
            self.state.result = result
            self.run_step.show_result(result)
            self.go_to(RESULTS)

    def _move(self, way: int) -> None:
        # A shortcut, unlike a click, would leave what is being typed uncommitted.
        if (focused := QApplication.focusWidget()) and not isinstance(focused, QPushButton):
            focused.clearFocus()
        place = self.route.index(self.index) + way
        if 0 <= place < len(self.route) and (way < 0 or self.steps[self.index].is_complete()):
            self.go_to(
                self._last_question if (self.index, way) == (RESULTS, -1) else self.route[place]
            )

    def go_to(self, index: int) -> None:
        self.steps[self.index].leave()
        self.index, self._furthest = index, max(self._furthest, self.route.index(index))
        self._stack.setCurrentIndex(index)
        self.steps[index].enter()
        self._refresh_buttons()

    def _finished(self) -> None:
        if self.state.draft.is_guided and self.index == RUN:
            self.go_to(RESULTS)

    def _continue(self) -> None:
        chains = self.state.result.posterior if self.state.result else None
        self._outdate()
        self.state.chains = chains
        self.go_to(RUN)

    def _apply(self, remedy: Remedy) -> None:
        if remedy.continues:
            self._continue()
        elif remedy.incomplete is not None:
            self._runs_when_read = True
            self.state.session.edit(incomplete=remedy.incomplete, reported=None)
        else:
            if remedy.changes:
                self.state.draft = replace(self.state.draft, **remedy.changes)
                self._outdate()
            step = {"": RUN, "data": DATA, "model": MODEL, "known": KNOWN}.get(remedy.step)
            self.go_to(step if step in self.route else self._last_question)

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
        self._furthest = 0
        self.go_to(DATA)

    def _restore_others(self, drafts: dict[int, FitDraft]) -> None:
        self._other_drafts = drafts

    def _data_changed(self) -> None:
        session, runs = self.state.session, self._runs_when_read
        is_other_knowledge = session.knowledge != self._knowledge and KNOWN in self.route
        is_outdated = session.data is not self._data or is_other_knowledge
        self._data, self._knowledge, self._runs_when_read = session.data, session.knowledge, False
        if is_outdated:
            self._outdate()
        elif self.index not in (DATA, MODEL, KNOWN) and not session.open_problem:
            return
        self.go_to(RUN if runs and session.data else self._retreat())

    def _outdate(self) -> None:
        self.state.result = self.state.chains = None
        self._furthest = min(self._furthest, len(self.route) - 3)
        self._refresh_buttons()

    def _refresh_tabs(self) -> None:
        """A guided fit runs at once, so its Run and its Results share the tab of the answer."""
        route, is_guided = self.route, self.state.draft.is_guided
        shown = [index for index in route if not (is_guided and index == RUN)]
        here = route.index(self.index) if self.index in route else 0
        for index, tab in enumerate(self.step_buttons):
            tab.setVisible(index in shown)
            if index in shown:
                place, is_answer = route.index(index), is_guided and index == RESULTS
                title = tr("Answer") if is_answer else self._titles[index]
                tab.setText(f"{shown.index(index) + 1}  {title}")
                is_open = all(self.steps[before].is_complete() for before in route[:place])
                tab.setEnabled(place <= here or (place <= self._furthest and is_open))
                tab.setChecked(index == self.index or (is_answer and self.index == RUN))

    def _refresh_buttons(self) -> None:
        self._refresh_tabs()
        draft, is_asking = self.state.draft, self.index not in (RUN, RESULTS)
        self.back_button.setEnabled(self.index != DATA)
        self.way_button.setText(
            tr("Choose the method by hand") if draft.is_guided else tr("Guided fit")
        )
        self.way_button.setVisible(is_asking)
        self.knowledge_box.setChecked(draft.uses_knowledge)
        self.knowledge_box.setVisible(is_asking and not draft.is_guided)
        is_last = self.index == self._last_question and not draft.is_guided
        self.next_button.setText(tr("Run the fit") if is_last else tr("Next"))
        self.next_button.setEnabled(self.steps[self.index].is_complete())
        self.next_button.setVisible(self.index != RESULTS)
        result = self.state.result if self.index == RESULTS else None
        for final, applies in (
            (self.forecast_button, result),
            (self.export_button, result),
            (self.compare_button, result and not draft.is_guided),
            (self.what_if_button, result),
            (self.continue_button, result and result.posterior),
        ):
            final.setVisible(bool(applies))
        keys = ("Alt+Right", "Alt+Left") if self.isRightToLeft() else ("Alt+Left", "Alt+Right")
        for one, key in zip((self.back_button, self.next_button), keys, strict=True):
            one.setShortcut(QKeySequence(key))
