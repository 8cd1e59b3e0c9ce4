"""Gillespie's exact direct method (1977, J. Phys. Chem. 81:2340-2361).

Where rates depend on time, events are thinned from a bound on the total rate over a short
window. That is exact while the bound holds, and a bound that fails is reported.
"""

from itertools import accumulate

from epigui.core.models.expression import names_in
from epigui.core.models.model import TIME
from epigui.core.solvers import status
from epigui.core.solvers.source import Source, indent

MAX_EVENTS = 4_000_000_000


def _fire(source: Source) -> list[str]:
    """The transition that `pick` falls on. Without branches, which could not be predicted."""
    sums = list(accumulate(source.each_transition("k{j}"), lambda a, b: f"{a} + {b}"))
    lines = [f"below{j} = 1.0 if pick < {total} else 0.0" for j, total in enumerate(sums)]
    lines += [f"d{j} = below{j}" + (f" - below{j - 1}" if j else "") for j in source.transitions]
    return [*lines, *source.moved("x", "d"), *source.each_transition("carry{j} += d{j}")]


def _steady(source: Source, total: str) -> list[str]:
    return [
        *source.rates("k", "x", "t"),
        *source.refuse_bad_rates("k"),
        f"total = {total}",
        "t += random.exponential(stream) / total",
        "if not t < times[row]:",  # Waiting times have no memory, so the next starts afresh.
        "    break",
        "pick = random.uniform(stream) * total",
    ]


def _thinned(source: Source, total: str) -> list[str]:
    bound = ["bound = 0.0"]
    for share in (0.0, 0.5, 1.0):
        bound += [
            *source.rates("k", "x", f"t + {share} * window"),
            f"bound = max(bound, 1.25 * ({total}))",
        ]
    return [
        "window = min(2.0 * window, step, times[row] - t)",
        *bound,
        *source.refuse_bad_rates("k"),
        "if bound * window > 20.0 and t + 0.25 * window > t:",
        "    window *= 0.125",
        "    continue",
        "wait = random.exponential(stream) / bound",
        "if not wait < window:",
        "    if window >= times[row] - t:",
        "        break",
        "    t += window",
        "    continue",
        "t += wait",
        *source.rates("k", "x", "t"),
        *source.refuse_bad_rates("k"),
        f"if {total} > bound:",
        f"    return {status.TOO_FAST}",
        "pick = random.uniform(stream) * bound",
    ]


def body(source: Source) -> list[str]:
    total = " + ".join(source.each_transition("k{j}"))
    varies = any(TIME in names_in(rate) for rate in source.model.rates)
    event = [
        "events += 1",
        f"if events > {MAX_EVENTS}:",
        f"    return {status.TOO_LONG}",
        *(_thinned if varies else _steady)(source, total),
        *_fire(source),
        f"if {source.any_below('x', '0.0')}:",
        f"    return {status.NEGATIVE}",
    ]
    return ["events = 0", *source.row_by_row(["window = step", "while True:", *indent(event)])]
