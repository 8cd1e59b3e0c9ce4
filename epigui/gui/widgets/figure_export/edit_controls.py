"""The titles and the ranges of the one figure that is being exported."""

import math

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QCheckBox

from epigui.core.base.direction import undirected
from epigui.core.base.messages import tr
from epigui.core.data.dataset import time_text
from epigui.gui.widgets.text_box import TextBox
from epigui.report.blocks import Figure
from epigui.report.figure_edits import LONGEST_TITLE, Drawable, Ends, FigureEdits, is_calendar
from epigui.report.scales import DAYS, Range, can_be_log, in_units, ranges_of


def _texts(ends: Range, is_calendar: bool = False, is_log: bool = False) -> Ends:
    """Rounded to what can be seen on the plot; dates outwards, to whole days."""
    if is_calendar:
        first = min(max(math.floor(ends[0]), DAYS[0]), DAYS[1] - 1)
        last = min(max(math.ceil(ends[1]), first + 1), DAYS[1])
        return time_text(first, True), time_text(last, True)
    span = ends[1] - ends[0]
    steps = (min(end, span) if is_log else span for end in ends)
    low, high = (
        f"{round(end, 2 - math.floor(math.log10(step))) + 0.0:.12g}"
        for end, step in zip(ends, steps, strict=True)
    )
    return low, high


def _title_box(text: str) -> TextBox:
    box = TextBox(undirected(text))
    box.setMaxLength(max(LONGEST_TITLE, len(box.text())))
    box.setCursorPosition(0)
    return box


class EditControls(QObject):
    """They give the `edits`, and are for their owner to place."""

    changed = Signal()

    def __init__(self, parent: QObject, figure: Drawable, zoomed: Drawable) -> None:
        super().__init__(parent)
        self._figure = figure
        self.title = _title_box(figure.title)
        self.x_title, self.y_title = (
            _title_box(getattr(figure, name, "")) for name in ("x_label", "y_label")
        )
        self.x_range, self.y_range = (TextBox(), TextBox()), (TextBox(), TextBox())
        self.log = QCheckBox(tr("Log scale"))
        for box in (*self.x_range, *self.y_range):
            box.setLayoutDirection(Qt.LayoutDirection.LeftToRight)
            box.setMaxLength(40)
            box.setPlaceholderText(tr("Automatic"))
            box.editingFinished.connect(self.changed)
        for box in (self.title, self.x_title, self.y_title):
            box.textEdited.connect(self.changed)
        if isinstance(figure, Figure) and isinstance(zoomed, Figure):
            self.log.setChecked(figure.log_y)
            self.log.setEnabled(can_be_log(figure))
            if zoomed is not figure and not figure.panels:
                self._start_from(zoomed)
        self.log.toggled.connect(self._change_scale)

    def _start_from(self, zoomed: Figure) -> None:
        x_range, y_range = ranges_of(zoomed)
        texts = (
            *_texts(x_range, is_calendar(zoomed)),
            *_texts(in_units(zoomed, y_range), is_log=zoomed.log_y),
        )
        for box, text in zip((*self.x_range, *self.y_range), texts, strict=True):
            box.setText(text)

    def _change_scale(self) -> None:
        self.y_range[0].clear()  # A log scale cannot start at zero, and a plain one should.
        self.changed.emit()

    @property
    def edits(self) -> FigureEdits:
        if not isinstance(self._figure, Figure):
            return FigureEdits(self.title.text())
        (left, right), (bottom, top) = self.x_range, self.y_range
        return FigureEdits(
            self.title.text(),
            self.x_title.text(),
            self.y_title.text(),
            (left.text(), right.text()),
            (bottom.text(), top.text()),
            self.log.isChecked(),
        )
