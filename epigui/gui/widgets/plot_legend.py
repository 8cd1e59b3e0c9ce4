"""A plot's legend, whose names hide and show their series."""

from collections.abc import Collection
from html import escape

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QScrollArea

from epigui.core.base.direction import isolated
from epigui.core.base.messages import number, tr
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.basic import column, holder, html_direction, label, set_tip
from epigui.report.blocks import Figure, Layer
from epigui.report.palette import MAP_COLOURS, key_opacity
from epigui.report.scales import extent

_SWATCHES = {
    "line": "▬",
    "thin": "─",
    "intervals": "─",
    "dashed": "╍",
    "points": "●",
    "rings": "○",
    "rule": "┆",
}


class PlotLegend(QScrollArea):
    """It is as tall as its names need, and scrolls rather than take the plot's room."""

    clicked = Signal(str)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._figure: Figure | None = None
        self._hidden: Collection[str] = ()
        self._room = (400, 100)
        self._fitted: object = None
        self.names = label(wrap=True)
        self.names.setTextFormat(Qt.TextFormat.RichText)
        self.names.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.names.setTextInteractionFlags(
            Qt.TextInteractionFlag.LinksAccessibleByMouse
            | Qt.TextInteractionFlag.LinksAccessibleByKeyboard
        )
        self.names.setMinimumWidth(1)  # Or its longest name would widen it past the plot.
        set_tip(self.names, tr("Click a name to hide or show it."))
        self.names.linkActivated.connect(self._report)
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setWidget(holder(column(self.names)))
        theme.changed.connect(self._write)

    def show_figure(self, figure: Figure | None, hidden: Collection[str]) -> None:
        self._figure, self._hidden = figure, hidden
        self._write()

    def fit_in(self, width: int, most_height: int) -> None:
        self._room = width, most_height
        self._write()

    def _write(self) -> None:
        figure = self._figure
        entries = (
            [self._entry(figure, *pair) for pair in enumerate(figure.legend())] if figure else []
        )
        text = f'<p dir="{html_direction()}">{" &nbsp; &nbsp; ".join(entries)}</p>'
        if (fitted := (text, self._room, self.names.font())) != self._fitted:
            self._fitted = fitted
            self.names.setText(text)
            self._fit()

    def _fit(self) -> None:
        line = max(self.names.heightForWidth(100_000), 1)
        needed, most = (
            self.names.heightForWidth(self._room[0]),
            max(self._room[1] // line, 2) * line,
        )
        scrolls, policy = needed > most + line // 2, Qt.ScrollBarPolicy
        self.setVerticalScrollBarPolicy(
            policy.ScrollBarAlwaysOn if scrolls else policy.ScrollBarAlwaysOff
        )
        self.setFixedHeight(most if scrolls else max(needed, 0))

    def _entry(self, figure: Figure, index: int, layer: Layer) -> str:
        if layer.z is not None:
            scale = "".join(f'<span style="color:{colour}">█</span>' for colour in MAP_COLOURS)
            low, high = extent([layer.z])
            ends = isolated(f"{number(low, 3)}&nbsp;{scale}&nbsp;{number(high, 3)}")
            return f"{escape(layer.label)}: {ends}"
        theme, is_hidden = self._theme, layer.label in self._hidden
        colour = theme.series_colour(layer.colour)
        colour.setAlphaF(min(key_opacity(figure, layer) * 1.2, 1.0))
        swatch = theme["border"] if is_hidden else colour.name(colour.NameFormat.HexArgb)
        return (
            f'<a href="{index}" style="text-decoration:none; '
            f'color:{theme["disabled" if is_hidden else "text"]}">'
            f'<span style="color:{swatch}">{_SWATCHES.get(layer.kind, "█")}</span>&nbsp;'
            f"{self._name(layer.label)}</a>"
        )

    def _name(self, name: str) -> str:
        """On one line, if a line is long enough. A word that none is long enough for is cut."""
        metrics = self.names.fontMetrics()
        room = self._room[0] - 3 * metrics.height()  # Less its swatch and a scroll bar.
        space = "&nbsp;" if metrics.horizontalAdvance(name) <= room else " "
        words = (metrics.elidedText(w, Qt.TextElideMode.ElideMiddle, room) for w in name.split(" "))
        text = space.join(map(escape, words))
        return isolated(text) if self.isRightToLeft() else text

    def _report(self, index: str) -> None:
        if self._figure:
            self.clicked.emit(self._figure.legend()[int(index)].label)
