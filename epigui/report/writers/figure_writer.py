"""Figures as PNG, TIFF, SVG or PDF, drawn by matplotlib at exactly the size asked for."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from epigui.core.base.messages import InputError
from epigui.core.project.figure_style import CM_PER_INCH, DEFAULT_STYLE, FigureStyle
from epigui.report.blocks import ModelSketch
from epigui.report.figure_edits import Drawable
from epigui.report.scales import plots_of
from epigui.report.writers.figure.composing import diagram_page, figure_page
from epigui.report.writers.figure.diagram import diagram_words
from epigui.report.writers.figure.plots import USUAL_SIZE
from epigui.report.writers.figure.typesetting import POINTS_PER_INCH, Page, lettering_of
from epigui.report.writers.fonts import families_for, is_postscript

MOST_PIXELS = 100_000_000
_PREVIEW_PIXELS = 6_000_000
_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # Users' text stays text, dollar signs included.
    "text.hinting": "none",  # Then it is as wide at every resolution as it was measured.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.axisbelow": True,
    "xtick.color": "#555555",
    "ytick.color": "#555555",
    "xtick.labelbottom": False,  # The frame has placed the numbers.
    "ytick.labelleft": False,
    "grid.color": "#E6E6E6",
    "svg.hashsalt": "epigui",
}
_lock = threading.Lock()  # matplotlib's settings are global.


def _words(figure: Drawable) -> str:
    if isinstance(figure, ModelSketch):
        return figure.title + diagram_words(figure.model)
    texts = []
    for plot in (figure, *plots_of(figure)):
        texts += [plot.title, plot.heading, plot.x_label, plot.y_label, *plot.y_ticks]
        texts += [text for _, text in plot.x_ticks] + [layer.label for layer in plot.layers]
    return "".join(texts)


@contextmanager
def drawn_page(figure: Drawable, style: FigureStyle) -> Iterator[Page]:
    """It is laid out in points, and so is the same in every format and at every resolution."""
    style.check()
    words, scale = _words(figure), style.font_size / USUAL_SIZE
    with _lock:
        families = families_for(words, style.font)
        own: dict[Any, Any] = {
            "font.family": families,
            # Only TrueType outlines can be embedded as type 42, which journals ask for.
            "pdf.fonttype": 3 if is_postscript(families[0]) else 42,
            "axes.linewidth": 0.8 * scale,
            "xtick.major.width": 0.8 * scale,
            "ytick.major.width": 0.8 * scale,
            "grid.linewidth": 0.6 * scale,
            "hatch.linewidth": 0.5 * scale,
        }
        with mpl.rc_context(_SETTINGS | own):
            type_ = lettering_of(words, families, style.font_size)
            if isinstance(figure, ModelSketch):
                yield diagram_page(figure, style, type_)
            else:
                yield figure_page(figure, style, type_)


def _pixels(page: Page, dpi: float) -> tuple[int, int]:
    return round(page.width / POINTS_PER_INCH * dpi), round(page.height / POINTS_PER_INCH * dpi)


def _check_pixels(page: Page, dpi: float) -> None:
    across, down = _pixels(page, dpi)
    if across * down > MOST_PIXELS or max(across, down) >= 2**16:
        raise InputError(
            "too_many_pixels",
            "A picture of {across} × {down} pixels is too large. Lower the resolution, or save "
            "it as PDF or SVG.",
            across=f"{across:,}",
            down=f"{down:,}",
        )


def _raster(page: Page, dpi: float, is_greyscale: bool) -> Image.Image:
    """Without transparency, which journals refuse."""
    _check_pixels(page, dpi)
    across, down = _pixels(page, dpi)
    page.canvas.set_dpi(dpi)
    page.canvas.set_size_inches((across + 1e-6) / dpi, (down + 1e-6) / dpi)
    agg: Any = FigureCanvasAgg(page.canvas)
    agg.draw()
    image = Image.frombuffer("RGBA", (across, down), agg.buffer_rgba(), "raw", "RGBA", 0, 1)
    return image.convert("L" if is_greyscale else "RGB")


def figure_bytes(figure: Drawable, file_format: str, style: FigureStyle = DEFAULT_STYLE) -> bytes:
    """The format is "png", "tiff", "svg" or "pdf"."""
    content = io.BytesIO()
    with drawn_page(figure, style) as page:
        if file_format == "pdf":
            page.outline_directed_texts()
        if file_format in ("svg", "pdf"):
            undated = {"Date" if file_format == "svg" else "CreationDate": None}
            # The resolution is that of a heat map inside it, which need not be huge.
            dpi = min(style.dpi, _dpi_for(page, _PREVIEW_PIXELS * 4))
            page.canvas.savefig(content, format=file_format, dpi=dpi, metadata=undated)
            return content.getvalue()
        image = _raster(page, style.dpi, style.is_greyscale)
    packing = {"compression": "tiff_lzw"} if file_format == "tiff" else {}
    image.save(content, file_format, dpi=(style.dpi, style.dpi), **packing)
    return content.getvalue()


def _dpi_for(page: Page, pixels: int) -> float:
    return float(POINTS_PER_INCH * (pixels / (page.width * page.height)) ** 0.5)


@dataclass(frozen=True)
class Preview:
    """The pixels of the PNG itself; of a very large one, the same page at a lower resolution."""

    image: Image.Image
    centimetres: tuple[float, float]
    pixels: tuple[int, int]  # Of the PNG.


def preview_of(figure: Drawable, style: FigureStyle) -> Preview:
    with drawn_page(figure, style) as page:
        image = _raster(page, min(style.dpi, _dpi_for(page, _PREVIEW_PIXELS)), style.is_greyscale)
    per_point = CM_PER_INCH / POINTS_PER_INCH
    size = page.width * per_point, page.height * per_point
    return Preview(image, size, _pixels(page, style.dpi))
