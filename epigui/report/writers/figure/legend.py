"""The legend of an exported figure, in as many columns as there is room for."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from epigui.core.base.language import current
from epigui.report.blocks import Figure, Layer
from epigui.report.lettering import Lettering
from epigui.report.palette import OPACITY, key_opacity
from epigui.report.scales import plots_of
from epigui.report.writers.figure.marks import area_settings, line_settings
from epigui.report.writers.figure.pens import Pens
from epigui.report.writers.figure.typesetting import POINTS_PER_INCH, Page

_KEY_GAP, _COLUMN_GAP, _PADDING = 0.5, 1.3, 0.3  # In ems.


def _keys(figure: Figure, pens: Pens, scale: float) -> list[tuple[Any, str]]:
    layers = [layer for plot in plots_of(figure) for layer in plot.layers]

    def key(entry: Layer) -> Any:
        is_shared = len({one.colour for one in layers if one.label == entry.label}) > 1
        pen = pens.pen(entry, is_shared)
        if entry.kind in OPACITY:
            return Patch(**area_settings(pen, key_opacity(figure, entry)))
        line = Line2D([], [], **line_settings(entry, pen, scale))
        line.set_markersize(5 * scale)
        if entry.kind != "line" or is_shared:
            return line
        # A line's key also shows the hatch of its band, and its own points.
        own = {one.kind: one for one in layers if one.colour == entry.colour}
        parts: list[Any] = [line]
        if (band := own.get("faint band") or own.get("band")) and pens.pen(band).hatch:
            parts.insert(0, Patch(**area_settings(pens.pen(band), OPACITY[band.kind])))
        if (points := own.get("points")) and not points.label:
            parts.append(Line2D([], [], **line_settings(points, pens.pen(points), scale)))
        return tuple(parts)

    return [(key(entry), entry.label) for entry in figure.legend() if entry.kind != "map"]


class FigureLegend:
    """Its `width` and `height` are known before it is drawn."""

    def __init__(
        self, figure: Figure, pens: Pens, type_: Lettering, scale: float, room: float, most: int
    ) -> None:
        """It is no wider than the `room`, and has at `most` so many columns."""
        self._em = type_.em
        self._key_length = 2.8 if pens.is_greyscale else 1.7  # Dashes need length to be seen.
        beside = (self._key_length + _KEY_GAP + _COLUMN_GAP) * type_.em
        room += (_COLUMN_GAP - 2 * _PADDING) * type_.em
        entries, widths = [], []
        for key, label in _keys(figure, pens, scale):
            lines = type_.wrapped(label, max(room - beside, 3 * type_.em))
            entries.append((key, "\n".join(lines)))
            widths.append(beside + max(map(type_.width, lines), default=0.0))
        self.width = self.height = 0.0
        self._entries, self._columns = entries, 1
        if not entries:
            return
        for rows in range(-(-len(entries) // most), len(entries) + 1):
            across = -(-len(entries) // rows)
            if across == 1 or sum(max(widths[i::across]) for i in range(across)) <= room:
                break
        # It reads along its rows, but matplotlib fills it column by column.
        entries += [(Line2D([], [], linestyle=""), "")] * (-len(entries) % across)
        columns = range(across)[:: -1 if current().is_right_to_left else 1]
        self._entries = [entry for column in columns for entry in entries[column::across]]
        self._columns = across
        trial = self._drawn(Canvas(dpi=POINTS_PER_INCH), loc="center")
        self.width, self.height = trial.get_window_extent().size

    def _drawn(self, owner: Canvas | Axes, **settings: Any) -> Legend:
        return owner.legend(
            *zip(*self._entries, strict=True),
            ncols=self._columns,
            fontsize=self._em,
            markerfirst=not current().is_right_to_left,
            handlelength=self._key_length,
            handleheight=0.9,
            handletextpad=_KEY_GAP,
            columnspacing=_COLUMN_GAP,
            borderpad=_PADDING,
            labelspacing=0.3,
            edgecolor="none",
            fancybox=False,
            framealpha=0.85,
            **settings,
        )

    def draw_at(self, page: Page, x: float, y: float) -> None:
        """By its middle."""
        if self._entries:
            self._drawn(page.canvas, loc="center", bbox_to_anchor=page.shares(x, y), frameon=False)

    def draw_inside(self, axes: Axes, place: str) -> None:
        if self._entries:
            corner = "best" if place == "inside" else place.replace("-", " ")
            self._drawn(axes, loc=corner, borderaxespad=0.3)
