"""A figure's layers as matplotlib artists."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgba

from epigui.core.base.arrays import Floats
from epigui.report.blocks import Layer
from epigui.report.palette import OPACITY
from epigui.report.scales import bar_outline
from epigui.report.writers.figure.pens import Pen

_WIDTHS = {"line": 1.9, "thin": 0.6, "dashed": 1.2, "rule": 1.3, "intervals": 1.4}
_FEW_POINTS = 60
# It stops short of black, which is left for what is drawn on it.
_GREYS = LinearSegmentedColormap.from_list("greys", ["#f7f7f7", "#303030"])


def _line_style(pen: Pen) -> Any:
    return (0, pen.dashes) if pen.dashes else "-"


def area_settings(pen: Pen, opacity: float) -> dict[str, Any]:
    return {
        "facecolor": to_rgba(pen.colour, opacity * (0.5 if pen.hatch else 1)),
        "hatch": pen.hatch or None,
        "hatchcolor": "#8c8c8c",
        "linewidth": 0,
    }


def line_settings(layer: Layer, pen: Pen, scale: float) -> dict[str, Any]:
    """For lines and points alike. `scale` is 1 beside type of the usual size."""
    settings: dict[str, Any] = {"color": pen.colour, "marker": pen.marker}
    if layer.kind == "rings":
        size = {"markersize": 5 * scale, "markeredgewidth": scale}
        return settings | size | {"linestyle": "", "fillstyle": "none"}
    settings["markerfacecolor"] = pen.fill or pen.colour
    if layer.kind == "points":
        return settings | {
            "linestyle": "",
            "markersize": scale * (5 if len(layer.x) < _FEW_POINTS else 2.8),
            "markeredgewidth": 0.4 * scale if pen.fill else 0,
            "alpha": 0.8,
        }
    return settings | {
        "linestyle": _line_style(pen),
        "linewidth": _WIDTHS[layer.kind] * scale * (0.7 if pen.marker else 1),
        "alpha": 0.7 if layer.kind == "thin" else 1,
        "markersize": 5 * scale,
        "markeredgewidth": 0.7 * scale,
    }


def draw_map(axes: Axes, x: Floats, y: Floats, shades: Floats, is_greyscale: bool) -> None:
    """The `shades` are from 0 to 1."""
    colours = _GREYS if is_greyscale else "viridis"
    axes.pcolormesh(x, y, shades.T, cmap=colours, vmin=0, vmax=1, rasterized=True)


def draw_layer(axes: Axes, layer: Layer, pen: Pen, scale: float, place: int) -> Any:
    """Of any kind but a map. Its `place` among the layers staggers the markers of lines."""
    if layer.kind in OPACITY:
        x, y = bar_outline(layer.x, layer.y, 0.0) if layer.kind == "bars" else (layer.x, layer.y)
        return axes.fill_between(x, *y, **area_settings(pen, OPACITY[layer.kind]))
    if layer.kind in ("rule", "intervals"):
        stroke: dict[str, Any] = {
            "colors": pen.colour,
            "linestyles": [_line_style(pen)],
            "linewidth": _WIDTHS[layer.kind] * scale,
        }
        if layer.kind == "rule":
            return axes.vlines(layer.x, 0, 1, transform=axes.get_xaxis_transform(), **stroke)
        return axes.hlines(layer.y, layer.x[0], layer.x[1], **stroke)
    settings = line_settings(layer, pen, scale)
    if pen.marker and layer.kind in _WIDTHS:
        settings["markevery"] = (0.14 * (0.618 * place % 1), 0.14)  # Of the plot's diagonal.
    return axes.plot(layer.x, layer.y, **settings)[0]
