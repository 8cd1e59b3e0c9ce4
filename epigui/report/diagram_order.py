"""Which column each box of a flow diagram is in, and what lies above what.

The drawing is layered (Sugiyama, Tagawa and Toda 1981). Each arrow runs level along a track of its
own and bends only beside its two boxes, so a single order from top to bottom settles all crossings.
Boxes are numbered first, then the tracks.
"""

import random
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

Link = tuple[int, int]  # From one box to another.

_EFFORT = 6000  # Pairs of items to try in all; a large model gets a single start.
_MOST_STARTS = 12


@dataclass(frozen=True)
class Arrangement:
    columns: tuple[int, ...]  # Of each box.
    spans: tuple[Link, ...]  # Each link's left box and right box.
    order: tuple[int, ...]  # Boxes and tracks, from the top.


def _reached(start: int, links: list[Link]) -> dict[int, int]:
    """The boxes that can be reached, and in how many steps."""
    steps, queue = {start: 0}, [start]
    for box in queue:
        for source, target in links:
            if source == box and target not in steps:
                steps[target] = steps[box] + 1
                queue.append(target)
    return steps


def _spans(links: tuple[Link, ...], starts: tuple[int, ...]) -> list[Link]:
    """Arrows point right, except for those that close a cycle: the farthest from the start."""
    distances = [_reached(start, list(links)) for start in starts]

    def remoteness(link: Link) -> tuple[bool, int]:
        steps = min((found[link[0]] for found in distances if link[0] in found), default=0)
        return link[1] in starts, steps

    spans: dict[Link, Link] = {}
    for source, target in sorted(links, key=remoteness):
        closes_cycle = source in _reached(target, list(spans.values()))
        spans[source, target] = (target, source) if closes_cycle else (source, target)
    return [spans[link] for link in links]


def _columns(count: int, spans: list[Link]) -> list[int]:
    columns = [0] * count
    for _ in range(count):
        for left, right in spans:
            columns[right] = max(columns[right], columns[left] + 1)
    for box in set(range(count)) - {right for _, right in spans}:  # Up to where it leads.
        columns[box] = min((columns[right] for left, right in spans if left == box), default=1) - 1
    return columns


class _Crossings:
    """On each side of a column is a strip, through which lines go from one item to another."""

    def __init__(self, columns: list[int], spans: list[Link]) -> None:
        strips: dict[int, list[Link]] = defaultdict(list)
        for track, (left, right) in enumerate(spans, len(columns)):
            first, last = 2 * columns[left], 2 * columns[right] - 1
            for strip in range(first, last + 1):
                line = (left if strip == first else track, right if strip == last else track)
                strips[strip].append(line)
        # Two lines cross if their left ends are in one order and their right ends in the other.
        self._pairs = [
            (a, b, c, d)
            for lines in strips.values()
            for (a, c), (b, d) in combinations(lines, 2)
            if a != b and c != d and (a, b) != (c, d)
        ]
        self._other_ends: dict[Link, list[Link]] = defaultdict(list)
        for a, b, c, d in self._pairs:
            for ends, others in (((a, b), (c, d)), ((c, d), (a, b))):
                self._other_ends[ends].append(others)
                self._other_ends[ends[1], ends[0]].append((others[1], others[0]))

    def count(self, order: list[int]) -> int:
        rank = {item: place for place, item in enumerate(order)}
        return sum((rank[a] < rank[b]) != (rank[c] < rank[d]) for a, b, c, d in self._pairs)

    def sift(self, order: list[int], item: int) -> bool:
        """Move the item to where the fewest lines cross. Whether that is fewer than before."""
        before = order.index(item)
        order.remove(item)
        rank: dict[int, float] = {other: place for place, other in enumerate(order)}
        costs = [0]
        for place, other in enumerate(order):
            rank[item] = place - 0.5
            ends = self._other_ends.get((item, other), ())
            costs.append(costs[-1] + sum(1 if rank[a] < rank[b] else -1 for a, b in ends))
        best = min(range(len(costs)), key=lambda place: (costs[place], abs(place - before)))
        order.insert(best, item)
        return best != before


def _first_order(columns: list[int], links: tuple[Link, ...]) -> list[int]:
    """Depth first, in which a tree has no crossings. Arrows that lead back go over the top."""
    order: list[int] = []

    def visit(box: int) -> None:
        if box in order:
            return
        order.append(box)
        for track, (source, target) in enumerate(links, len(columns)):
            if source == box and columns[target] > columns[box]:
                order.append(track)
                visit(target)
            elif source == box:
                is_over = columns[box] - columns[target] > 1 and target in order
                order.insert(order.index(target) if is_over else len(order), track)

    for box in sorted(range(len(columns)), key=columns.__getitem__):
        visit(box)
    return order


def _random_order(count: int, spans: list[Link], rng: random.Random) -> list[int]:
    heights = [rng.random() for _ in range(count)]
    heights += [(heights[left] + heights[right]) / 2 for left, right in spans]
    return sorted(range(len(heights)), key=heights.__getitem__)


@lru_cache(maxsize=32)
def arrange(count: int, links: tuple[Link, ...], starts: tuple[int, ...]) -> Arrangement:
    """Of `count` boxes. The flow is read from the `starts`."""
    spans = _spans(links, starts)
    columns = _columns(count, spans)
    crossings, rng = _Crossings(columns, spans), random.Random(0)
    order = best = _first_order(columns, links)
    for _ in range(min(1 + _EFFORT // len(order) ** 2, _MOST_STARTS)):
        while sum(crossings.sift(order, item) for item in order.copy()):
            pass
        best = min(best, order, key=crossings.count)
        if not crossings.count(best):
            break
        order = _random_order(count, spans, rng)
    return Arrangement(tuple(columns), tuple(spans), tuple(best))
