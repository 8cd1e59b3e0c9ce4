"""Where the boxes, arrows and labels of a flow diagram go.

From left to right come a column of boxes, a strip where arrows bend, a band where they all run
level and carry their labels, another strip, and the next column. Nothing bends in a column or a
band, so keeping their contents apart vertically is enough for nothing to be overprinted.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np

from epigui.core.models.model import Model
from epigui.report.diagram_order import arrange
from epigui.report.diagram_text import Flow, label_width, labelled_flows, name_width

Point = tuple[float, float]

HEAD = 9.0  # The length of an arrow's head.
RING = 3.0  # The radius of the mark for the outside.
_CLEAR = 3.0  # Between a box and its arrows.
_PORT = 8.0  # Between arrows on one side of a box.
_STUB = 24.0  # An arrow from or to the outside.
_LINE = 20.0  # Of text.
_ASCENT, _DESCENT = 14.0, 5.0
_WIDEST = 1000.0  # A page would shrink anything wider until it could not be read.
_LONGEST_LABELS = (34, 22, 12, 4)  # Characters; each is tried in turn.


@dataclass(frozen=True)
class Box:
    name: str
    left: float
    top: float
    width: float
    height: float


@dataclass(frozen=True)
class Label:
    text: str
    left: float
    baseline: float
    is_centred: bool = True  # In the room kept for it, since fonts differ.

    @property
    def right(self) -> float:
        return self.left + label_width(self.text)


@dataclass(frozen=True)
class Layout:
    boxes: list[Box]
    arrows: list[list[Point]]  # From tail to tip. A change of level is drawn as a curve.
    labels: list[Label]
    origins: list[Point]  # Where an arrow comes in from the outside.

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom."""
        points = [point for arrow in self.arrows for point in arrow]
        for box in self.boxes:
            points += [(box.left, box.top), (box.left + box.width, box.top + box.height)]
        for one in self.labels:
            points += [(one.left, one.baseline - _ASCENT), (one.right, one.baseline + _DESCENT)]
        xs, ys = zip(*points, strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    @property
    def width(self) -> float:
        left, _, right, _ = self.bounds
        return right - left


class _Levels:
    """Heights under difference constraints: `least[a, b]` is how far b must be below a."""

    def __init__(self, count: int) -> None:
        self.least = np.where(np.eye(count), 0.0, -np.inf)

    def keep_below(self, upper: int, lower: int, distance: float) -> None:
        if distance > self.least[upper, lower]:
            through = self.least[:, [upper]] + distance + self.least[[lower]]
            self.least = np.maximum(self.least, through)

    def nearest(self, first: int, second: int, distance: float) -> float:
        return float(min(max(distance, self.least[first, second]), -self.least[second, first]))

    def tie(self, first: int, second: int, distance: float = 0.0) -> None:
        """As near to that distance as what is settled already allows."""
        distance = self.nearest(first, second, distance)
        self.keep_below(first, second, distance)
        self.keep_below(second, first, -distance)


class _Planner:
    """Layers are numbered from the left: columns are even, and the bands between them odd."""

    def __init__(self, model: Model, flows: list[Flow]) -> None:
        self.names = names = model.compartment_names
        self.count = len(names)
        inner = [(f.source, f.target, f.label) for f in flows if f.source and f.target]
        links = tuple((names.index(source), names.index(target)) for source, target, _ in inner)
        found = arrange(self.count, links, tuple(map(names.index, model.with_role("susceptible"))))
        self.columns, self.order = found.columns, found.order
        self.links = dict(enumerate(links, self.count))
        self.spans = dict(enumerate(found.spans, self.count))
        self.texts = {track: label for track, (*_, label) in enumerate(inner, self.count)}
        self.inflows = {names.index(f.target): f.label for f in flows if f.target and not f.source}
        self.outflows = {names.index(f.source): f.label for f in flows if f.source and not f.target}
        self.sides = {
            (box, side): [t for t in self.order if t in self.spans and self.spans[t][side] == box]
            for box in range(self.count)
            for side in (0, 1)
        }
        self.half_heights = [
            max(21.0, _PORT * (max(len(self.sides[box, side]) for side in (0, 1)) - 1) - 3)
            for box in range(self.count)
        ]
        self.widths = [0.0] * (2 * max(self.columns) + 1)
        self.label_layers = self._choose_bands()
        self.heights = self._heights()
        self.ports = {key: self._ports(key[0], tracks) for key, tracks in self.sides.items()}
        self.box_widths = self._widen_columns()
        self.lefts = self._lefts()

    def _layers(self, item: int) -> range:
        if item not in self.spans:
            return range(2 * self.columns[item], 2 * self.columns[item] + 1)
        left, right = self.spans[item]
        return range(2 * self.columns[left] + 1, 2 * self.columns[right])

    def _choose_bands(self) -> dict[int, int]:
        """A label is near its source, unless a band further on has room for it already."""
        chosen = {}
        for track in sorted(self.spans, key=lambda track: len(self._layers(track))):
            bands, width = list(self._layers(track)[::2]), label_width(self.texts[track])
            if self.links[track] != self.spans[track]:
                bands.reverse()
            band = chosen[track] = min(bands, key=lambda b: max(width - self.widths[b], 0.0))
            self.widths[band] = max(self.widths[band], width)
        return chosen

    def _twin_side(self, track: int) -> int:
        """Of two arrows between the same boxes, -1 for the upper and 1 for the lower. Else 0."""
        twins = [t for t in self.order if self.spans.get(t) == self.spans[track]]
        return 0 if len(twins) == 1 else 2 * twins.index(track) - 1

    def _reach(self, item: int, layer: int) -> tuple[float, float]:
        """The room that it needs above and below its level."""
        if item not in self.spans:
            room = self.half_heights[item] + 8
            stub = _STUB + 12  # Well clear of the next box, which it would seem to join.
            is_fed_from_above = item in self.inflows and layer > 0
            return room + stub * is_fed_from_above, room + stub * (item in self.outflows)
        if layer != self.label_layers[item] or not self.texts[item]:
            return 6.0, 6.0
        # The spare room is on the label's far side, so that it is plain whose it is.
        return (6.0, _LINE + 8) if self._twin_side(item) > 0 else (_LINE + 8, 6.0)

    def _heights(self) -> list[float]:
        levels = _Levels(len(self.order))
        for layer in range(len(self.widths)):
            stack = [(i, self._reach(i, layer)) for i in self.order if layer in self._layers(i)]
            for (upper, (_, below)), (lower, (above, _)) in combinations(stack, 2):
                levels.keep_below(upper, lower, below + above)
        onward = [0] * self.count  # The longest way on from each box.
        for left, right in sorted(self.spans.values(), key=lambda span: -self.columns[span[0]]):
            onward[left] = max(onward[left], onward[right] + 1)
        # The longest chain of boxes is made straight first.
        tracks = sorted(self.spans, key=lambda t: (len(self._layers(t)), -onward[self.spans[t][1]]))
        for track in tracks:
            (left, right), offset = self.spans[track], 6.0 * self._twin_side(track)
            if levels.nearest(left, right, 0.0) == 0:
                levels.tie(left, right)
                levels.tie(left, track, offset)
        for track in tracks:
            # It runs level with whichever end has fewer arrows, and bends at the other.
            for side in sorted((1, 0), key=lambda s: len(self.sides[self.spans[track][s], s])):
                levels.tie(self.spans[track][side], track, 6.0 * self._twin_side(track))
        for box in range(self.count):  # Parts that no arrow joins, such as hosts and vectors.
            levels.tie(0, box)
        return [float(height) for height in levels.least[0]]

    def _ports(self, box: int, tracks: list[int]) -> dict[int, float]:
        """Where these tracks meet a side of the box: each as near its own level as there's room."""
        reach = self.half_heights[box] - (5 if len(tracks) > 2 else 8)
        top, bottom = self.heights[box] - reach, self.heights[box] + reach
        ports, previous = {}, top - _PORT
        for place, track in enumerate(tracks):
            lowest = bottom - _PORT * (len(tracks) - 1 - place)
            previous = ports[track] = min(max(self.heights[track], previous + _PORT), lowest)
        return ports

    def _widen_columns(self) -> dict[int, float]:
        """The width of each column's boxes. A label beside a stub may need more."""
        widths = dict.fromkeys(self.columns, 52.0)
        for name, column in zip(self.names, self.columns, strict=True):
            widths[column] = max(widths[column], math.ceil(name_width(name)) + 16)
        for box, column in enumerate(self.columns):
            stubs = self.outflows.get(box, ""), self.inflows.get(box, "") if column else ""
            beside = self._stub_offset(widths[column]) + 8 + max(map(label_width, stubs))
            self.widths[2 * column] = max(self.widths[2 * column], widths[column], beside)
        return widths

    @staticmethod
    def _stub_offset(box_width: float) -> float:
        return box_width / 2 - 10

    def _lefts(self) -> list[float]:
        """The strip after each layer is as wide as its steepest bend needs."""
        climbs = [0.0] * len(self.widths)
        for (box, side), ports in self.ports.items():
            for track, port in ports.items():
                strip = 2 * self.columns[box] - side
                climbs[strip] = max(climbs[strip], abs(port - self.heights[track]))
        lefts = [0.0]
        for width, climb in zip(self.widths, climbs, strict=True):
            bend = min(16 + 0.22 * climb, 60) if climb else 2
            lefts.append(lefts[-1] + width + _CLEAR + HEAD + bend)
        return lefts

    def _box(self, box: int) -> Box:
        column, half = self.columns[box], self.half_heights[box]
        left, top = self.lefts[2 * column], self.heights[box] - half
        return Box(self.names[box], left, top, self.box_widths[column], 2 * half)

    def _arrow(self, track: int) -> list[Point]:
        (left, right), layers = self.spans[track], self._layers(track)
        start, end = self.ports[left, 0][track], self.ports[right, 1][track]
        first, last, level = self._box(left), self._box(right), self.heights[track]
        column_end = first.left + self.widths[layers[0] - 1]
        points = [
            (first.left + first.width + _CLEAR, start),
            (max(column_end, first.left + first.width + _CLEAR + HEAD), start),
            (self.lefts[layers[0]], level),
            (self.lefts[layers[-1]] + self.widths[layers[-1]], level),
            (last.left - _CLEAR - HEAD, end),
            (last.left - _CLEAR, end),
        ]
        return points if self.links[track] == self.spans[track] else points[::-1]

    def _label(self, track: int) -> Label:
        text, band = self.texts[track], self.label_layers[track]
        left = self.lefts[band] + (self.widths[band] - label_width(text)) / 2
        return Label(text, left, self.heights[track] + (17 if self._twin_side(track) > 0 else -8))

    def _stub(self, index: int, text: str, is_inflow: bool) -> tuple[list[Point], Label]:
        box = self._box(index)
        x = box.left + self._stub_offset(box.width)
        if not is_inflow:
            y = box.top + box.height + _CLEAR
            return [(x, y), (x, y + _STUB)], Label(text, x + 8, y + 16, is_centred=False)
        if self.columns[index]:
            y = box.top - _CLEAR
            return [(x, y - _STUB), (x, y)], Label(text, x + 8, y - 9, is_centred=False)
        tip, y = box.left - _CLEAR, self.heights[index]
        tail = tip - max(HEAD + label_width(text) + 4, _STUB)
        return [(tail, y), (tip, y)], Label(text, tail, y - 8)

    def layout(self) -> Layout:
        drawn = [(self._arrow(track), self._label(track)) for track in self.spans]
        inflows = [self._stub(box, text, True) for box, text in self.inflows.items()]
        drawn += inflows + [self._stub(box, text, False) for box, text in self.outflows.items()]
        return Layout(
            [self._box(box) for box in range(self.count)],
            [arrow for arrow, _ in drawn],
            [label for _, label in drawn],
            [
                (x0 - RING * (x0 != x1), y0 - RING * (y0 != y1))
                for ((x0, y0), (x1, y1)), _ in inflows
            ],
        )


def _key_labels(key: list[tuple[str, list[str]]], drawing: Layout) -> list[Label]:
    """Under the drawing, in as many columns as fit."""
    left, _, right, bottom = drawing.bounds
    indent = label_width(key[-1][0]) + 8
    width = indent + max(label_width(line) for _, lines in key for line in lines) + 24
    rows = math.ceil(len(key) / max((right - left) // width, 1))
    labels = []
    for column, first in enumerate(range(0, len(key), rows)):
        x, y = left + column * width, bottom + 1.5 * _LINE
        for number, lines in key[first : first + rows]:
            labels.append(Label(number, x, y, is_centred=False))
            for line in lines:
                labels.append(Label(line, x + indent, y, is_centred=False))
                y += _LINE
    return labels


@lru_cache(maxsize=32)
def small_layout_of(model: Model) -> Layout:
    """For a narrow panel, where a large model's rates could not be read and so are left out."""
    if (whole := layout_of(model)).width <= _WIDEST / 2:
        return whole
    flows = [replace(flow, label="") for flow in labelled_flows(model, 0)[0]]
    return replace(_Planner(model, flows).layout(), labels=[])


@lru_cache(maxsize=32)
def layout_of(model: Model) -> Layout:
    """Long rates give way to numbers and a key, as far as that makes a wide drawing narrower."""
    tried = []
    for longest in _LONGEST_LABELS:
        flows, key = labelled_flows(model, longest)
        tried.append((_Planner(model, flows).layout(), key))
        if tried[-1][0].width <= _WIDEST:
            break
    enough = max(_WIDEST, 1.15 * tried[-1][0].width)
    drawing, key = next(one for one in tried if one[0].width <= enough)
    return replace(drawing, labels=drawing.labels + _key_labels(key, drawing)) if key else drawing
