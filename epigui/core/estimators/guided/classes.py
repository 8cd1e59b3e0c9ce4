"""Who the population of a guided fit is: its susceptible classes, its hosts, and the immune."""

from dataclasses import replace

from epigui.core.base.messages import InputError, Message, listing, message
from epigui.core.estimators.spec import FitSpec
from epigui.core.models import settings
from epigui.core.models.disease_free import disease_free_state
from epigui.core.models.model import POPULATION, Model


def with_remainder(spec: FitSpec, notes: list[Message]) -> FitSpec:
    """If both N and the susceptible are given, the rest are immune, as in a simulation."""
    model, fixed = spec.model, spec.fixed
    if not {POPULATION, model.susceptible} <= set(fixed):
        return spec
    rest = settings.remainder(model, fixed)
    values = settings.balanced(model, dict.fromkeys(model.compartment_names, 0.0) | fixed, rest)
    if rest is None or not values[rest]:
        return spec
    notes += settings.remainder_notes(model, rest)
    return replace(spec, fixed=fixed | {rest: values[rest]})


def population_of(spec: FitSpec, notes: list[Message]) -> float | None:
    """All that are in the model. The data's population is that of the hosts."""
    model = spec.model
    if POPULATION in spec.fixed:
        return spec.fixed[POPULATION]
    if model.susceptible in spec.fixed:
        return sum(spec.fixed.get(name, 0.0) for name in model.compartment_names)
    if spec.data.population:
        return spec.data.population + non_hosts(spec)
    notes.append(
        message("no_population", "The population is unknown, so everyone is taken as susceptible.")
    )
    return None


def non_hosts(spec: FitSpec) -> float:
    """The vectors, say, that N includes."""
    others = set(spec.model.compartment_names) - spec.model.hosts
    return sum(spec.fixed.get(name, 0.0) for name in others)


def _other_classes(model: Model) -> list[str]:
    return [name for name in model.with_role("susceptible") if name != model.susceptible]


def check_classes(spec: FitSpec, population: float | None) -> None:
    """R depends on the sizes of the susceptible classes, which counts of cases cannot tell."""
    model = spec.model
    others = _other_classes(model)
    # A class that people move into, such as the vaccinated, may start empty.
    first_class = model.downstream([model.susceptible])
    filled = {t.target for t in model.transitions if t.source in first_class}
    estimated = {*spec.free, *spec.priors, *spec.data.roles}
    unsized = [n for n in others if n not in spec.fixed and (n not in filled or n in estimated)]
    if unsized:
        raise InputError(
            "class_sizes",
            "R depends on how many start in {names}, which a guided fit does not estimate. Fix "
            "these initial values. In the window, choose the method by hand, without what is "
            "known.",
            names=listing(unsized),
        )
    given = {name: spec.fixed[name] for name in model.compartment_names if name in spec.fixed}
    if population:
        empty = dict.fromkeys(model.compartment_names, 0.0)
        settings.balanced(model, empty | given | {POPULATION: population}, model.susceptible)
    elif any(given.get(name) for name in others):
        raise InputError(
            "class_sizes", "With several susceptible classes, R depends on the population. Give it."
        )


def all_susceptible(spec: FitSpec, population: float | None) -> dict[str, float]:
    """The state for R0, where the model has further susceptible classes whose sizes are given."""
    model, fixed = spec.model, spec.fixed
    if not population or not set(_other_classes(model)) & set(fixed):
        return {}
    given = {name: fixed.get(name, 0.0) for name in model.compartment_names}
    values = settings.balanced(model, given | {POPULATION: population}, model.susceptible)
    return disease_free_state(model, values)
