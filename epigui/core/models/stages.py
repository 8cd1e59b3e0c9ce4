"""Erlang stages, and periods that are known in place of rates, as an expansion of a model.

A stay in n stages, each left n times as fast, keeps its mean and becomes more regular
(Wearing, Rohani and Keeling 2005, PLoS Medicine 2:e174). Where people go next is decided as they
leave the last stage, so R0 stays the same.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise

from epigui.core.base.messages import InputError
from epigui.core.base.names import free_identifier
from epigui.core.models.expression import Node, call, derivative, names_in, substituted
from epigui.core.models.model import TIME, Compartment, Model, Parameter, Transition
from epigui.core.models.printing import as_source


@dataclass(frozen=True)
class Staged:
    """The model's own transitions come first, in their order."""

    model: Model
    members: dict[str, tuple[str, ...]]  # The stages of each of the first model's compartments.
    periods: dict[str, str]  # The parameter that holds the mean stay in a compartment.


def own_stages(model: Model) -> dict[str, int]:
    """Those that the model itself gives its compartments."""
    return {c.name: c.stages for c in model.compartments if c.stages > 1}


def latent_compartment(model: Model) -> str | None:
    """Where the newly infected wait before they are infectious, if they all wait in one."""
    entries = {model.transitions[j].target for j in model.infections}
    before = {t.source for t in model.transitions if t.target == model.index_compartment}
    waiting = sorted(name for name in entries & before if name and name not in model.infectious)
    return waiting[0] if len(waiting) == 1 else None


def exit_rates(model: Model, compartment: str, may_vary: bool = False) -> dict[int, Node] | None:
    """Each way out, per person. None if that depends on a compartment, or else on time."""
    rates = {
        j: derivative(rate, compartment)
        for j, rate in enumerate(model.rates)
        if model.transitions[j].source == compartment
    }
    changing = set(model.compartment_names) if may_vary else {*model.compartment_names, TIME}
    is_constant = all(rate != 0.0 and not names_in(rate) & changing for rate in rates.values())
    return rates if rates and is_constant else None


def total_rate(rates: Mapping[int, Node]) -> Node:
    return reduce(lambda total, rate: call("+", total, rate), rates.values())


def check_stay(model: Model, compartment: str, may_vary: bool = True) -> dict[int, Node]:
    """Its exit rates, if it can have stages or a mean stay."""
    if (exits := exit_rates(model, compartment, may_vary)) is None:
        raise InputError(
            "no_mean_stay",
            "A period or stages cannot be given to {name}, since the rates of leaving it are "
            "not constant for each person.",
            name=compartment,
        )
    return exits


def expand(model: Model, stages: Mapping[str, int], timed: Mapping[str, float]) -> Staged:
    """`timed` compartments get a mean stay as a parameter, with this default.

    Their own rates then only decide which way out is taken.
    """
    taken = set(model.known_names)
    members: dict[str, tuple[str, ...]] = {name: (name,) for name in model.compartment_names}
    periods, parameters, moves = {}, list(model.parameters), []
    own_rates: dict[int, tuple[str, Node]] = {}
    for name in dict.fromkeys([*stages, *timed]):
        exits = check_stay(model, name, may_vary=name not in timed)
        count, leaving = stages.get(name, 1), total_rate(exits)
        chain = [name, *(free_identifier(f"{name}_{i + 1}", taken) for i in range(1, count))]
        members[name] = tuple(chain)
        speed: Node = call("*", float(count), leaving)
        if name in timed:
            periods[name] = free_identifier(f"period_{name}", taken)
            parameters.append(Parameter(periods[name], timed[name], unit="time"))
            speed = call("/", float(count), periods[name])
        for j, rate in exits.items():
            share = 1.0 if len(exits) == 1 else call("/", rate, leaving)
            own = call("*", speed, share) if name in timed else call("*", float(count), rate)
            own_rates[j] = chain[-1], call("*", own, chain[-1])
        moves += [
            Transition(f"{stage} → {after}", as_source(call("*", speed, stage)), stage, after)
            for stage, after in pairwise(chain)
        ]
    sums = {name: total_rate(dict(enumerate(chain))) for name, chain in members.items()}
    transitions = []
    for j, transition in enumerate(model.transitions):
        source, rate = own_rates.get(j, (transition.source, substituted(model.rates[j], sums)))
        transitions.append(replace(transition, source=source, rate=as_source(rate)))
    compartments = tuple(
        Compartment(stage, c.meaning, c.role)
        for c in model.compartments
        for stage in members[c.name]
    )
    staged = Model(model.name, compartments, tuple(parameters), (*transitions, *moves))
    return Staged(staged, members, periods)
