"""The parameters that set how much transmission there is."""

import math
from functools import lru_cache
from itertools import combinations

import numpy as np

from epigui.core.models.disease_free import carriers
from epigui.core.models.expression import derivative, evaluate, names_in
from epigui.core.models.model import TIME, Model

_MOST_CANDIDATES = 10


def _only_in_infections(model: Model) -> set[str]:
    inside, outside = set[str](), set[str]()
    for j, rate in enumerate(model.rates):
        (inside if j in model.infections else outside).update(names_in(rate))
    return inside - outside


def transmission_parameters(model: Model) -> set[str]:
    """Rates that appear in infections and nowhere else."""
    return {p.name for p in model.parameters if p.unit == "rate"} & _only_in_infections(model)


@lru_cache(maxsize=64)
def scaling_parameters(model: Model) -> tuple[str, ...]:
    """The fewest parameters that, doubled, double all infections. A seasonal amplitude is none."""
    slopes = [
        derivative(model.rates[j], name)
        for j in model.infections
        for name in carriers(model)
        if model.transitions[j].source
    ]
    # Any values will do, short of those that switch a term off.
    at = dict.fromkeys(model.known_names, 0.37) | dict.fromkeys(carriers(model), 1e-12)
    at |= {TIME: 0.0, "pi": math.pi}

    def infections(doubled: tuple[str, ...]) -> list[float]:
        changed = at | {name: 2 * at[name] for name in doubled}
        with np.errstate(all="ignore"):  # What is undefined is not doubled.
            return [evaluate(slope, changed) for slope in slopes]

    rates_first = sorted(model.parameters, key=lambda parameter: parameter.unit != "rate")
    candidates = [p.name for p in rates_first if p.name in _only_in_infections(model)]
    wanted = 2 * np.array(infections(()))
    for count in range(1, len(candidates) + 1):
        for chosen in combinations(candidates[:_MOST_CANDIDATES], count):
            if wanted.any() and np.allclose(infections(chosen), wanted, rtol=1e-6, atol=0):
                return chosen
    return ()
