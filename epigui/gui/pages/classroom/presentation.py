"""The window's own pages, enlarged to fill the screen, so that nothing they show is left out."""

from PySide6.QtCore import QSizeF, Qt, QTimer
from PySide6.QtGui import QKeySequence, QPainter, QResizeEvent, QShortcut, QTransform
from PySide6.QtWidgets import QDialog, QFrame, QGraphicsScene, QGraphicsView, QMainWindow, QWidget

from epigui.core.base.messages import tr
from epigui.gui.pages.classroom.chosen_sliders import ChosenSliders
from epigui.gui.pages.classroom.lesson_session import LessonSession
from epigui.gui.shell.navigation import PAGES, PageStack
from epigui.gui.widgets.basic import Choice, button, column, holder, row
from epigui.gui.widgets.page import Page
from epigui.gui.widgets.plot_canvas import PlotCanvas

# The least room that a page is given, in lines of text. The rest of the screen enlarges it.
_ACROSS, _DOWN, _DOWN_WITH_LESSON = 46, 31, 36


class Presentation(QGraphicsView):
    """It takes the place of the window's central widget, and holds that until it is left."""

    def __init__(
        self, window: QMainWindow, pages: PageStack, lessons: LessonSession, *hidden: QWidget
    ) -> None:
        super().__init__()
        self._window, self._pages, self._hidden = window, pages, hidden
        self._lessons = lessons
        self._state, self.zoom = window.windowState(), 1.0
        self.page_choice = Choice({key: tr(title) for key, (title, _) in PAGES.items()})
        self.page_choice.setAccessibleName(tr("Page"))
        self.page_choice.setMinimumContentsLength(12)
        self.page_choice.chosen.connect(pages.show_page)
        self.sliders = ChosenSliders(pages.simulate)
        self.leave_button = button(tr("Leave (Esc)"), self._leave_soon)
        tools = row(self.page_choice, self.sliders.button, (self.sliders, 1), self.leave_button)
        tools.setContentsMargins(14, 4, 14, 0)
        central = window.takeCentralWidget()
        assert central is not None
        self._tools, self._central = holder(tools), central
        self.stage = holder(column(self._tools, (self._central, 1), spacing=0))
        self._central.show()
        # Dialogs and menus stay windows of their own.
        self.stage.setWindowFlag(Qt.WindowType.BypassGraphicsProxyWidget)
        self.setScene(QGraphicsScene(self))
        self._proxy = self.scene().addWidget(self.stage)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAcceptDrops(False)
        QShortcut(QKeySequence("Space"), self).activated.connect(self._play)
        pages.turned.connect(self._follow)
        lessons.changed.connect(self._fill)
        pages.services.theme.changed.connect(self._restyle)
        for part in hidden:
            part.hide()
        self._restyle()
        window.setCentralWidget(self)
        window.showFullScreen()
        # So that a page's dialog stays above the window, and blocks it.
        self.stage.winId()
        self.stage.windowHandle().setTransientParent(window.windowHandle())
        self.setFocus()
        self._follow()

    def _restyle(self) -> None:
        self._pages.services.theme.apply_style(self._tools)

    def _follow(self) -> None:
        self.page_choice.show_key(self._pages.key)
        self.sliders.offer(self._pages.key == "simulate")
        self._show_purposes(False)
        self._fill()

    def _show_purposes(self, is_shown: bool) -> None:
        for page in self._central.findChildren(Page):
            page.purpose.setVisible(is_shown)

    def _play(self) -> None:
        if self._pages.simulate.play.isVisible():
            self._pages.simulate.play.toggle()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fill()

    def _fill(self) -> None:
        line, least = self.fontMetrics().lineSpacing(), self.stage.minimumSizeHint()
        down = _DOWN_WITH_LESSON if self._lessons.lesson else _DOWN
        width, height = max(_ACROSS * line, least.width()), max(down * line, least.height())
        self.zoom = max(min(self.width() / width, self.height() / height), 1.0)
        self._proxy.resize(QSizeF(self.size()) / self.zoom)
        self.setSceneRect(self._proxy.geometry())
        self.setTransform(QTransform.fromScale(self.zoom, self.zoom))
        self._thicken(self.zoom)

    def _thicken(self, scale: float) -> None:
        """The lines of a plot keep their width under a zoom."""
        for canvas in self._central.findChildren(PlotCanvas):
            canvas.thicken(scale)

    def _leave_soon(self) -> None:
        QTimer.singleShot(0, self, self.leave)  # The click must first pass out of the scene.

    def leave(self) -> None:
        if self._window.centralWidget() is not self:
            return
        self._pages.turned.disconnect(self._follow)
        self._lessons.changed.disconnect(self._fill)
        self.sliders.close_down()
        self._thicken(1.0)
        self._show_purposes(True)
        self._window.takeCentralWidget()
        self._window.setCentralWidget(self._central)
        for part in (self._central, *self._hidden):
            part.show()
        for dialog in self.stage.findChildren(QDialog):  # They would be deleted with it.
            dialog.close()
        self._window.setWindowState(self._state)
        self.deleteLater()
