"""Where a plot's ticks and titles go, so that none is clipped or overprinted.

The window and the exported files both lay their plots out here.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from epigui.report.blocks import Figure
from epigui.report.lettering import Lettering
from epigui.report.scales import Range
from epigui.report.ticks import Tick, round_ticks, with_room

_GAP = 0.45  # In ems, between a text and what it stands beside.
_SMALLEST_NAMES = 0.7  # Of the usual size. Where that is not enough, some names are left out.
_WIDEST_NAMES = 0.5  # Of the whole width.
_ROW = 1.15  # In ems, the least height of a named row.


@dataclass(frozen=True)
class Placed:
    """A line of text, by its middle. `y` counts downwards."""

    text: str
    x: float
    y: float
    size: float  # Of its font.
    is_vertical: bool = False


@dataclass(frozen=True)
class Margins:
    left: float = 0.0
    top: float = 0.0
    right: float = 0.0
    bottom: float = 0.0


@dataclass(frozen=True)
class Frame:
    margins: Margins  # Around the area where the layers are drawn.
    x_ticks: tuple[float, ...]
    y_ticks: tuple[float, ...]
    texts: tuple[Placed, ...]
    has_all_names: bool  # Of the rows, if they are named.


_NO_MARGINS = Margins()


def stacked(
    lines: Sequence[str], middle: float, start: float, type_: Lettering, is_vertical: bool = False
) -> list[Placed]:
    """Centred on `middle`, the first at `start` and each further one below, or to the right."""
    places = (start + (i + 0.5) * type_.line_height for i in range(len(lines)))
    return [
        Placed(line, *((place, middle) if is_vertical else (middle, place)), type_.em, is_vertical)
        for line, place in zip(lines, places, strict=True)
    ]


def _middle(lines: Sequence[str], wanted: float, length: float, type_: Lettering) -> float:
    """A long title leaves the middle of its axis rather than the picture."""
    half = max(map(type_.width, lines), default=0.0) / 2
    return min(max(wanted, half), length - half)


def _names(
    figure: Figure, ends: Range, height: float, width: float, type_: Lettering
) -> tuple[list[Tick], Lettering, bool]:
    """Those of the rows in view, their lettering, and whether none had to be left out."""
    rows = [
        (float(row), name)
        for row, name in enumerate(figure.y_ticks)
        if name and ends[0] <= row <= ends[1]
    ]
    if not rows:
        return [], type_, True
    pitch = height / (ends[1] - ends[0]) * (rows[1][0] - rows[0][0] if len(rows) > 1 else 1)
    room, widest = _WIDEST_NAMES * width, max(type_.width(name) for _, name in rows)
    factor = min(1.0, pitch / (_ROW * type_.em), room / max(widest, 1.0))
    small = type_.scaled(max(factor, _SMALLEST_NAMES))
    stride = max(math.ceil(_ROW * small.em / pitch - 1e-6), 1)
    names = [(row, small.shortened(name, room + 1e-6, 6)) for row, name in rows[::-stride][::-1]]
    return names, small, stride == 1


def y_numbers(ends: Range, height: float, type_: Lettering, is_log: bool = False) -> list[Tick]:
    most = min(max(round(height / (2 * type_.em)), 5), 10)
    choices = round_ticks(ends, "log" if is_log else "linear", most)
    return with_room(choices, height / (ends[1] - ends[0]), lambda _: 1.5 * type_.em)


def _counts_in_ones(figure: Figure, span: float) -> bool:
    """Then half a step, such as half a day ahead, means nothing."""
    return 2 <= span < 12 and all(not (layer.x % 1 > 0).any() for layer in figure.layers)


def _x_numbers(
    figure: Figure, ends: Range, width: float, type_: Lettering, overhang: tuple[float, float]
) -> list[Tick]:
    """Their texts may reach past the axis's ends by the `overhang`."""
    span = ends[1] - ends[0]
    if figure.x_ticks:
        choices = iter([[tick for tick in figure.x_ticks if ends[0] <= tick[0] <= ends[1]]])
    else:
        most = min(max(round(width / (3.5 * type_.em)), 6), 12)
        most = min(most, 2 * int(span) - 1) if _counts_in_ones(figure, span) else most
        choices = round_ticks(ends, "calendar" if figure.calendar else "linear", most)

    def is_whole(tick: Tick) -> bool:
        x, half = width * (tick[0] - ends[0]) / span, type_.width(tick[1]) / 2
        return -overhang[0] <= x - half and x + half <= width + overhang[1]

    whole = (list(filter(is_whole, ticks)) for ticks in choices)
    gap = type_.em * (_GAP if figure.x_ticks else 1)  # A name that is left out cannot be inferred.
    return with_room(whole, width / span, lambda text: type_.width(text) + gap)


def frame_of(
    figure: Figure,
    ranges: tuple[Range, Range],
    size: tuple[float, float],
    type_: Lettering,
    most_lines: int | None = None,
    least: Margins = _NO_MARGINS,
) -> Frame:
    """For a plot that shows these `ranges` and takes this `size`, its texts included.

    Titles longer than `most_lines` are cut. The `least` margins line it up with its neighbours.
    """
    (x_ends, y_ends), (width, height) = ranges, size
    gap, line = _GAP * type_.em, type_.line_height
    heading = type_.wrapped(figure.heading, width - gap, most_lines and 1)
    x_title = type_.wrapped(figure.x_label, width - gap, most_lines)
    below_axis = gap + line + (len(x_title) * line + gap / 2 if x_title else 0)
    beside = height - len(x_title) * line  # The titles must not meet in the corner.
    y_title = type_.wrapped(figure.y_label, beside - gap, most_lines)
    top = max(len(heading) * line + gap if heading else 0, 0.6 * line, least.top)
    bottom = max(below_axis, least.bottom)
    tall = max(height - top - bottom, 1.0)

    if figure.y_ticks:
        y_ticks, y_type, has_all_names = _names(figure, y_ends, tall, width, type_)
    else:
        y_ticks, y_type, has_all_names = y_numbers(y_ends, tall, type_, figure.log_y), type_, True
    widest = max((y_type.width(text) for _, text in y_ticks), default=0.0)
    left = max(len(y_title) * line + gap * bool(y_title) + widest + 1.3 * gap, least.left)
    right = max(1.4 * type_.em, least.right)
    wide = max(width - left - right, 1.0)
    x_ticks = _x_numbers(figure, x_ends, wide, type_, (left - len(y_title) * line, right))

    texts = stacked(heading, _middle(heading, left + wide / 2, width, type_), 0, type_)
    middle = _middle(x_title, left + wide / 2, width, type_)
    texts += stacked(x_title, middle, height - bottom + 1.5 * gap + line, type_)
    texts += stacked(y_title, _middle(y_title, top + tall / 2, beside, type_), 0, type_, True)
    for value, text in y_ticks:
        y = top + tall * (y_ends[1] - value) / (y_ends[1] - y_ends[0])
        texts.append(Placed(text, left - gap - y_type.width(text) / 2, y, y_type.em))
    for value, text in x_ticks:
        x = left + wide * (value - x_ends[0]) / (x_ends[1] - x_ends[0])
        texts.append(Placed(text, x, height - bottom + gap + line / 2, type_.em))
    return Frame(
        Margins(left, top, right, bottom),
        tuple(value for value, _ in x_ticks),
        tuple(value for value, _ in y_ticks),
        tuple(texts),
        has_all_names,
    )
