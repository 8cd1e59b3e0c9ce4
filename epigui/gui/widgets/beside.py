"""A card of settings beside what they govern. Each scrolls by itself."""

from PySide6.QtCore import QEvent, QSize
from PySide6.QtWidgets import QBoxLayout, QLayout, QWidget

from epigui.gui.widgets.basic import SPACING, card, column, holder, row, scrolling
from epigui.gui.widgets.scroll_area import ScrollArea
from epigui.gui.widgets.sizing import scaled

_STACKED_HEIGHT = 320
_ANY_WIDTH = 16_777_215  # Qt's own limit.


def panel(layout: QLayout) -> QWidget:
    """A card whose content scrolls."""
    return card(column(scrolling(layout)), margin=0)


class Beside(ScrollArea):
    """Where even the least widths of the two do not fit, the side goes above."""

    def __init__(self, side: QWidget, main: QWidget | QLayout, width: int, share: int = 1) -> None:
        """The side takes `share` times the main part's width, up to `width`; more if it must."""
        self._side, self._width = side, width
        self._main = scrolling(main) if isinstance(main, QLayout) else main
        self._layout = row((side, share), (self._main, 1))
        super().__init__(holder(self._layout))

    def _least_widths(self) -> list[int]:
        return [part.minimumSizeHint().width() for part in (self._side, self._main)]

    def minimumSizeHint(self) -> QSize:
        width = max(self._least_widths()) + self.verticalScrollBar().sizeHint().width()
        return QSize(width, super().minimumSizeHint().height())

    def _arrange(self) -> None:
        side, main = self._least_widths()
        bar = 0 if self.verticalScrollBar().maximum() == 0 else self.verticalScrollBar().width()
        is_stacked, way = side + SPACING + main > self.width() - bar, QBoxLayout.Direction
        wanted = way.TopToBottom if is_stacked else way.LeftToRight
        if self._layout.direction() != wanted:
            self._layout.setDirection(wanted)
            for part in (self._side, self._main):
                part.setMinimumHeight(scaled(_STACKED_HEIGHT) if is_stacked else 0)
        self._side.setMaximumWidth(_ANY_WIDTH if is_stacked else max(scaled(self._width), side))

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize, QEvent.Type.Show):
            self._arrange()
        return super().event(event)
