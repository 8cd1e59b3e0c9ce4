"""A figure's plots in a grid: their axes, layers and colour bars."""

from dataclasses import dataclass, replace

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.patheffects import Normal, Stroke

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import number
from epigui.core.project.figure_style import FigureStyle
from epigui.report.blocks import Figure, Layer
from epigui.report.frame import Frame, Margins, Placed, frame_of, stacked, y_numbers
from epigui.report.lettering import Lettering
from epigui.report.scales import extent, in_units, map_of, ranges_of, ranks
from epigui.report.ticks import Tick
from epigui.report.writers.figure.marks import draw_layer, draw_map
from epigui.report.writers.figure.pens import Pens
from epigui.report.writers.figure.typesetting import Page, too_small

Grid = tuple[tuple[Figure | None, ...], ...]
Place = tuple[int, int]  # A row and a column.
USUAL_SIZE = 9.5  # Of the type beside which lines have their usual width.
_PANEL_WIDTH, _PANEL_HEIGHT = 12.5, 7.5  # In ems; a panel with less room gets smaller type.
_FEW_PANELS, _WIDTH_OF_MANY = (
    9,
    16,
)  # Small multiples are for their shapes, more than their numbers.
_SMALLEST_TYPE = 5  # In points.
_ROW_GAP = 0.5  # In ems.
_LEAST_PLOT = 2.5  # In ems, each way.


@dataclass(frozen=True)
class Area:
    left: float
    top: float
    width: float
    height: float

    def within(self, margins: Margins) -> "Area":
        return Area(
            self.left + margins.left,
            self.top + margins.top,
            self.width - margins.left - margins.right,
            self.height - margins.top - margins.bottom,
        )


def grid_of(figure: Figure, width: float, type_: Lettering, may_rearrange: bool) -> Grid:
    """Panels that are too many for a row go on more rows, unless their places mean something."""
    if not figure.panels:
        return ((figure,),)
    across = max(map(len, figure.panels))
    cells = [one for row in figure.panels for one in (*row, *[None] * (across - len(row)))]
    panels = [one for one in cells if one]
    names = max((type_.width(name) for one in panels for name in one.y_ticks), default=0.0)
    fitting = max(int(width / max(_PANEL_WIDTH * type_.em, names + 9 * type_.em)), 1)
    if fitting >= across or not may_rearrange or None in cells[: len(panels)]:
        return figure.panels
    for i, one in enumerate(panels):  # One that relied on its neighbour's names may lose them.
        if i % fitting == 0 and one.y_ticks and not any(one.y_ticks):
            panels[i] = replace(one, y_ticks=panels[i - i % across].y_ticks)
    return tuple(tuple(panels[i : i + fitting]) for i in range(0, len(panels), fitting))


def natural_height(grid: Grid, width: float, type_: Lettering) -> float:
    """Of the whole grid. A plot of named rows grows with them."""
    em, across = type_.em, max(map(len, grid))
    plots = [one for row in grid for one in row if one]
    if len(plots) == 1:
        height = max(8 * em + 0.26 * width, min(0.68 * width, 20 * em))
    else:
        height = min(max(0.68 * width / across, 10 * em), (16 if len(grid) < 3 else 11.5) * em)
    if names := max(sum(map(bool, one.y_ticks)) for one in plots):
        needed = 4 * type_.line_height + 1.35 * em * names
        height = max(needed, height if map_of(plots[0]) else 10 * em)
    return len(grid) * (height + _ROW_GAP * em) - _ROW_GAP * em


def _shades(layer: Layer) -> Floats:
    z = np.asarray(layer.z)
    low, high = extent([z])
    return ranks(z) if layer.by_rank else (z - low) / (high - low)


class _ColourBar:
    """It stands to the right of a map, and takes so much `width`."""

    def __init__(self, layer: Layer, height: float, type_: Lettering) -> None:
        self._type, z = type_, np.asarray(layer.z)
        tall, known = max(height - 4 * type_.line_height, 1.0), z[np.isfinite(z)]
        self._ticks: list[Tick]
        if layer.by_rank and len(known):
            places = np.linspace(0, 1, 5 if tall > 8 * type_.em else 2)
            values = np.quantile(known, np.cbrt(places))  # The inverse of `ranks`.
            texts = (number(float(value)).replace("-", "−") for value in values)
            self._ticks = list(zip(places.tolist(), texts, strict=True))
        else:
            low, high = extent([z])
            ticks = y_numbers((low, high), tall, type_)
            self._ticks = [((value - low) / (high - low), text) for value, text in ticks]
        self._title = type_.wrapped(layer.label, tall + type_.line_height, 3)
        self._widest = max((type_.width(text) for _, text in self._ticks), default=0.0)
        self.width = 2.8 * type_.em + self._widest + len(self._title) * type_.line_height

    def draw(self, page: Page, plot: Area, is_greyscale: bool) -> None:
        type_, left = self._type, plot.left + plot.width + self._type.em
        axes = page.axes(left, plot.top, 0.9 * type_.em, plot.height)
        edges = np.linspace(0, 1, 129)
        draw_map(axes, np.arange(2.0), edges, (edges[None, 1:] + edges[:-1]) / 2, is_greyscale)
        axes.set(xticks=[], yticks=[place for place, _ in self._ticks], ylim=(0, 1))
        axes.tick_params(left=False, right=True, length=0.25 * type_.em)
        axes.spines[:].set_visible(True)
        start = left + 1.4 * type_.em
        page.write(
            Placed(text, start + type_.width(text) / 2, plot.top + (1 - y) * plot.height, type_.em)
            for y, text in self._ticks
        )
        start += self._widest + 0.4 * type_.em
        page.write(stacked(self._title, plot.top + plot.height / 2, start, type_, True))


def _fill(axes: Axes, plot: Figure, frame: Frame, pens: Pens, scale: float) -> None:
    x_range, y_range = ranges_of(plot)
    if plot.log_y:
        axes.set_ylim(in_units(plot, y_range))
        axes.set_yscale("log")
        axes.yaxis.set_minor_locator(ticker.NullLocator())
    axes.set_xticks(frame.x_ticks)
    axes.set_yticks([10**y if plot.log_y else y for y in frame.y_ticks])
    axes.set(xlim=x_range, ylim=in_units(plot, y_range))
    for place, layer in enumerate(plot.layers):
        if layer.kind == "map":
            draw_map(axes, layer.x, layer.y, _shades(layer), pens.is_greyscale)
            continue
        artist = draw_layer(axes, layer, pens.pen(layer), scale, place)
        if map_of(plot):  # An outline keeps it in sight on every shade.
            artist.set_path_effects([Stroke(linewidth=3.4 * scale, foreground="white"), Normal()])


def _panel_type(type_: Lettering, count: int, width: float, height: float) -> Lettering:
    ems = _PANEL_WIDTH if count <= _FEW_PANELS else _WIDTH_OF_MANY
    size = min(type_.em, width / ems, height / _PANEL_HEIGHT)
    return type_.scaled(max(size, min(_SMALLEST_TYPE, type_.em)) / type_.em)


def _frames(
    plots: dict[Place, Figure],
    size: tuple[float, float],
    type_: Lettering,
    bars: dict[Place, _ColourBar],
    most_lines: int | None,
) -> dict[Place, Frame] | None:
    """Those of a row, and those of a column, line up. None if a plot would have too little room."""

    def frame(place: Place, least: Margins) -> Frame:
        least = replace(least, right=bars[place].width if place in bars else 0.0)
        return frame_of(plots[place], ranges_of(plots[place]), size, type_, most_lines, least)

    alone = {place: frame(place, Margins()).margins for place in plots}
    frames = {}
    for i, j in plots:
        row = [margins for (k, _), margins in alone.items() if k == i]
        left = max(margins.left for (_, k), margins in alone.items() if k == j)
        own = frame((i, j), Margins(left, max(m.top for m in row), 0, max(m.bottom for m in row)))
        inner = Area(0, 0, *size).within(own.margins)
        # A map's rows may go unnamed in turn, but an estimate without its name says nothing.
        lacks_names = not own.has_all_names and (i, j) not in bars
        if lacks_names or min(inner.width, inner.height) < _LEAST_PLOT * type_.em:
            return None
        frames[i, j] = own
    return frames


def draw_grid(
    page: Page, grid: Grid, area: Area, type_: Lettering, pens: Pens, style: FigureStyle
) -> list[Axes]:
    between = _ROW_GAP * type_.em
    width, height = area.width / max(map(len, grid)), (area.height + between) / len(grid) - between
    plots = {(i, j): one for i, row in enumerate(grid) for j, one in enumerate(row) if one}
    if len(plots) > 1:
        type_ = _panel_type(type_, len(plots), width, height)
    if min(width, height) < 2 * _LEAST_PLOT * type_.em:
        raise too_small()
    bars = {
        place: _ColourBar(layer, height, type_)
        for place, plot in plots.items()
        if (layer := map_of(plot))
    }
    frames = _frames(plots, (width, height), type_, bars, None)
    if frames is None and style.height is None:  # A very long name must not stop a report.
        frames = _frames(plots, (width, height), type_, bars, 2)
    if frames is None:
        raise too_small()
    scale = type_.em / USUAL_SIZE * (0.7 if len(plots) > 3 else 1.0)
    drawn = []
    for (i, j), frame in frames.items():
        cell = Area(area.left + j * width, area.top + i * (height + between), width, height)
        inner = cell.within(frame.margins)
        axes = page.axes(inner.left, inner.top, inner.width, inner.height)
        axes.tick_params(length=0.25 * type_.em)
        axes.grid(style.has_grid and (i, j) not in bars)
        _fill(axes, plots[i, j], frame, pens, scale)
        page.write(frame.texts, cell.left, cell.top)
        if (i, j) in bars:
            bars[i, j].draw(page, inner, pens.is_greyscale)
        drawn.append(axes)
    return drawn
