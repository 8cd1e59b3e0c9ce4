"""Euler's method with a fixed step. Rows between steps lie on the straight line between them."""

from epigui.core.solvers import status
from epigui.core.solvers.code_writer import CodeWriter, indent


def body(writer: CodeWriter) -> list[str]:
    row = [
        "u = min((times[row] - t) / step, 1.0)",
        *writer.write_row("u * d{j}"),
    ]
    loop = [
        *writer.rates("k", "x", "t"),
        *writer.each_transition("d{j} = step * k{j}"),
        *writer.moved("y", "d"),
        *writer.return_if(
            f"not math.isfinite({writer.over_compartments(' + ', 'y{i}')})", status.FAILED
        ),
        *writer.return_if(writer.any_below("y", "-1e-9"), status.NEGATIVE),
        "steps += 1",
        "reached = times[0] + steps * step",
        "while row < count and times[row] <= reached + 1e-9 * step:",
        *indent(row),
        *writer.each_transition("carry{j} += d{j}"),
        *writer.each_compartment("x{i} = y{i}"),
        "t = reached",
    ]
    return [
        *writer.unpack(),
        *writer.first_row(),
        "steps = 0",
        "while row < count:",
        *indent(loop),
        f"return {status.OK}",
    ]
