"""The last step: the verdict, what to do about it, and the result."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QPushButton

from epigui.core.base.messages import tr
from epigui.core.estimators.verdict import DOUBTFUL, LEVELS, SOUND, UNUSABLE
from epigui.gui.pages.fit.remedies import remedies_for, second_thoughts
from epigui.gui.pages.fit.step import WizardState, WizardStep
from epigui.gui.shell.services import Services
from epigui.gui.widgets.basic import (
    STRETCH,
    button,
    label,
    scrolled,
    set_style_flag,
)
from epigui.gui.widgets.document_view import DocumentView
from epigui.gui.widgets.flow import Flow
from epigui.report.results.any_fit import describe_fit

_COLOURS = {SOUND: "success", DOUBTFUL: "warning", UNUSABLE: "error"}


class ResultsStep(WizardStep):
    remedy_chosen = Signal(object)

    def __init__(self, services: Services, state: WizardState) -> None:
        super().__init__(services, state)
        self.verdict = label(role="verdict")
        self.verdict.setProperty("level", "note")
        self.remedy_buttons: list[QPushButton] = []
        self._top = Flow()
        self.again_button = QPushButton(tr("Fit again"))
        self.again_button.setProperty("menu", True)
        self.again_menu = QMenu(self.again_button)
        self.again_button.setMenu(self.again_menu)
        self.view = DocumentView(services)
        self._show_remedies()
        self.setLayout(scrolled(self._top, (self.view, 1)))

    def _show_remedies(self) -> None:
        self._top.show_items(self.verdict, *self.remedy_buttons, STRETCH, self.again_button)

    def enter(self) -> None:
        result, draft = self.state.result, self.state.draft
        self.view.show_document(describe_fit(result) if result else None)
        self.view.text.verticalScrollBar().setValue(0)  # The answer is at the top.
        self.again_menu.clear()
        self.remedy_buttons = []
        if result is None:
            self._show_remedies()
            return
        self.verdict.setText(tr(LEVELS[result.verdict.level]))
        set_style_flag(self.verdict, "level", _COLOURS[result.verdict.level])
        for remedy in remedies_for(draft, result):
            self.remedy_buttons.append(
                button(remedy.title, partial(self.remedy_chosen.emit, remedy))
            )
        self._show_remedies()
        for remedy in second_thoughts(draft, result):
            self.again_menu.addAction(remedy.title, partial(self.remedy_chosen.emit, remedy))
        self.again_button.setVisible(not self.again_menu.isEmpty())
