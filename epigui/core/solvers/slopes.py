"""A generated function for filters: the rates, then each one's derivatives."""

from epigui.core.models.expression import derivative
from epigui.core.solvers import status
from epigui.core.solvers.code_writer import CodeWriter


def body(writer: CodeWriter) -> list[str]:
    """Writes a row a transition: its rate, its slopes by compartment, then by parameter.

    Slopes that are always zero are not written.
    """
    model = writer.model
    names = (*model.compartment_names, *model.parameter_names)
    lines = [*writer.unpack(), "t = times[0]"]
    for j, rate in enumerate(model.rates):
        for i, node in enumerate((rate, *(derivative(rate, name) for name in names))):
            if node != 0.0:
                lines.append(f"out[{j * (len(names) + 1) + i}] = {writer.code(node, 'x', 't')}")
    return [*lines, f"return {status.OK}"]
