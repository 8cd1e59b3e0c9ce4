"""Models of the kinds that users build, each written as its transitions."""

import random
import re

from epigui.core.models.model import Compartment, Model, Parameter, Transition
from epigui.core.models.printing import GREEK


def built(name, moves, susceptible="S", infected="E I", **defaults):
    """A move is "source > target: rate", then perhaps ": what it is reported as"."""
    transitions = []
    for move in moves:
        ends, rate, *flow = (part.strip() for part in move.split(":"))
        source, target = (end.strip() or None for end in ends.split(">"))
        transitions.append(Transition(ends, rate, source, target, *flow))
    names = dict.fromkeys(end for t in transitions for end in (t.source, t.target) if end)
    roles = dict.fromkeys(susceptible.split(), "susceptible")
    roles |= dict.fromkeys(infected.split(), "infected")
    used = dict.fromkeys(re.findall(r"[^\W\d]\w*", " ".join(t.rate for t in transitions)))
    own = [word for word in used if word not in {*names, "N", "t", "pi", "cos"}]
    return Model(
        name,
        tuple(Compartment(one, "", roles.get(one, "removed")) for one in names),
        tuple(Parameter(one, defaults.get(one, 0.1), GREEK.get(one, "")) for one in own),
        tuple(transitions),
    )


_CARE = [
    "S > E: beta * S * I / N",
    "E > I: alpha * E: cases",
    "I > R: (1 - p_h - p_d) * gamma * I",
    "I > H: p_h * gamma * I",
    "I > D: p_d * gamma * I: deaths",
    "H > C: p_c * eta * H",
    "H > R: (1 - p_c - q_h) * eta * H",
    "H > D: q_h * eta * H: deaths",
    "C > R: (1 - p_b - q_c) * kappa * C",
    "C > H: p_b * kappa * C",
    "C > D: q_c * kappa * C: deaths",
]
HOSPITAL = built("Hospital", _CARE, beta=0.3)
ENDEMIC_HOSPITAL = built(
    "Endemic hospital",
    [*_CARE, "R > S: omega * R", "> S: m * N", *(f"{name} >: m * {name}" for name in "SEIHCR")],
)
TWO_GROUPS = built(
    "Two groups",
    [
        "Sa > Ia: beta * Sa * (Ia + Ib) / N: cases",
        "Sb > Ib: beta * Sb * (Ia + 6 * Ib) / N: cases",
        "Ia > R: gamma * Ia",
        "Ib > R: gamma * Ib",
    ],
    "Sa Sb",
    "Ia Ib",
    beta=0.15,
    gamma=0.2,
)
VECTOR = built(
    "Vector",
    [
        "Sh > Ih: a * Sh * Iv / 10000: cases",
        "Ih > Rh: gamma * Ih",
        "Sv > Iv: a * Sv * Ih / 10000",
        "Iv > Sv: m * Iv",
    ],
    "Sh Sv",
    "Ih Iv",
    a=0.3,
    gamma=0.2,
)
RELAPSE = built(
    "Relapse",
    [
        "S > I: beta * S * I / N: cases",
        "I > R: gamma * I",
        "R > I: phi * R",
        "> S: m * N",
        *(f"{name} >: m * {name}" for name in "SIR"),
    ],
    beta=0.15,
    gamma=0.2,
    m=0.05,
)
SEASONAL = built(
    "Seasonal",
    ["S > I: beta * (1 + 0.4 * cos(2 * pi * t / 365)) * S * I / N: cases", "I > R: gamma * I"],
    beta=0.25,
    gamma=0.2,
)


def random_model(size, seed):
    """Connected, with arrows in any direction, births, deaths, and names of any width."""
    rng = random.Random(seed)
    stems = ["A", "H", "Q", "W", "Ward", "مشفى", "MMM"]
    names = ["S", "I", *(f"{rng.choice(stems)}{i}" for i in range(size - 2))]
    ends = [(rng.choice(names[:i][-3:]), names[i]) for i in range(2, size)]
    ends += [rng.sample(names, 2) for _ in range(rng.randint(0, size))]
    ends += [(name, "") for name in names if rng.random() < 0.3]
    ends += [("", name) for name in names if rng.random() < 0.15]
    factors = ["gamma", "omega", "p_h * gamma", "(1 - p_h) * mu", "w_mm * (1 - p_h - p_d) * kappa"]
    moves = [f"{a} > {b}: {rng.choice(factors)} * {a or 'N'}" for a, b in ends]
    return built(f"Random {size} {seed}", ["S > I: beta * S * I / N", *moves])
