"""Finds what does not fit in a window as it now stands: `assert not layout_faults(window)`.

Scrolling down is no fault. Scrolling sideways is one, except in a table or a picture.
"""

import re
from itertools import combinations

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, QSizeF, Qt
from PySide6.QtGui import QFontMetricsF
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QApplication,
    QComboBox,
    QLabel,
    QLineEdit,
    QListWidget,
    QMenuBar,
    QScrollArea,
    QSplitterHandle,
    QStyle,
    QStyleOptionComboBox,
    QStyleOptionFrame,
    QStyleOptionViewItem,
    QTabBar,
    QTableView,
    QTextBrowser,
    QWidget,
)

from epigui.gui.widgets.model_view import Diagram
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.plot_canvas import PlotCanvas

# The least area inside the axes, in pixels: of a plot, and of one panel among several.
PLOT, PANEL = (160, 120), (60, 55)
_LEAST_LETTERS = 10  # Of a text that ends in "…".
_DIRECT = Qt.FindChildOption.FindDirectChildrenOnly
_WHOLES = (QAbstractScrollArea, QComboBox, QTabBar, QLineEdit, QMenuBar)


def settle_layout():
    """A change of size reaches the outer layouts one event at a time."""
    for _ in range(8):
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
    QApplication.processEvents()


def layout_faults(root):
    """Each fault is a line that starts with its kind: clipped, broken, overlap or squeezed."""
    settle_layout()
    settle_layout()
    return list(dict.fromkeys(_faults_within(root)))


def _name(widget):
    text = widget.text() if isinstance(widget, (QLabel, QAbstractButton, QLineEdit)) else ""
    parent = widget.parentWidget()
    while parent and type(parent).__module__.startswith("PySide6") and parent.parentWidget():
        parent = parent.parentWidget()
    title = (text or widget.accessibleName())[:50]
    return f"{type(widget).__name__} {title!r} in {type(parent).__name__}"


def _faults_within(widget):
    for kind, check in _CHECKS:
        if isinstance(widget, kind):
            yield from (f"{fault}: {_name(widget)}" for fault in check(widget))
    if isinstance(widget, QScrollArea) and widget.widget():
        yield from _faults_within(widget.widget())
    if isinstance(widget, _WHOLES):
        return
    children = [
        child
        for child in widget.findChildren(QWidget, options=_DIRECT)
        if child.isVisible() and not child.isWindow() and not isinstance(child, QSplitterHandle)
    ]
    areas = [(child, child.geometry()) for child in children]
    for child, area in areas:
        if not area.isEmpty() and not widget.rect().contains(area):
            yield f"clipped at {area.getRect()} of {widget.size().toTuple()}: {_name(child)}"
        yield from _faults_within(child)
    for (one, first), (other, second) in combinations(areas, 2):
        if first.intersects(second):
            yield f"overlap: {_name(one)} and {_name(other)}"


def _label(label):
    if not label.text().strip():
        return
    if label.wordWrap():
        if label.width() < label.minimumSizeHint().width():
            yield "clipped word"
        elif label.height() < label.heightForWidth(label.width()):
            yield "clipped lines"
    elif not QRect(label.rect()).contains(QRect(label.rect().topLeft(), label.sizeHint())):
        yield "clipped text"


def _button(button):
    if button.text():
        least, wraps = button.minimumSizeHint(), button.sizePolicy().hasHeightForWidth()
        height = button.heightForWidth(button.width()) if wraps else least.height()
        if button.width() < least.width() or button.height() < height:
            yield "clipped text"


def _line(widget, text, room):
    """Words may end in "…", where the whole is a click away. A number may not."""
    width = widget.fontMetrics().horizontalAdvance
    if width(text) <= room:
        return
    shown = widget.shown_text() if hasattr(widget, "shown_text") else text
    kept = shown.removesuffix("…")
    if isinstance(widget, NumberBox) or re.search(r"\d[.,-]?\|[.,-]?\d", _marked(text, kept)):
        yield f"clipped number {text!r}"
    elif width(shown) > room or len(kept) < _LEAST_LETTERS:
        yield f"clipped text {text!r}"


def _marked(text, kept):
    return f"{kept}|{text[len(kept) :]}"


def _line_edit(box):
    option = QStyleOptionFrame()
    box.initStyleOption(option)
    area = box.style().subElementRect(QStyle.SubElement.SE_LineEditContents, option, box)
    yield from _line(box, box.text() or box.placeholderText(), area.width() - 4)
    if area.height() < box.fontMetrics().height():
        yield "clipped height"


def _combo_box(box):
    option = QStyleOptionComboBox()
    box.initStyleOption(option)
    parts = QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField
    area = box.style().subControlRect(*parts, box)
    yield from _line(box, box.currentText() or box.placeholderText(), area.width())
    if area.height() < box.fontMetrics().height():
        yield "clipped height"


def _tabs(tabs):
    if tabs.sizeHint().width() > tabs.width():
        yield f"clipped tabs from {tabs.tabText(0)!r}"


def _scroll_area(area):
    is_picture = area.findChild(Diagram) and area.window().findChild(PlotCanvas) is None
    if (beyond := area.horizontalScrollBar().maximum()) and not is_picture:
        yield f"clipped sideways by {beyond}"


def _document(view):
    if view.horizontalScrollBar().maximum():
        yield "clipped sideways"
    block = view.document().begin()
    while block.isValid():
        lines, text = block.layout(), block.text()
        for start in (lines.lineAt(i).textStart() for i in range(1, lines.lineCount())):
            if re.fullmatch(r"\w\w|\d[.,]|[.,]\d", text[start - 1 : start + 1]):
                yield f"broken word {text[:start][-12:]!r} {text[start:][:12]!r}"
        block = block.next()


def _table(table):
    model, room, width = (
        table.model(),
        table.viewport().rect(),
        table.fontMetrics().horizontalAdvance,
    )
    if model is None or not model.rowCount():
        return
    first, last = max(table.rowAt(0), 0), table.rowAt(room.bottom())
    rows = range(first, model.rowCount() if last < 0 else last + 1)
    cover = getattr(table, "cover", None)
    ends = [table.columnAt(x) for x in (room.left(), room.right())]
    columns = range(model.columnCount()) if min(ends) < 0 else range(min(ends), max(ends) + 1)
    for column in columns:
        cells = QRect(table.columnViewportPosition(column), 0, table.columnWidth(column), 1)
        seen = (cells & room).translated(table.viewport().pos())
        if seen.isEmpty() or (cover and cover.isVisible() and cover.geometry().contains(seen)):
            continue
        for row in rows:
            text = str(model.index(row, column).data() or "")
            is_number = re.search(r"\d", text) and not re.search(r"[^\W\d]{2}", text)
            if is_number and (width(text) + 6 > cells.width() or seen.width() < cells.width()):
                yield f"clipped number {text!r}"
                break


def _plot(canvas):
    if canvas.figure is not None:
        siblings = canvas.parentWidget().findChildren(PlotCanvas, options=_DIRECT)
        least = PLOT if sum(one.isVisible() for one in siblings) == 1 else PANEL
        width, height = round(canvas.view.width()), round(canvas.view.height())
        if width < least[0] or height < least[1]:
            yield f"squeezed plot of {width}×{height}"
        areas = [_ink(text) for text in canvas.framing.frame.texts]
        if any(one.intersects(other) for one, other in combinations(areas, 2)):
            yield "overlap of the texts of the axes"
        if not all(map(QRectF(canvas.rect()).contains, areas)):
            yield "clipped text of an axis"


def _ink(text):
    font = QApplication.font()
    font.setPixelSize(int(text.size))
    size = QSizeF(QFontMetricsF(font).horizontalAdvance(text.text) - 1, 0.7 * text.size)
    area = QRectF(QPointF(), size.transposed() if text.is_vertical else size)
    area.moveCenter(QPointF(text.x, text.y))
    return area


def _list(view):
    """Where the text does not fit its row, Qt ends it in "…"."""
    for item in map(view.item, range(view.count() if view.wordWrap() else 0)):
        option = QStyleOptionViewItem()
        view.initViewItemOption(option)
        view.itemDelegate().initStyleOption(option, view.indexFromItem(item))
        option.rect = view.visualItemRect(item)
        area = view.style().subElementRect(QStyle.SubElement.SE_ItemViewItemText, option, view)
        room, wrap = area.adjusted(3, 0, -3, 0), Qt.TextFlag.TextWordWrap
        if view.fontMetrics().boundingRect(room, wrap, item.text()).height() > area.height():
            yield f"clipped entry {item.text()!r}"


_CHECKS = (
    (QLabel, _label),
    (QAbstractButton, _button),
    (QLineEdit, _line_edit),
    (QComboBox, _combo_box),
    (QTabBar, _tabs),
    (QScrollArea, _scroll_area),
    (QTextBrowser, _document),
    (QTableView, _table),
    (QListWidget, _list),
    (PlotCanvas, _plot),
)
