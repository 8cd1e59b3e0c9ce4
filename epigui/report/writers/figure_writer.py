"""Figures as PNG, SVG or PDF, drawn by matplotlib."""

import io
import threading
from typing import Any

import matplotlib as mpl
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from epigui.core.base.messages import number
from epigui.core.data.dataset import to_date
from epigui.core.project.figure_style import DEFAULT_STYLE, FigureStyle
from epigui.report.blocks import Figure
from epigui.report.scales import date_ticks, log_floor
from epigui.report.writers.figure.marks import draw_layer, draw_map
from epigui.report.writers.figure.pens import Pens
from epigui.report.writers.fonts import families_for

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # Users' text stays text, dollar signs included.
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#6B7280",
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E5E7EB",
    "grid.linewidth": 0.6,
    "pdf.fonttype": 42,
    "svg.hashsalt": "epigui",
}
_lock = threading.Lock()  # matplotlib's settings are global.


def _fill(axes: Axes, figure: Figure, is_alone: bool, pens: Pens) -> None:
    for place, layer in enumerate(figure.layers):
        if layer.kind == "map":
            axes.figure.colorbar(draw_map(axes, layer, pens.is_greyscale), label=layer.label)
        else:
            draw_layer(axes, layer, pens.pen(layer), 0.6 if figure.heading else 1.0, place)
    y_label = figure.y_label if is_alone else figure.y_label.replace(": ", "\n")
    axes.set(xlabel=figure.x_label, ylabel=y_label)
    axes.margins(x=0.02)
    if figure.x_limits:
        axes.set_xlim(*figure.x_limits)
        axes.xaxis.set_major_formatter(lambda value, _: number(round(value, 12) + 0.0, 6))
    if figure.heading:
        axes.set_title(figure.heading, fontsize=8.5, pad=3)
        axes.tick_params(labelsize=7, length=2, pad=2)
        axes.locator_params(axis="y", nbins=4)
    if figure.log_y:
        floor, top = log_floor(figure), axes.dataLim.y1
        axes.set_ylim(floor / 1.2, 1.5 * (top if top > 0 else 1.0))  # A curve may be all zeros.
        axes.set_yscale("log")
        axes.yaxis.set_minor_formatter(ticker.NullFormatter())
    axes.yaxis.set_major_formatter(lambda value, _: number(round(value, 12) + 0.0, 6))
    if not is_alone:
        axes.locator_params(axis="x", nbins=3)
    if figure.y_ticks:
        axes.set_yticks(range(len(figure.y_ticks)), figure.y_ticks)
        axes.set_ylim(-0.5, len(figure.y_ticks) - 0.5)
    if figure.x_ticks:
        axes.set_xticks([x for x, _ in figure.x_ticks], [text for _, text in figure.x_ticks])
    elif figure.calendar:
        # ISO dates, as on screen: they need no month names in any language.
        ticks, length = date_ticks(*axes.get_xlim(), 7 if is_alone else 3)
        axes.set_xticks(ticks, [to_date(day).isoformat()[:length] for day in ticks])


def _words(figure: Figure) -> str:
    own = (figure.title, figure.heading, figure.x_label, figure.y_label, *figure.y_ticks)
    inner = (_words(panel) for row in figure.panels for panel in row if panel)
    return "".join((*own, *(layer.label for layer in figure.layers), *inner))


def _height(figure: Figure) -> float:
    """In inches. A forest plot grows with its rows."""
    if any(layer.kind == "intervals" for layer in figure.layers):
        return max(2.0, 1.1 + 0.175 * len(figure.y_ticks))
    return max(3.15, 1.2 + 1.3 * len(figure.panels))


def figure_bytes(figure: Figure, file_format: str, style: FigureStyle = DEFAULT_STYLE) -> bytes:
    pens = Pens(figure, style.is_greyscale)
    panels = figure.panels or ((figure,),)
    with _lock, mpl.rc_context(_STYLE | {"font.family": families_for(_words(figure))}):
        canvas = Canvas(figsize=(7.0, _height(figure)), layout="constrained")
        places = canvas.add_gridspec(len(panels), max(map(len, panels)))
        for row, figures in enumerate(panels):
            for column, panel in enumerate(figures):
                if panel:
                    _fill(canvas.add_subplot(places[row, column]), panel, len(figures) == 1, pens)
        if style.has_title:
            canvas.suptitle(figure.title)
        keys = Canvas().add_subplot()  # The legend's own artists are drawn out of sight.
        if named := [
            (draw_layer(keys, e, pens.pen(e), 1, 0), e.label)
            for e in figure.legend()
            if e.kind != "map"
        ]:
            columns = 4 if max(len(label) for _, label in named) < 22 else 2
            canvas.legend(
                *zip(*named, strict=True), loc="outside lower center", ncols=columns, frameon=False
            )
        content = io.BytesIO()
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(file_format)
        canvas.savefig(content, format=file_format, dpi=300, metadata=undated)
    return content.getvalue()
