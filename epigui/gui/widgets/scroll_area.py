"""An area that scrolls down when its content is too tall, and is never narrower than it."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QScrollArea, QWidget

from epigui.gui.widgets.sizing import scaled

_LEAST_HEIGHT = 48


class ScrollArea(QScrollArea):
    def __init__(self, content: QWidget, sideways: bool = False) -> None:
        """The outermost area of a window may also scroll `sideways`, as a last resort."""
        super().__init__()
        self._content, self._sideways = content, sideways
        self._least_width = 0
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidget(content)

    def minimumSizeHint(self) -> QSize:
        around = self.verticalScrollBar().sizeHint().width() + 2 * self.frameWidth()
        width = 0 if self._sideways else self._content.minimumSizeHint().width()
        return QSize(width + around, scaled(_LEAST_HEIGHT))

    def sizeHint(self) -> QSize:
        """Its room comes from the layout's stretch. To wish for more would make others scroll."""
        return self.minimumSizeHint()

    def event(self, event: QEvent) -> bool:
        kind = event.type()
        if kind == QEvent.Type.Show and (layout := self._content.layout()):
            layout.invalidate()  # Qt loses the resize that a scroll bar causes on the way in.
        if kind in (QEvent.Type.LayoutRequest, QEvent.Type.Show):
            before, self._least_width = self._least_width, self.minimumSizeHint().width()
            if self._least_width != before:  # Otherwise a drag would lay out the whole page.
                self.updateGeometry()
        return super().event(event)


def overflow(widget: QWidget) -> int:
    """By how much the areas around a widget are too short for what they hold."""
    total, parent = 0, widget.parentWidget()
    while parent:
        if isinstance(parent, QScrollArea) and (content := parent.widget()):
            total += max(content.height() - parent.viewport().height(), 0)
        parent = None if parent.isWindow() else parent.parentWidget()
    return total
