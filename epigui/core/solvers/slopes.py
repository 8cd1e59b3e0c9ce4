"""A generated function for filters: the rates, then each one's derivatives."""

from epigui.core.models.expression import Node, derivative
from epigui.core.models.mixing import met
from epigui.core.solvers import status
from epigui.core.solvers.code_writer import CodeWriter


def _by_compartment(writer: CodeWriter, rate: Node, row: str, index: int) -> list[str]:
    name, count = writer.model.compartment_names[index], writer.group_count
    own, of_met = derivative(rate, name), derivative(rate, met(name))
    cell = f"out[{row} + 1 + {writer.column(index)}]"
    if of_met == 0.0:
        return [] if own == 0.0 else [f"{cell} = {writer.code(own, 'x', 't')}"]
    return [
        f"slope = {writer.people(of_met, 'x', 't')}",
        f"for other in range({count}):",
        f"    out[{row} + {1 + index * count} + other] = slope * contacts[other * {count} + g]",
        f"{cell} += {writer.code(own, 'x', 't')}",
    ]


def body(writer: CodeWriter) -> list[str]:
    """Writes a row a transition: its rate, its slopes by compartment, then by parameter.

    Slopes that are always zero are not written, and nor are those by a factor on contacts.
    """
    model, expansion = writer.model, writer.expansion
    row_length = 1 + expansion.size + len(expansion.parameter_names)
    lines = []
    for j, rate in enumerate(expansion.rates):
        row = f"{writer.column(j)} * {row_length}"
        lines.append(f"out[{row}] = {writer.people(rate, 'x', 't')}")
        for i in writer.compartments:
            lines += _by_compartment(writer, rate, row, i)
        for i, name in enumerate(model.parameter_names, len(model.compartments)):
            if (slope := derivative(rate, name)) != 0.0:
                cell = f"out[{row} + 1 + {writer.column(i)}]"
                lines.append(f"{cell} = {writer.people(slope, 'x', 't')}")
    return [
        *writer.unpack(),
        "t = times[0]",
        *writer.meeting("x", "t"),
        *writer.each_group(lines),
        f"return {status.OK}",
    ]
