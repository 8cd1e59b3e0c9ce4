"""A row that goes on in another line when it runs out of width."""

from dataclasses import dataclass

from PySide6.QtCore import QEvent, QRect, QSize
from PySide6.QtWidgets import QLayout, QSizePolicy, QStyle, QWidget

from epigui.gui.widgets.basic import SPACING, Stretched, holder

_BETWEEN_LINES = 6
_LAYOUT_EVENTS = (QEvent.Type.LayoutRequest, QEvent.Type.Show, QEvent.Type.Resize)


@dataclass
class _Cell:
    widget: QWidget
    share: int
    is_trailing: bool  # It comes after a STRETCH, and so keeps to the far end.
    width: int = 0

    def height(self) -> int:
        widget = self.widget
        wanted = max(widget.heightForWidth(self.width), 0) or widget.sizeHint().height()
        return min(max(wanted, widget.minimumHeight()), widget.maximumHeight())


def _least_width(widget: QWidget) -> int:
    return widget.minimumWidth() or widget.minimumSizeHint().width()


def _wanted_width(widget: QWidget) -> int:
    return min(max(widget.sizeHint().width(), _least_width(widget)), widget.maximumWidth())


class Flow(QWidget):
    """Takes what `row` takes. A nested row stays together.

    It places its widgets itself, because PySide loses track of the items of a layout in Python.
    """

    def __init__(self, *items: Stretched, spacing: int = SPACING) -> None:
        super().__init__()
        self._cells: list[_Cell] = []
        self._spacing = spacing
        self._heights: dict[int, int] = {}  # By width. Qt asks for the same many times over.
        policy = QSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)
        self.show_items(*items)

    def show_items(self, *items: Stretched) -> None:
        """Widgets that it held, and that are not among these, are deleted."""
        before, is_trailing = [cell.widget for cell in self._cells], False
        cells = []
        for entry in items:
            item, share = entry if isinstance(entry, tuple) else (entry, 0)
            if isinstance(item, str):
                is_trailing = True
                continue
            widget = holder(item) if isinstance(item, QLayout) else item
            cells.append(_Cell(widget, share, is_trailing))
            if widget not in before:
                widget.setParent(self)
                if self.isVisible():
                    widget.show()
        self._cells = cells
        for widget in set(before) - {cell.widget for cell in cells}:
            widget.hide()
            widget.deleteLater()
        self._heights.clear()
        self.updateGeometry()
        self._place()

    def _shown(self) -> list[_Cell]:
        return [cell for cell in self._cells if not cell.widget.isHidden()]

    def _spare(self, line: list[_Cell], width: int) -> int:
        return width - sum(cell.width for cell in line) - self._spacing * (len(line) - 1)

    def _lines(self, width: int) -> list[list[_Cell]]:
        lines: list[list[_Cell]] = []
        for cell in self._shown():
            cell.width = min(_wanted_width(cell.widget), width)
            if lines and self._spare([*lines[-1], cell], width) >= 0:
                lines[-1].append(cell)
            else:
                lines.append([cell])
        for line in lines:
            spare, shares = self._spare(line, width), sum(cell.share for cell in line)
            for cell in line:
                grown = cell.width + spare * cell.share // max(shares, 1)
                cell.width = min(grown, cell.widget.maximumWidth())
        return lines

    def _place(self) -> None:
        top = 0
        for line in self._lines(self.width()):
            heights = [cell.height() for cell in line]
            left, gap = 0, self._spare(line, self.width())
            for cell, height in zip(line, heights, strict=True):
                area = QRect(left, top + (max(heights) - height) // 2, cell.width, height)
                area.translate(gap if cell.is_trailing else 0, 0)
                cell.widget.setGeometry(
                    QStyle.visualRect(self.layoutDirection(), self.rect(), area)
                )
                left += cell.width + self._spacing
            top += max(heights) + _BETWEEN_LINES

    def heightForWidth(self, width: int) -> int:
        if width not in self._heights:
            heights = [max(cell.height() for cell in line) for line in self._lines(width)]
            self._heights[width] = sum(heights) + _BETWEEN_LINES * max(len(heights) - 1, 0)
        return self._heights[width]

    def sizeHint(self) -> QSize:
        widths = [_wanted_width(cell.widget) for cell in self._shown()]
        width = sum(widths) + self._spacing * max(len(widths) - 1, 0)
        return QSize(width, self.heightForWidth(width))

    def minimumSizeHint(self) -> QSize:
        width = max((_least_width(cell.widget) for cell in self._shown()), default=0)
        return QSize(width, self.sizeHint().height())

    def event(self, event: QEvent) -> bool:
        if (kind := event.type()) in _LAYOUT_EVENTS:
            if kind != QEvent.Type.Resize:
                self._heights.clear()
                self.updateGeometry()
            self._place()
        return super().event(event)
