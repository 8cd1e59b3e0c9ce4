"""Stochastic differential equations: Euler-Maruyama for Itô's sense, Heun for Stratonovich's.

Each transition has its own Wiener process (demographic noise), and so has each parameter p
with environmental noise, by which p dt becomes p dt + sigma dW in all groups alike. After the
parameters and constants come the sigmas, then 1 or 0 for demographic noise.
"""

from epigui.core.models.expression import derivative, names_in
from epigui.core.solvers import status
from epigui.core.solvers.code_writer import CodeWriter, indent


def _noisy(writer: CodeWriter) -> list[tuple[int, str]]:
    return list(enumerate(writer.model.parameter_names[:-1]))


def _amounts(writer: CodeWriter, into: str, state: str, time: str) -> list[str]:
    lines = writer.rates("k", state, time)
    lines += writer.each_transition(f"{into}{{j}} = k{{j}} * h + math.sqrt(abs(k{{j}})) * z{{j}}")
    for i, name in _noisy(writer):
        users = [
            (j, rate) for j, rate in enumerate(writer.expansion.rates) if name in names_in(rate)
        ]
        terms = [
            f"{into}{j} += {writer.people(derivative(r, name), state, time)} * n{i}"
            for j, r in users
        ]
        if terms:
            lines += writer.each_group([f"if s{i} > 0.0:", *indent(terms)])
    return lines


def _kept_in_bounds(writer: CodeWriter) -> list[str]:
    """Moves the state into y. Where a compartment would go below zero, what drains it is cut."""
    repair = []
    for i in writer.compartments:
        signs = [(j, float(-s)) for j, s in enumerate(writer.model.stoichiometry[i]) if s]
        drained = " + ".join(f"max({sign} * d{j}, 0.0)" for j, sign in signs)
        cuts = [f"d{j} *= share if {sign} * d{j} > 0.0 else 1.0" for j, sign in signs]
        if signs:
            repair += [f"short = x{i} + {writer.change(i, 'd')}", "if short < 0.0:"]
            repair += indent([f"share = max(1.0 + short / ({drained}), 0.0)", *cuts])
    return [
        *writer.moved("y", "d"),
        "passes = 0",
        f"while {writer.any_below('y', 'lowest')}:",
        *indent(
            [
                "passes += 1",
                "if passes > 100:",
                *indent(writer.each_transition("d{j} = 0.0")),
                *repair,
                *writer.moved("y", "d"),
            ]
        ),
        *writer.each_compartment("y{i} = max(y{i}, 0.0)"),
    ]


def _body(writer: CodeWriter, is_heun: bool) -> list[str]:
    first = len(writer.expansion.parameter_names) + len(writer.expansion.constants)
    step = [
        *writer.each_transition("z{j} = demographic * root * random.normal(stream)"),
        *(
            f"n{i} = s{i} * root * random.normal(stream) if s{i} > 0.0 else 0.0"
            for i, _ in _noisy(writer)
        ),
        *_amounts(writer, "d", "x", "t"),
    ]
    if is_heun:
        step += [
            *writer.moved("y", "d"),
            *writer.each_compartment("y{i} = max(y{i}, 0.0)"),
            *_amounts(writer, "e", "y", "t + h"),
            *writer.each_transition("d{j} = 0.5 * (d{j} + e{j})"),
        ]
    step += [
        *writer.return_if(
            f"not math.isfinite({writer.over_transitions(' + ', 'd{j}')})", status.FAILED
        ),
        *writer.each_group(_kept_in_bounds(writer)),
        *writer.each_compartment("x{i} = y{i}"),
    ]
    people = " + ".join(f"state[{writer.column(i)}]" for i in writer.compartments)
    before = [
        *(f"s{i} = parameters[{first + i}]" for i, _ in _noisy(writer)),
        f"demographic = parameters[{first + len(_noisy(writer))}]",
        *writer.total("lowest", f"-1e-14 * ({people})"),
    ]
    return before + writer.in_equal_steps(step)


def ito(writer: CodeWriter) -> list[str]:
    return _body(writer, is_heun=False)


def stratonovich(writer: CodeWriter) -> list[str]:
    return _body(writer, is_heun=True)
