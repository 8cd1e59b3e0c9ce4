"""The Simulate page's run on the whole screen, with only the chosen sliders."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QGridLayout, QMenu, QPushButton, QWidget

from epigui.core.base.messages import tr
from epigui.gui.pages.classroom.lesson_bar import LessonBar
from epigui.gui.pages.classroom.lesson_session import LessonSession
from epigui.gui.pages.simulate.model_panel import parameter_rows
from epigui.gui.pages.simulate.play import PlayView
from epigui.gui.shell.services import Services
from epigui.gui.state.lab import Lab
from epigui.gui.widgets.basic import button, clear, column, row
from epigui.gui.widgets.key_figures import KeyFigures
from epigui.gui.widgets.parameter_row import ParameterRow
from epigui.report.results.simulation import key_figures

_LARGE = """
QWidget { font-size: 14pt; }
QLabel[role="heading"], QLabel[role="symbol"] { font-size: 16pt; }
QLabel[role="figure"] { font-size: 24pt; }
QSlider { min-height: 30px; }
QSlider::groove:horizontal { height: 8px; border-radius: 4px; }
QSlider::handle:horizontal { width: 22px; margin: -9px 0; border-radius: 13px; }
"""
_MOST_ACROSS = 3


class Presentation(QWidget):
    def __init__(
        self, window: QWidget, services: Services, lab: Lab, lessons: LessonSession
    ) -> None:
        super().__init__(window, Qt.WindowType.Window)
        self.setWindowTitle("EpiGUI")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._services, self._lab = services, lab
        self.view, self.figures = PlayView(services, lab), KeyFigures()
        self.view.key = "present"
        self.view.plot.canvas.enlarge(2.3)
        self.view.plot.hide_heading()
        for part in (self.view.scale, *(detail for _, _, detail in self.figures.cards)):
            part.hide()
        self.view.shown.connect(self._show_figures)
        self.rows: dict[str, ParameterRow] = {}
        self._sliders = QGridLayout()
        self._sliders.setHorizontalSpacing(28)
        self.sliders_button = QPushButton(tr("Sliders"))
        self.sliders_button.setProperty("menu", True)
        self.sliders_button.setMenu(QMenu(self))
        self.leave_button = button(tr("Leave (Esc)"), self.close)
        tools = column(self.leave_button, self.sliders_button, spacing=4)
        self.lesson = LessonBar(lessons)
        top = row((self.figures, 1), tools)
        self.setLayout(column(top, (self.view, 1), self._sliders, self.lesson, margin=16))
        for keys, action in (("Esc", self.close), ("F5", self.close), ("Space", self.view.toggle)):
            QShortcut(QKeySequence(keys), self).activated.connect(action)
        lab.replaced.connect(self._build)
        lab.changed.connect(self._follow)
        lessons.placed.connect(self._follow_lesson)
        services.theme.apply_style(self)
        self.setStyleSheet(self.styleSheet() + _LARGE)
        self._build()
        self._follow()

    def _build(self) -> None:
        clear(self._sliders)
        menu, every = self.sliders_button.menu(), parameter_rows(self._lab)
        chosen = [name for name in every if name in self._lab.sliders] or list(every)[:2]
        self.rows = {name: every[name] for name in chosen}
        menu.clear()
        for name, line in every.items():
            action = menu.addAction(line.slider.accessibleName().replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(name in chosen)
            action.triggered.connect(partial(self._toggle, name))
        for place, line in enumerate(self.rows.values()):
            line.box.setFixedWidth(130)
            self._sliders.addWidget(line, *divmod(place, _MOST_ACROSS))

    def _toggle(self, name: str, *_: object) -> None:
        self._lab.sliders = tuple(sorted({*self.rows} ^ {name})) or (name,)
        QTimer.singleShot(0, self, self._build)  # The menu must outlive its own signal.

    def _follow(self) -> None:
        for name, line in self.rows.items():
            line.follow(self._lab.value(name))
        self.view.refresh()

    def _show_figures(self) -> None:
        if result := self.view.exported():
            self.figures.show_figures(key_figures(result))
        else:
            self.figures.show_nothing()

    def _follow_lesson(self, page: str, view: str) -> None:
        if page != "simulate" or view not in ("curves", "play"):
            self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._lab.changed.disconnect(self._follow)
        self._services.jobs.cancel(self.view.key)
        super().closeEvent(event)
