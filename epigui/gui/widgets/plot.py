"""A figure on a card, with its title, tools and legend."""

from dataclasses import replace
from itertools import zip_longest

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QToolButton

from epigui.core.base.messages import tr
from epigui.gui.shell.services import Services
from epigui.gui.widgets.basic import column, label, row, set_tip
from epigui.gui.widgets.figure_export.dialog import FigureExport
from epigui.gui.widgets.least_plot import least_plot_size
from epigui.gui.widgets.plot_canvas import PlotCanvas
from epigui.gui.widgets.plot_legend import PlotLegend
from epigui.report.blocks import Figure
from epigui.report.figure_edits import with_each_plot, without_series
from epigui.report.scales import can_be_log

_MANY_PANELS = 9
_MARGIN = 12
_LEGEND_SHARE = 0.25  # Of the card's height, at most.


class Plot(QFrame):
    def __init__(self, services: Services) -> None:
        super().__init__()
        self.setObjectName("card")
        self._services = services
        self.figure: Figure | None = None
        self._hidden: set[str] = set()
        self.canvas = PlotCanvas(services.theme)
        self.panels = [self.canvas]  # More are made as figures need them.
        self._grid = QGridLayout()
        self._grid.setSpacing(0)
        if self.isRightToLeft():  # Panels share the axis on their left, so they are not mirrored.
            self._grid.setOriginCorner(Qt.Corner.TopRightCorner)
        self._places: list[tuple[int, int]] = []
        self.shown: Figure | None = None  # Without what is hidden, on the chosen scale.
        self.title = label(role="heading", wrap=True)
        self.log_button = self._tool(tr("Log scale"), "math-log")
        self.log_button.setCheckable(True)
        self.log_button.toggled.connect(self._refresh)
        self.all_button = self._tool(
            tr("Show everything (Home). The wheel zooms; dragging pans."), "fit-to-screen-outline"
        )
        self.all_button.clicked.connect(self.show_all)
        self.save_button = self._tool(tr("Export this figure…"), "download")
        self.save_button.clicked.connect(self._export)
        self.legend = PlotLegend(services.theme)
        self.legend.clicked.connect(self._toggle)
        tools = row((self.title, 1), self.log_button, self.all_button, self.save_button, spacing=2)
        self.setLayout(column(tools, (self._grid, 1), self.legend, margin=_MARGIN, spacing=4))
        self._refresh()

    def _tool(self, text: str, icon: str) -> QToolButton:
        tool = QToolButton()
        tool.setAccessibleName(text)
        tool.setIconSize(tool.iconSize() * 1.25)
        set_tip(tool, text)
        self._services.theme.set_icon(tool, icon)
        return tool

    def show_figure(self, figure: Figure | None) -> None:
        self.figure = figure
        self._refresh()

    def reserve(self, panels: int) -> None:
        """Canvases are slow to make, so a page that will need several can ask early."""
        while len(self.panels) < panels:
            self.panels.append(PlotCanvas(self._services.theme))
            self._grid.addWidget(self.panels[-1], 0, 0)
            self.panels[-1].hide()

    def _refresh(self) -> None:
        figure = self.figure
        for tool in (self.log_button, self.all_button, self.save_button):
            tool.setEnabled(figure is not None)
        self.title.setText(figure.title if figure else "")
        self.legend.show_figure(figure, self._hidden)
        has_scale = figure is not None and can_be_log(figure)
        self.log_button.setEnabled(has_scale)
        self.shown = figure and replace(
            without_series(figure, self._hidden), log_y=has_scale and self.log_button.isChecked()
        )
        rows = (self.shown and self.shown.panels) or ((self.shown,),)
        cells = {(i, j): one for i, row in enumerate(rows) for j, one in enumerate(row)}
        self.reserve(len(cells))
        if self._places != list(cells):
            self._places = list(cells)
            for canvas, place in zip_longest(self.panels, self._places):
                self._grid.addWidget(canvas, *(place or (0, 0)))
                canvas.setVisible(place is not None)
        for canvas, one in zip(self.panels, cells.values(), strict=False):
            canvas.use_hairlines(len(cells) > _MANY_PANELS)
            canvas.setMinimumSize(least_plot_size(one, len(cells)))
            canvas.show_figure(one)

    def show_all(self) -> None:
        for canvas in self.panels[: len(self._places)]:
            canvas.show_all()

    def resizeEvent(self, event: QResizeEvent) -> None:
        width = self.contentsRect().width() - 2 * _MARGIN
        self.legend.fit_in(width, int(_LEGEND_SHARE * self.height()))
        super().resizeEvent(event)

    def _toggle(self, name: str) -> None:
        self._hidden ^= {name}
        self._refresh()

    def _export(self) -> None:
        """As it is in view."""
        if self.shown is None:
            return
        canvases = (canvas for canvas in self.panels if canvas.figure)
        zoomed = with_each_plot(self.shown, lambda plot: next(canvases).with_zoom(plot))
        FigureExport(self, self._services, zoomed, self.shown).open()
