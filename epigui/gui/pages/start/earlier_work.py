"""On the Start page: work to recover after a crash, and recent projects."""

from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QWidget

from epigui.core.base.messages import message, tr
from epigui.gui.shell import recovery
from epigui.gui.shell.errors import confirm
from epigui.gui.shell.project_files import ProjectFiles
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, button, clear, column, holder, label, row, set_tip

_MOST_SHOWN = 4
_WIDEST = 190


class EarlierWork(QWidget):
    def __init__(self, files: ProjectFiles) -> None:
        super().__init__()
        self._files = files
        self._copy: Path | None = None
        self.banner = Banner()
        self.recover_button = button(tr("Recover"), self._recover, primary=True)
        self.discard_button = button(tr("Discard"), self._discard)
        self.recent_buttons: list[QPushButton] = []
        self._offer = holder(row((self.banner, 1), self.recover_button, self.discard_button))
        self._recent = row(spacing=6)
        self.setLayout(column(self._offer, self._recent))
        files.listed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self._copy = next(iter(recovery.left_behind()), None)
        self._offer.setVisible(self._copy is not None)
        if self._copy:
            origin = recovery.origin_of(self._copy)
            offer = message(
                "recoverable",
                "EpiGUI did not close normally. Unsaved work on “{name}” from {time} was kept.",
                name=origin.stem if origin else tr("Untitled"),
                time=f"{datetime.fromtimestamp(self._copy.stat().st_mtime):%Y-%m-%d %H:%M}",
            )
            self.banner.show_messages([offer], "warning")
        clear(self._recent)
        self.recent_buttons = [self._button(path) for path in self._files.recent[:_MOST_SHOWN]]
        if self.recent_buttons:
            self._recent.addLayout(
                row(label(tr("Recent projects"), "muted"), *self.recent_buttons, STRETCH)
            )

    def _button(self, path: Path) -> QPushButton:
        name = self.fontMetrics().elidedText(path.stem, Qt.TextElideMode.ElideMiddle, _WIDEST)
        widget = button(name.replace("&", "&&"), partial(self._files.open, path))
        set_tip(widget, str(path))
        return widget

    def _recover(self) -> None:
        if self._copy:
            self._files.recover(self._copy)

    def _discard(self) -> None:
        if self._copy and confirm(self, tr("Delete this unsaved work for good?")):
            recovery.discard(self._copy)
            self._refresh()
