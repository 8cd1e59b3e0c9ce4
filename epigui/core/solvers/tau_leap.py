"""Euler-multinomial tau-leaping (Bretó, He, Ionides and King 2009, Ann. Appl. Stat. 3:319-348).

In each step a compartment loses a binomial share of its people, divided among its exits.
"""

from epigui.core.solvers.code_writer import CodeWriter


def body(writer: CodeWriter) -> list[str]:
    transitions = writer.model.transitions
    rates_now = [*writer.rates("k", "x", "t + 0.5 * h"), *writer.refuse_bad_rates("k")]
    step = [
        f"d{j} = random.poisson(stream, k{j} * h)"
        for j, t in enumerate(transitions)
        if not t.source
    ]
    for i, name in enumerate(writer.model.compartment_names):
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
    return writer.in_equal_steps([*rates_now, *writer.each_group(step), *writer.moved("x", "d")])
