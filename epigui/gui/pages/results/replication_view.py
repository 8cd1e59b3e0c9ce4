"""A replication on the Results page: one of its tables or figures at a time."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from epigui.core.base.messages import tr
from epigui.core.base.progress import Progress
from epigui.core.replication.papers import SUMMARY
from epigui.core.replication.spec import PAPER_REPLICATES, Replication
from epigui.gui.shell.services import Services
from epigui.gui.widgets.basic import (
    Choice,
    button,
    card,
    column,
    label,
    row,
    set_tip,
    tool,
)
from epigui.gui.widgets.document_view import BlockText
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.plot import Plot
from epigui.report.blocks import Block, Figure
from epigui.report.results.replications.describing import findings_of, opening_blocks
from epigui.report.results.replications.exhibits import PaperExhibit


@dataclass(frozen=True, eq=False)
class Contents:
    result: Replication
    opening: tuple[Block, ...]
    exhibits: dict[str, PaperExhibit]


def contents_of(result: Replication, _: Progress) -> Contents:
    findings = findings_of(result)
    exhibits = {one.key: one for one in findings.exhibits}
    return Contents(result, tuple(opening_blocks(result, findings)), exhibits)


class ReplicationView(QWidget):
    own_data_chosen = Signal(str, QWidget)  # The paper, and the button that was pressed.
    full_study_chosen = Signal(object)

    def __init__(self, services: Services) -> None:
        super().__init__()
        self.contents: Contents | None = None
        self._key = SUMMARY
        self.choice = Choice()
        self.choice.setMinimumContentsLength(24)
        self.choice.setAccessibleName(tr("Table or figure"))
        self.choice.chosen.connect(self.show_exhibit)
        self.previous_button = tool("", tr("Previous table or figure"), partial(self._turn, -1))
        self.next_button = tool("", tr("Next table or figure"), partial(self._turn, 1))
        back, onward = ("right", "left") if self.isRightToLeft() else ("left", "right")
        services.theme.set_icon(self.previous_button, f"chevron-{back}")
        services.theme.set_icon(self.next_button, f"chevron-{onward}")
        self.own_data_button = button(tr("Do this with my data"), self._choose_own_data)
        full = tr("Run all {count} replicates").format(count=PAPER_REPLICATES)
        self.full_button = button(full, self._choose_full_study)
        set_tip(self.full_button, tr("It takes some minutes. If cancelled, it goes on next time."))
        self.remark = label(wrap=True)
        self.text, self.plot = BlockText(services.theme), Plot(services)
        self._text_card, self._shown = card(column(self.text), 10), QStackedWidget()
        for widget in (self._text_card, self.plot):
            self._shown.addWidget(widget)
        turning = row((self.choice, 1), self.previous_button, self.next_button, spacing=4)
        controls = Flow((turning, 1), self.own_data_button, self.full_button, spacing=6)
        self.setLayout(column(controls, self.remark, (self._shown, 1), spacing=6))
        self.show_contents(None)

    def show_contents(self, contents: Contents | None) -> None:
        """None clears it, for another replication."""
        self.contents = contents
        self.setEnabled(contents is not None)
        names = {key: one.name for key, one in contents.exhibits.items()} if contents else {}
        self.choice.set_options({SUMMARY: tr("Summary"), **names})
        result = contents.result if contents else None
        is_short = bool(result and result.study and result.spec.replicates < PAPER_REPLICATES)
        self.full_button.setVisible(is_short)
        self.show_exhibit(self._key if contents else SUMMARY)

    def show_exhibit(self, key: str) -> None:
        """Also one of a replication that is still being described."""
        exhibit = self.contents.exhibits.get(key) if self.contents else None
        self._key = key if exhibit or self.contents is None else SUMMARY
        self.choice.show_key(self._key)
        self.previous_button.setEnabled(self.choice.currentIndex() > 0)
        self.next_button.setEnabled(self.choice.currentIndex() < self.choice.count() - 1)
        hint = tr("Choose a table or figure in the list, or go through them with the arrows.")
        self.remark.setText(exhibit.remark if exhibit else hint)
        self.remark.setVisible(bool(self.remark.text()))
        if exhibit and isinstance(exhibit.block, Figure):
            self._shown.setCurrentWidget(self.plot)
            self.plot.show_figure(exhibit.block)
            self.plot.show_all()
            return
        opening = self.contents.opening if self.contents else ()
        self._shown.setCurrentWidget(self._text_card)
        self.text.show_blocks((exhibit.block,) if exhibit else opening)
        self.text.verticalScrollBar().setValue(0)

    def _turn(self, way: int) -> None:
        self.choice.setCurrentIndex(self.choice.currentIndex() + way)
        self.show_exhibit(self.choice.key)

    def _choose_own_data(self) -> None:
        if self.contents:
            self.own_data_chosen.emit(self.contents.result.spec.paper, self.own_data_button)

    def _choose_full_study(self) -> None:
        if self.contents:
            self.full_study_chosen.emit(self.contents.result)
