"""A page measured in points from its top left corner, and the text on it."""

from collections.abc import Iterable
from functools import lru_cache

from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import Normal
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from epigui.core.base.direction import has_right_to_left, undirected
from epigui.core.base.messages import InputError
from epigui.report.frame import Placed
from epigui.report.lettering import Lettering

POINTS_PER_INCH = 72
_BASELINE = 0.32  # In ems, below the middle of a line.


@lru_cache(maxsize=4096)
def _width_in_ems(text: str, families: tuple[str, ...]) -> float:
    font = FontProperties(family=list(families), size=1)
    return float(text_to_path.get_text_width_height_descent(text, font, False)[0])


def lettering_of(words: str, families: list[str], size: float) -> Lettering:
    """Arabic `words` get taller lines, for their dots and tails."""
    line_height = size * (1.5 if has_right_to_left(words) else 1.25)
    return Lettering(size, line_height, lambda text: size * _width_in_ems(text, tuple(families)))


def too_small() -> InputError:
    return InputError(
        "figure_too_small",
        "The figure does not fit in this size. Make it larger, leave its height automatic, or "
        "choose a smaller font.",
    )


class Page:
    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        inches = width / POINTS_PER_INCH, height / POINTS_PER_INCH
        self.canvas = Canvas(figsize=inches, dpi=POINTS_PER_INCH, facecolor="white")

    def shares(self, x: float, y: float) -> tuple[float, float]:
        """Of the page, as matplotlib counts them."""
        return x / self.width, 1 - y / self.height

    def axes(self, left: float, top: float, width: float, height: float) -> Axes:
        corner = self.shares(left, top + height)
        return self.canvas.add_axes((*corner, width / self.width, height / self.height))

    def outline_directed_texts(self) -> None:
        """For PDF, where matplotlib gives a direction mark the width of a space."""
        for text in self.canvas.findobj(Text):
            if has_right_to_left(words := text.get_text()) or words != undirected(words):
                text.set_path_effects([Normal()])

    def write(self, texts: Iterable[Placed], left: float = 0.0, top: float = 0.0) -> None:
        for one in texts:
            drop = _BASELINE * one.size
            x, y = (one.x + drop, one.y) if one.is_vertical else (one.x, one.y + drop)
            self.canvas.text(
                *self.shares(left + x, top + y),
                one.text,
                size=one.size,
                ha="center",
                va="baseline",
                rotation=90 * one.is_vertical,
                rotation_mode="anchor",
            )
