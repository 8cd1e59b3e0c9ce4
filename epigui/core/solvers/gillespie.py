"""Gillespie's exact direct method (1977, J. Phys. Chem. 81:2340-2361).

Where rates depend on time, events are thinned from a bound on the total rate over a short
window. That is exact while the bound holds, and a bound that fails is reported.
"""

from itertools import accumulate

from epigui.core.solvers import status
from epigui.core.solvers.code_writer import CodeWriter, indent

MAX_EVENTS = 4_000_000_000


def _fire(writer: CodeWriter) -> list[str]:
    """The transition that `pick` falls on. Without branches, which could not be predicted."""
    sums = list(accumulate((f"k{j}" for j in writer.transitions), lambda a, b: f"{a} + {b}"))
    # Below zero, it fell on an earlier group.
    lines = [f"below{j} = 1.0 if pick < {total} else 0.0" for j, total in enumerate(["0.0", *sums])]
    lines += [f"d{j} = below{j + 1} - below{j}" for j in writer.transitions]
    lines.append(f"pick -= {sums[-1]}")
    return [
        *writer.each_group(lines),
        *writer.moved("x", "d"),
        *writer.each_transition("carry{j} += d{j}"),
    ]


def _steady(writer: CodeWriter, total: str) -> list[str]:
    return [
        *writer.rates("k", "x", "t"),
        *writer.refuse_bad_rates("k"),
        *writer.total("total", total),
        "t += random.exponential(stream) / total",
        "if not t < times[row]:",  # Waiting times have no memory, so the next starts afresh.
        "    break",
        "pick = random.uniform(stream) * total",
    ]


def _thinned(writer: CodeWriter, total: str) -> list[str]:
    bound = ["bound = 0.0"]
    for share in (0.0, 0.5, 1.0):
        bound += [
            *writer.rates("k", "x", f"t + {share} * window"),
            *writer.total("total", total),
            "bound = max(bound, 1.25 * total)",
        ]
    return [
        "window = min(2.0 * window, step, times[row] - t)",
        *bound,
        *writer.refuse_bad_rates("k"),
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
        *writer.rates("k", "x", "t"),
        *writer.refuse_bad_rates("k"),
        *writer.total("total", total),
        "if total > bound:",
        f"    return {status.TOO_FAST}",
        "pick = random.uniform(stream) * bound",
    ]


def body(writer: CodeWriter) -> list[str]:
    total = writer.over_transitions(" + ", "k{j}")
    event = [
        *writer.return_if_stopped(),
        "events += 1",
        f"if events > {MAX_EVENTS}:",
        f"    return {status.TOO_LONG}",
        *(_thinned if writer.expansion.varies_in_time else _steady)(writer, total),
        *_fire(writer),
        *writer.return_if(writer.any_below("x", "0.0"), status.NEGATIVE),
    ]
    return ["events = 0", *writer.row_by_row(["window = step", "while True:", *indent(event)])]
