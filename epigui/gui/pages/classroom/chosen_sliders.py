"""While presenting, a few ticked sliders can take the place of the Simulate page's controls."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QGridLayout, QMenu, QPushButton, QWidget

from epigui.core.base.messages import tr
from epigui.gui.pages.simulate.model_panel import parameter_rows
from epigui.gui.pages.simulate.page import SimulatePage
from epigui.gui.widgets.basic import clear
from epigui.gui.widgets.parameter_row import ParameterRow

_MOST_ACROSS = 2


class ChosenSliders(QWidget):
    def __init__(self, page: SimulatePage) -> None:
        super().__init__()
        self._page, self._lab, self._is_offered = page, page.lab, False
        self.rows: dict[str, ParameterRow] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(14, 0, 14, 0)
        self._grid.setHorizontalSpacing(28)
        self.button = QPushButton(tr("Sliders"))
        self.button.setProperty("menu", True)
        self.button.setMenu(QMenu(self.button))
        self._lab.replaced.connect(self._build)
        self._lab.changed.connect(self._follow)

    def offer(self, is_offered: bool) -> None:
        self._is_offered = is_offered
        self._build()

    def _build(self) -> None:
        clear(self._grid)
        menu, every = self.button.menu(), parameter_rows(self._lab)
        chosen = self._lab.sliders if self._is_offered else ()
        self.rows = {name: line for name, line in every.items() if name in chosen}
        menu.clear()
        titles = {name: line.slider.accessibleName() for name, line in every.items()}
        for name, title in {"": tr("All the controls"), **titles}.items():
            action = menu.addAction(title.replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(name in self.rows if name else not self.rows)
            action.triggered.connect(partial(self._toggle, name))
        for place, line in enumerate(self.rows.values()):
            self._grid.addWidget(line, *divmod(place, _MOST_ACROSS))
        self.button.setVisible(self._is_offered)
        self._page.side.setVisible(not self.rows)

    def _toggle(self, name: str, *_: object) -> None:
        self._lab.sliders = tuple(sorted({*self.rows} ^ {name})) if name else ()
        QTimer.singleShot(0, self, self._build)  # The menu must outlive its own signal.

    def _follow(self) -> None:
        for name, line in self.rows.items():
            line.follow(self._lab.value(name))

    def close_down(self) -> None:
        self._lab.replaced.disconnect(self._build)
        self._lab.changed.disconnect(self._follow)
        self._page.side.show()
