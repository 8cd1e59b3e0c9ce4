"""What a user changes in one figure before exporting it: its titles, ranges and series."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

from epigui.core.base.direction import directed, first_direction, undirected
from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.data.times import parse_time
from epigui.report.blocks import Figure, ModelSketch
from epigui.report.scales import Range, can_be_log, in_units, plots_of, ranges_of

Drawable = Figure | ModelSketch
Ends = tuple[str, str]  # As typed: numbers, or dates on a calendar. An empty one is automatic.
LONGEST_TITLE = 300


@dataclass(frozen=True)
class FigureEdits:
    """None leaves a part as it is. With panels, a range is that of them all."""

    title: str | None = None
    x_title: str | None = None
    y_title: str | None = None
    x_range: Ends = ("", "")
    y_range: Ends = ("", "")
    log_y: bool | None = None
    hidden: tuple[str, ...] = ()  # Names in the legend.


def with_each_plot(figure: Figure, change: Callable[[Figure], Figure]) -> Figure:
    """Changes its panels in reading order, or itself if it has none."""
    if not figure.panels:
        return change(figure)
    return replace(
        figure, panels=tuple(tuple(one and change(one) for one in row) for row in figure.panels)
    )


def without_series(figure: Figure, labels: Collection[str]) -> Figure:
    """A line takes the rest of its group with it."""

    def without(plot: Figure) -> Figure:
        lines = (layer for layer in plot.layers if layer.kind == "line" and layer.label in labels)
        groups = {line.group for line in lines if line.group}
        kept = (one for one in plot.layers if one.label not in labels and one.group not in groups)
        return replace(plot, layers=tuple(kept))

    return with_each_plot(figure, without)


def _title(typed: str | None, own: str) -> str:
    if typed is None or typed == undirected(own):
        return own
    if len(typed) > LONGEST_TITLE:
        raise InputError(
            "long_title", "A figure's title may have at most {most} letters.", most=LONGEST_TITLE
        )
    text = " ".join("".join(c if c >= " " else " " for c in typed).split())
    return directed(text) if first_direction(text) else text


def _limits(typed: Ends, automatic: Range, is_calendar: bool) -> Range:
    low, high = (
        parse_time(text.strip(), is_calendar) if text.strip() else end
        for text, end in zip(typed, automatic, strict=True)
    )
    if not (math.isfinite(high - low) and high - low > 1e-10 * max(abs(low), abs(high), 1e-200)):
        raise InputError("empty_range", "An axis must end at a higher value than it starts at.")
    return low, high


def _with_ranges(plot: Figure, edits: FigureEdits) -> Figure:
    x_range, y_range = ranges_of(plot)
    if any(edits.x_range):
        plot = replace(plot, x_limits=_limits(edits.x_range, x_range, plot.calendar))
    if any(edits.y_range):
        plot = replace(plot, y_limits=_limits(edits.y_range, in_units(plot, y_range), False))
    if plot.log_y and plot.y_limits and plot.y_limits[0] <= 0:
        raise InputError("log_from_zero", "A log scale must start above zero.")
    return plot


def edited(figure: Drawable, edits: FigureEdits) -> Drawable:
    title = _title(edits.title, figure.title)
    if isinstance(figure, ModelSketch):
        if edits != FigureEdits(edits.title):
            raise InputError("no_axes", "A diagram has no axes and no series.")
        return replace(figure, title=title)
    labels = {undirected(one.label): one.label for one in figure.legend() if one.kind != "map"}
    for name in edits.hidden:
        require_one_of(tr("series"), name, labels)
    if edits.log_y is not None and edits.log_y != figure.log_y:
        if not can_be_log(figure):
            raise InputError("no_log_scale", "This figure cannot have a log scale.")
        figure = replace(figure, log_y=edits.log_y, y_limits=None)
    figure = replace(
        without_series(figure, {labels[name] for name in edits.hidden}),
        title=title,
        x_label=_title(edits.x_title, figure.x_label),
        y_label=_title(edits.y_title, figure.y_label),
    )
    return with_each_plot(figure, lambda plot: _with_ranges(plot, edits))


def is_calendar(figure: Figure) -> bool:
    return all(plot.calendar for plot in plots_of(figure))
