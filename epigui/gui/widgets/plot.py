"""A figure on a card, with its title, tools and legend."""

from dataclasses import replace
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSizePolicy, QToolButton

from epigui.core.messages import number, tr
from epigui.gui.saving import save_figure
from epigui.gui.services import Services
from epigui.gui.widgets.basic import column, label, row, set_tip
from epigui.gui.widgets.plot_canvas import PlotCanvas
from epigui.report.blocks import Figure, Layer
from epigui.report.palette import MAP_COLOURS, OPACITY
from epigui.report.scales import extent

_SWATCHES = {"line": "▬", "thin": "─", "dashed": "╍", "points": "●", "rings": "○", "rule": "┆"}


class Plot(QFrame):
    def __init__(self, services: Services) -> None:
        super().__init__()
        self.setObjectName("card")
        self._services = services
        self.figure: Figure | None = None
        self._hidden: set[str] = set()
        self.canvas = PlotCanvas(services.theme)
        self.title = label(role="heading")
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.log_button = self._tool(tr("Log scale"), "math-log")
        self.log_button.setCheckable(True)
        self.log_button.toggled.connect(self._refresh)
        self.all_button = self._tool(
            tr("Show everything (Home). The wheel zooms; dragging pans."), "fit-to-screen-outline"
        )
        self.all_button.clicked.connect(self.canvas.show_all)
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
        self.setLayout(column(tools, (self.canvas, 1), self.legend, margin=12, spacing=4))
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

    def _refresh(self) -> None:
        figure = self.figure
        for tool in (self.log_button, self.all_button, self.save_button):
            tool.setEnabled(figure is not None)
        self.title.setText(figure.title if figure else "")
        self._write_legend()
        if figure:
            groups = {
                layer.group
                for layer in figure.layers
                if layer.label in self._hidden and layer.kind == "line"
            }
            visible = tuple(
                layer
                for layer in figure.layers
                if layer.label not in self._hidden and layer.group not in groups - {""}
            )
            is_map = any(layer.kind == "map" for layer in figure.layers)
            self.log_button.setEnabled(not is_map)
            figure = replace(
                figure, layers=visible, log_y=self.log_button.isChecked() and not is_map
            )
        self.canvas.show_figure(figure)

    def _write_legend(self) -> None:
        layers = self.figure.legend() if self.figure else ()
        entries = (self._entry(i, layer) for i, layer in enumerate(layers))
        self.legend.setText(" &nbsp; &nbsp; ".join(entries))

    def _entry(self, index: int, layer: Layer) -> str:
        if layer.z is not None:
            scale = "".join(f'<span style="color:{colour}">██</span>' for colour in MAP_COLOURS)
            low, high = extent([layer.z])
            return f"{escape(layer.label)}: {number(low, 3)} {scale} {number(high, 3)}"
        theme, is_hidden = self._services.theme, layer.label in self._hidden
        colour = theme.series_colour(layer.colour)
        colour.setAlphaF(min(OPACITY.get(layer.kind, 1.0) * 1.4, 1.0))
        swatch = theme["border"] if is_hidden else colour.name(colour.NameFormat.HexArgb)
        text = escape(layer.label).replace(" ", "&nbsp;")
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
        if self.canvas.figure:
            save_figure(self, self._services, self.canvas.figure)
