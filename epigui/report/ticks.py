"""Round numbers and dates along an axis, as many as there is room to write."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from epigui.core.data.dataset import to_date
from epigui.report.scales import Range, date_ticks

Tick = tuple[float, str]


def number_text(value: float) -> str:
    return f"{value + 0.0:,.12g}".replace("-", "−")


def _numbers(low: float, high: float, count: int) -> list[Tick]:
    wanted = (high - low) / count
    if not 1e-300 < wanted < 1e300 or wanted < 1e-11 * max(abs(low), abs(high)):
        return []  # Zoomed in until the numbers can no longer be told apart.
    power = 10.0 ** math.floor(math.log10(wanted))
    step = next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= wanted)
    multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    if 1e-5 < step < 1:  # All with as many decimals.
        places = math.ceil(-math.log10(step) - 1e-9)
        return [(i * step, f"{i * step:,.{places}f}".replace("-", "−")) for i in multiples]
    return [(i * step, number_text(i * step)) for i in multiples]


def _powers(low: float, high: float, count: int) -> list[Tick]:
    """The ends and the ticks' places are powers of ten."""
    low, high = max(low, -300), min(high, 300)
    if high - low < 1:
        plain = _numbers(10**low, 10**high, count) if high > low else []
        return [(math.log10(value), text) for value, text in plain if value > 0]
    factors = (1, 2, 5) if 3 * (high - low) <= count else (1, 3) if high - low < 2 else (1,)
    stride = math.ceil((high - low) / count) if len(factors) == 1 else 1
    powers = range(math.floor(low / stride) * stride, math.ceil(high) + 1, stride)
    values = (factor * 10.0**power for power in powers for factor in factors)
    return [(math.log10(v), number_text(v)) for v in values if low <= math.log10(v) <= high]


def _dates(low: float, high: float, count: int) -> list[Tick]:
    """As ISO dates, which need no month names in any language."""
    days, length = date_ticks(low, high, count)
    if count == 2 and 2 < high - low < 120 and days:  # Any two days, if no round ones fit.
        days, length = [round(low + share * (high - low)) for share in (0.17, 0.83)], 10
    return [(day, to_date(day).isoformat()[:length]) for day in days if day <= high]


_BY_SCALE = {"linear": _numbers, "log": _powers, "calendar": _dates}


def round_ticks(ends: Range, scale: str, most: int) -> Iterator[list[Tick]]:
    """Ever fewer of them. The `scale` is "linear", "log" or "calendar"."""
    return (_BY_SCALE[scale](*ends, count) for count in range(most, 1, -1))


def with_room(
    choices: Iterator[list[Tick]], per_unit: float, room_for: Callable[[str], float]
) -> list[Tick]:
    """The first choice whose texts stay apart; failing that, some of a choice's ticks."""

    def are_apart(ticks: Sequence[Tick]) -> bool:
        return all(
            (b - a) * per_unit >= (room_for(first) + room_for(second)) / 2
            for (a, first), (b, second) in pairwise(ticks)
        )

    crowded = []
    for ticks in choices:
        if len(ticks) > 1 and are_apart(ticks):
            return ticks
        crowded.append(ticks)
    thinned = (ticks[::stride] for ticks in reversed(crowded) for stride in range(2, len(ticks)))
    single = next((ticks[:1] for ticks in reversed(crowded) if ticks), [])
    return next(filter(are_apart, thinned), single)
