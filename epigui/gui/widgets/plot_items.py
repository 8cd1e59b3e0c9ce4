"""A figure's layers as pyqtgraph items."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainterPath
from PySide6.QtWidgets import QGraphicsPathItem

from epigui.core.base.arrays import Floats
from epigui.report.blocks import Layer
from epigui.report.palette import MAP_COLOURS, OPACITY
from epigui.report.scales import bar_outline, extent, ranks

LINE_WIDTH = 2.4
_FEW_POINTS = 60


def make_item(layer: Layer, colour: QColor, scale: float = 1.0) -> Any:
    if layer.kind in OPACITY:
        colour.setAlphaF(OPACITY[layer.kind])
        area = QGraphicsPathItem()
        # Without an outline, a bar narrower than a pixel would fade away.
        area.setPen(pg.mkPen(colour if layer.kind == "bars" else None))
        area.setBrush(colour)
        return area
    if layer.kind == "points":
        colour.setAlphaF(0.8)
        return pg.ScatterPlotItem(pen=None, brush=colour)
    if layer.kind == "map":
        return pg.ImageItem(colorMap=pg.ColorMap(None, list(MAP_COLOURS)))
    if layer.kind == "thin":
        colour.setAlphaF(0.6)
        return pg.PlotCurveItem(pen=pg.mkPen(colour, width=1), antialias=True)
    if layer.kind == "intervals":
        return pg.PlotCurveItem(pen=pg.mkPen(colour, width=2), antialias=True)
    if layer.kind == "rings":
        return pg.ScatterPlotItem(pen=pg.mkPen(colour, width=1.3), brush=None)
    if layer.kind == "line":
        # Qt strokes a wide path slowly, and separate segments quickly.
        line = pg.PlotCurveItem(pen=pg.mkPen(colour, width=LINE_WIDTH * scale), antialias=True)
        line.setSegmentedLineMode("on")
        return line
    pen = pg.mkPen(colour, width=scale, style=Qt.PenStyle.CustomDashLine, dash=[6, 4])
    return pg.PlotCurveItem(pen=pen, antialias=True)


def _outline(x: Floats, y: Floats) -> QPainterPath:
    known = np.isfinite(y).all(axis=0)
    x, y = x[known], y[:, known]
    path: QPainterPath = pg.arrayToQPath(np.append(x, x[::-1]), np.append(y[0], y[1, ::-1]))
    return path


def fill_item(
    item: Any, layer: Layer, y: Floats, y_range: tuple[float, float], base: float, is_small: bool
) -> None:
    """`y` is the layer's, on the scale of the axis. Bars rise from `base`. A panel is small."""
    if layer.z is not None:
        width, height = layer.x[1] - layer.x[0], y[1] - y[0]
        area = (layer.x[0] - width / 2, y[0] - height / 2, width * len(layer.x), height * len(y))
        z = ranks(layer.z) if layer.by_rank else layer.z
        item.setImage(z, levels=extent([z]), rect=area)
    elif layer.kind == "bars":
        item.setPath(_outline(*bar_outline(layer.x, y, base)))
    elif layer.kind in OPACITY:
        item.setPath(_outline(layer.x, y))
    elif layer.kind in ("points", "rings"):
        known = np.isfinite(y)
        size = 3 if is_small else 8 if known.sum() < _FEW_POINTS else 4.5
        item.setData(layer.x[known], y[known], size=size)
    elif layer.kind == "intervals":
        item.setData(layer.x.T.ravel(), np.repeat(y, 2), connect="pairs")
    elif layer.kind == "rule":
        item.setData(np.repeat(layer.x, 2), np.tile(y_range, len(layer.x)), connect="pairs")
    else:
        item.setData(layer.x, y, connect="finite")
