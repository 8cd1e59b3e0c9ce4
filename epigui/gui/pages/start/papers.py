"""On the Start page: the papers that one click replicates."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from epigui.core.base.messages import mark, tr
from epigui.core.replication.papers import AUTHORS, EGYPT, ESTIMATORS, IRAQ, TITLES
from epigui.core.replication.spec import QUICK_REPLICATES
from epigui.gui.widgets.basic import button, card, column, label, leading, row

_SUMMARIES = {
    IRAQ: mark("{authors}, on COVID-19 in Iraq; and then the guided fit."),
    EGYPT: mark("{authors}, on four waves of COVID-19 in Egypt."),
    ESTIMATORS: mark("{authors}: a simulation study, first with {count} replicates a cell."),
}


class PaperCards(QWidget):
    paper_chosen = Signal(str)
    own_data_chosen = Signal(str, QWidget)  # With the button that was pressed.

    def __init__(self) -> None:
        super().__init__()
        self.buttons: dict[str, QPushButton] = {}
        self.own_data_buttons: dict[str, QPushButton] = {}
        self.setLayout(row(*((self._card(paper), 1) for paper in TITLES), spacing=14))

    def _card(self, paper: str) -> QFrame:
        title = tr(TITLES[paper])
        replicate = button(tr("Replicate the paper"), partial(self.paper_chosen.emit, paper))
        own_data = button(tr("Do this with my data"), partial(self._choose_own_data, paper))
        for one in (replicate, own_data):
            one.setAccessibleDescription(title)
        self.buttons[paper], self.own_data_buttons[paper] = replicate, own_data
        text = tr(_SUMMARIES[paper]).format(authors=tr(AUTHORS[paper]), count=QUICK_REPLICATES)
        summary = label(text, "muted", wrap=True)
        summary.setAlignment(leading() | Qt.AlignmentFlag.AlignTop)
        heading = label(title, "heading", wrap=True)
        return card(column(heading, (summary, 1), replicate, own_data, spacing=6))

    def _choose_own_data(self, paper: str) -> None:
        self.own_data_chosen.emit(paper, self.own_data_buttons[paper])
