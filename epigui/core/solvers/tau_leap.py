"""Euler-multinomial tau-leaping (Bretó, He, Ionides and King 2009, Ann. Appl. Stat. 3:319-348).

In each step a compartment loses a binomial share of its people, divided among its exits.
"""

from epigui.core.solvers import status
from epigui.core.solvers.source import Source, indent


def _step(source: Source) -> list[str]:
    transitions = source.model.transitions
    step = [*source.rates("k", "x", "t + 0.5 * h"), *source.refuse_bad_rates("k")]
    step += [
        f"d{j} = random.poisson(stream, k{j} * h)"
        for j, t in enumerate(transitions)
        if not t.source
    ]
    for i, name in enumerate(source.model.compartment_names):
        exits = [j for j, transition in enumerate(transitions) if transition.source == name]
        rates = [f"k{j}" for j in exits]
        if exits:
            step.append(f"left = random.leavers(stream, x{i}, h * ({' + '.join(rates)}))")
            for place, j in enumerate(exits[:-1]):
                step.append(
                    f"d{j} = random.binomial(stream, left, k{j} / ({' + '.join(rates[place:])}))"
                )
                step.append(f"left -= d{j}")
            step.append(f"d{exits[-1]} = left")
    return [*step, *source.moved("x", "d")]


def body(source: Source) -> list[str]:
    return source.in_equal_steps(_step(source))


def swarm_body(source: Source) -> list[str]:
    """Moves `count` particles, rows of `out` like a path's, from the first time to the second.

    All take a step before any takes the next, so that the processor can overlap their work.
    """
    size = len(source.compartments)
    particle = [
        f"at = particle * {source.width}",
        *source.each_compartment("x{i} = out[at + {i}]"),
        *_step(source),
        *source.each_compartment("out[at + {i}] = x{i}"),
        *(f"out[at + {size + j}] += d{j}" for j in source.transitions),
    ]
    return [
        *source.unpack(),
        "steps = max(math.ceil((times[1] - times[0]) / step - 1e-9), 1)",
        "h = (times[1] - times[0]) / steps",
        "for done in range(steps):",
        *indent(["t = times[0] + done * h", "for particle in range(count):", *indent(particle)]),
        f"return {status.OK}",
    ]
