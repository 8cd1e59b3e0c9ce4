"""Euler's method with a fixed step. Rows between steps lie on the straight line between them."""

from epigui.core.solvers import status
from epigui.core.solvers.source import Source, indent


def body(source: Source) -> list[str]:
    row = [
        "u = min((times[row] - t) / step, 1.0)",
        *source.each_transition("f{j} = u * d{j}"),
        *source.write_row("f"),
    ]
    loop = [
        *source.rates("k", "x", "t"),
        *source.each_transition("d{j} = step * k{j}"),
        *source.moved("y", "d"),
        f"if not math.isfinite({' + '.join(source.each_compartment('y{i}'))}):",
        f"    return {status.FAILED}",
        f"if {source.any_below('y', '-1e-9')}:",
        f"    return {status.NEGATIVE}",
        "steps += 1",
        "reached = times[0] + steps * step",
        "while row < count and times[row] <= reached + 1e-9 * step:",
        *indent(row),
        *source.each_transition("carry{j} += d{j}"),
        *source.each_compartment("x{i} = y{i}"),
        "t = reached",
    ]
    return [
        *source.unpack(),
        *source.first_row(),
        "steps = 0",
        "while row < count:",
        *indent(loop),
        f"return {status.OK}",
    ]
