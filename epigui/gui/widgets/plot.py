"""A figure on a card, with its title, tools and legend."""

from dataclasses import replace
from html import escape
from itertools import zip_longest

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QToolButton

from epigui.core.base.direction import isolated
from epigui.core.base.messages import number, tr
from epigui.gui.shell.saving import save_figure
from epigui.gui.shell.services import Services
from epigui.gui.widgets.basic import column, html_direction, label, row, set_tip
from epigui.gui.widgets.least_plot import least_plot_size
from epigui.gui.widgets.plot_canvas import PlotCanvas
from epigui.report.blocks import Figure, Layer
from epigui.report.palette import MAP_COLOURS, OPACITY
from epigui.report.scales import extent

_MANY_PANELS = 9
_SWATCHES = {"line": "▬", "thin": "─", "dashed": "╍", "points": "●", "rings": "○", "rule": "┆"}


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
        self.save_button = self._tool(tr("Save as PNG, SVG or PDF"), "download")
        self.save_button.clicked.connect(self._save)
        self.legend = label(wrap=True)
        self.legend.setTextFormat(Qt.TextFormat.RichText)
        self.legend.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.legend.setTextInteractionFlags(
            Qt.TextInteractionFlag.LinksAccessibleByMouse
            | Qt.TextInteractionFlag.LinksAccessibleByKeyboard
        )
        set_tip(self.legend, tr("Click a name to hide or show it."))
        self.legend.linkActivated.connect(self._toggle)
        tools = row((self.title, 1), self.log_button, self.all_button, self.save_button, spacing=2)
        self.setLayout(column(tools, (self._grid, 1), self.legend, margin=12, spacing=4))
        services.theme.changed.connect(self._write_legend)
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
        self._write_legend()
        is_map = figure is not None and any(layer.kind == "map" for layer in figure.layers)
        has_scale = figure is not None and not (is_map or figure.panels or figure.y_ticks)
        self.log_button.setEnabled(has_scale)
        self.shown = figure and replace(
            self._visible(figure), log_y=has_scale and self.log_button.isChecked()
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

    def _visible(self, figure: Figure) -> Figure:
        hidden = self._hidden
        groups = {la.group for la in figure.layers if la.label in hidden and la.kind == "line"} - {
            ""
        }
        layers = tuple(
            la for la in figure.layers if la.label not in hidden and la.group not in groups
        )
        panels = tuple(tuple(one and self._visible(one) for one in row) for row in figure.panels)
        return replace(figure, layers=layers, panels=panels)

    def show_all(self) -> None:
        for canvas in self.panels[: len(self._places)]:
            canvas.show_all()

    def _write_legend(self) -> None:
        layers = self.figure.legend() if self.figure else ()
        entries = (self._entry(i, layer) for i, layer in enumerate(layers))
        self.legend.setText(f'<p dir="{html_direction()}">{" &nbsp; &nbsp; ".join(entries)}</p>')

    def _entry(self, index: int, layer: Layer) -> str:
        if layer.z is not None:
            scale = "".join(f'<span style="color:{colour}">██</span>' for colour in MAP_COLOURS)
            low, high = extent([layer.z])
            return f"{escape(layer.label)}: " + isolated(
                f"{number(low, 3)} {scale} {number(high, 3)}"
            )
        theme, is_hidden = self._services.theme, layer.label in self._hidden
        colour = theme.series_colour(layer.colour)
        colour.setAlphaF(min(OPACITY.get(layer.kind, 1.0) * 1.4, 1.0))
        swatch = theme["border"] if is_hidden else colour.name(colour.NameFormat.HexArgb)
        text = escape(isolated(layer.label) if self.isRightToLeft() else layer.label).replace(
            " ", "&nbsp;"
        )
        return (
            f'<a href="{index}" style="text-decoration:none; '
            f'color:{theme["disabled" if is_hidden else "text"]}">'
            f'<span style="color:{swatch}">{_SWATCHES.get(layer.kind, "█")}</span>&nbsp;{text}</a>'
        )

    def _toggle(self, index: str) -> None:
        if self.figure:
            self._hidden ^= {self.figure.legend()[int(index)].label}
            self._refresh()

    def _save(self) -> None:
        if self.shown:
            save_figure(self, self._services, self.shown)
