"""Draws a figure, and reads out its values under the pointer."""

from dataclasses import replace
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QShowEvent

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import number
from epigui.core.data.dataset import time_text
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.axes import PlotAxis, PlotFrame
from epigui.gui.widgets.basic import label
from epigui.gui.widgets.plot_items import LINE_WIDTH, fill_item, make_item
from epigui.report.blocks import Figure, Layer
from epigui.report.scales import Range, in_units, log_floor, ranges_of

_READABLE = ("line", "dashed", "points", "bars", "faint band", "map", "intervals")


class PlotCanvas(pg.PlotWidget):  # type: ignore[misc]
    """Drag pans and the wheel zooms; so do the arrow keys, + and −. Home shows everything."""

    def __init__(self, theme: Theme) -> None:
        axes = {side: PlotAxis(side) for side in ("left", "bottom")}
        super().__init__(axisItems=axes, enableMenu=False)
        self.axes = axes
        for part in (self, self.getPlotItem()):
            part.setLayoutDirection(Qt.LayoutDirection.LeftToRight)
        self._scale = 1.0
        self._is_fine = False
        self.figure: Figure | None = None
        self.drawn: list[Any] = []
        self._theme = theme
        self._style: object = None
        self._is_dark: bool | None = None
        self._is_zoomed = False
        self.view = self.getViewBox()
        self.view.disableAutoRange()
        self.view.sigRangeChangedManually.connect(self.keep_zoom)
        self.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.setMinimumSize(80, 60)
        self.setAcceptDrops(False)  # A dropped file is for the window.
        self.hideButtons()
        self.showGrid(x=True, y=True, alpha=0.16)
        self.framing = PlotFrame(self.getPlotItem())
        self.view.sigRangeChanged.connect(self._lay_out)
        self.sigDeviceRangeChanged.connect(self._lay_out)
        self._cursor = pg.InfiniteLine()
        self.addItem(self._cursor, ignoreBounds=True)
        self.readout = label(role="readout")
        self.readout.setParent(self)
        self.readout.setTextFormat(Qt.TextFormat.RichText)
        self.readout.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.scene().sigMouseMoved.connect(self._hover)
        theme.changed.connect(self._restyle)

    def sizeHint(self) -> QSize:
        return QSize(300, 60)  # Room is shared by the layout's stretch, not by this wish.

    def showEvent(self, event: QShowEvent) -> None:
        self._restyle()
        super().showEvent(event)

    def _restyle(self) -> None:
        if self._is_dark == self._theme.dark or not self.isVisible():
            return
        self._is_dark = self._theme.dark
        self.setBackground(self._theme["surface"])
        self._cursor.setPen(self._theme["disabled"])
        for axis in self.axes.values():
            axis.setPen(self._theme["disabled"])
        self._style = None
        self.show_figure(self.figure)

    def thicken(self, scale: float) -> None:
        """Its lines, for a projector."""
        if scale != self._scale:
            self._scale, self._style = scale, None
            self.show_figure(self.figure)

    def use_hairlines(self, is_fine: bool) -> None:
        """Qt strokes a line one pixel wide several times faster, which many panels need."""
        if is_fine != self._is_fine:
            self._is_fine, self._style = is_fine, None

    def keep_zoom(self) -> None:
        self._is_zoomed = True

    def with_zoom(self, plot: Figure) -> Figure:
        """The plot that it shows, with the ranges in view if the user has changed them."""
        if not self._is_zoomed:
            return plot
        x_range, y_range = self._ranges()
        return replace(plot, x_limits=x_range, y_limits=in_units(plot, y_range))

    def _ranges(self) -> tuple[Range, Range]:
        (left, right), (bottom, top) = self.view.viewRange()
        return (float(left), float(right)), (float(bottom), float(top))

    def zoom_to(self, left: float, right: float) -> None:
        self.show_all()
        self.view.setXRange(left, right, padding=0)
        self.keep_zoom()

    def show_all(self) -> None:
        self._is_zoomed = False
        self.show_figure(self.figure)

    def show_figure(self, figure: Figure | None) -> None:
        """Items are reused while the layers keep their styles, so that a drag is smooth."""
        self._hide_readout()
        scale = figure and (figure.x_label, figure.y_label, figure.log_y, figure.calendar)
        old = self.figure
        if scale != (old and (old.x_label, old.y_label, old.log_y, old.calendar)):
            self._is_zoomed = False
        self.figure = figure
        layers = figure.layers if figure else ()
        if (style := [(layer.kind, layer.colour) for layer in layers]) != self._style:
            self._style = style
            for item in self.drawn:
                self.view.removeItem(item)
            width = 1 / LINE_WIDTH if self._is_fine else self._scale
            self.drawn = [
                make_item(la, self._theme.series_colour(la.colour), width) for la in layers
            ]
            for item in self.drawn:
                self.view.addItem(item, ignoreBounds=True)
        for axis in self.axes.values():
            axis.setVisible(figure is not None)
        if figure:
            self._draw(figure)
        self._lay_out()

    def _draw(self, figure: Figure) -> None:
        x_range, y_range = ranges_of(figure)
        floor = log_floor(figure) if figure.log_y else 0.0
        base = y_range[0] - 3 if figure.log_y else 0.0
        for item, layer in zip(self.drawn, figure.layers, strict=True):
            y = _log(layer, floor) if figure.log_y else layer.y
            fill_item(item, layer, y, y_range, base, bool(figure.heading))
        if not self._is_zoomed:
            self.view.setRange(xRange=x_range, yRange=y_range, padding=0)

    def _lay_out(self) -> None:
        if self.framing.lay_out(self.figure, self._ranges(), (self.width(), self.height())):
            self.viewport().update()

    def drawForeground(self, painter: QPainter, _area: QRectF) -> None:
        self.framing.paint(painter, QColor(self._theme["muted"]), QColor(self._theme["text"]))

    def _hover(self, position: QPointF) -> None:
        figure = self.figure
        layers = [la for la in figure.layers if la.label and la.kind in _READABLE] if figure else []
        if not (figure and layers and self.view.sceneBoundingRect().contains(position)):
            self._hide_readout()
            return
        point = self.view.mapSceneToView(position)
        if any(layer.kind == "intervals" for layer in figure.layers):
            self._show_readout(position, _row_reading(figure, round(point.y())))
            return
        leading = next((la for la in layers if la.kind in ("points", "bars")), layers[0])
        nearest = np.abs(leading.x - point.x()).argmin()
        x = float(leading.x[nearest])
        place = time_text(x, True) if figure.calendar else number(x)
        lines = [f"<b>{escape(dict(figure.x_ticks).get(x, place))}</b>"]
        if leading.z is None:
            lines += [self._reading(layer, x) for layer in layers[:14]]
        else:
            row = np.abs(leading.y - point.y()).argmin()
            name = figure.y_ticks[row] if figure.y_ticks else ""
            lines[0] += f", <b>{escape(name) or number(float(leading.y[row]))}</b>"
            lines.append(f"{escape(leading.label)}: {number(float(leading.z[nearest, row]))}")
        self._show_readout(position, lines)
        self._cursor.setPos(x)
        self._cursor.show()

    def _show_readout(self, position: QPointF, lines: list[str]) -> None:
        self.readout.setText("<br>".join(filter(None, lines)))
        self.readout.adjustSize()
        left = int(position.x()) + 16
        if left + self.readout.width() > self.width():
            left -= self.readout.width() + 32
        self.readout.move(max(left, 0), 12)
        self.readout.setVisible(bool(lines))

    def _reading(self, layer: Layer, x: float) -> str:
        values = layer.y[..., np.isclose(layer.x, x, rtol=0, atol=1e-7)].ravel()
        if not len(values) or np.isnan(values).any():
            return ""
        colour = self._theme.series_colour(layer.colour).name()
        name = layer.label if layer.kind == "line" else f"{layer.group} {layer.label}"
        text = " – ".join(number(float(value)) for value in values[:2])
        return f'<span style="color:{colour}">●</span> {escape(name)}: <b>{text}</b>'

    def _hide_readout(self) -> None:
        self.readout.hide()
        self._cursor.hide()

    def leaveEvent(self, event: QEvent) -> None:
        self._hide_readout()
        super().leaveEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        (left, right), (bottom, top) = self.view.viewRange()
        zooms = {Qt.Key.Key_Plus: 0.8, Qt.Key.Key_Equal: 0.8, Qt.Key.Key_Minus: 1.25}
        pans = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0)}
        pans |= {Qt.Key.Key_Down: (0, -1), Qt.Key.Key_Up: (0, 1)}
        if key in zooms:
            self.view.scaleBy((zooms[key], zooms[key]))
            self.keep_zoom()
        elif key in pans:
            self.view.translateBy(
                (pans[key][0] * (right - left) / 10, pans[key][1] * (top - bottom) / 10)
            )
            self.keep_zoom()
        elif key == Qt.Key.Key_Home:
            self.show_all()
        else:
            event.ignore()


def _row_reading(figure: Figure, row: int) -> list[str]:
    """Of a forest plot. Its intervals may be cut at the edge, so they are left to the table."""
    return [
        f"<b>{escape(figure.y_ticks[row])}</b>: {number(float(value), 3)} ({escape(layer.label)})"
        for layer in figure.layers
        if layer.kind in ("points", "rings")
        for value in layer.x[layer.y == row]
    ]


def _log(layer: Layer, floor: float) -> Floats:
    """Lines and bands run off the bottom; a point at zero cannot be shown."""
    y = np.log10(np.maximum(layer.y, floor / 1000))
    return np.where(layer.y > 0, y, np.nan) if layer.kind == "points" else np.asarray(y)
