"""From the values a user set to a complete, checked set of parameters and initial values."""

from collections.abc import Collection, Iterable, Mapping

from epigui.core.base.messages import (
    InputError,
    Message,
    listing,
    message,
    number,
    require_one_of,
    tr,
)
from epigui.core.groups.groups import Groups, in_group, name_and_group
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.quantities import Aspect
from epigui.core.models.transmission import scaling_parameters
from epigui.core.models.validation import check_value

DEFAULT_POPULATION = 1000.0
MAX_POPULATION = 1e12


def check_names(names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(
                "unknown_parameter",
                "There is no parameter “{name}” here. The names are: {known}.",
                name=name,
                known=listing(known, 30),
            )


def check_values(model: Model, values: Mapping[str, float]) -> None:
    units = {p.name: p.unit for p in model.parameters}
    for name, value in values.items():
        unit = units.get(name_and_group(name)[0], "number")
        unit = "fraction" if model.is_a(Aspect.FRACTION, name) else unit
        check_value(name, float(value), unit)
    check_population(values.get(POPULATION, 1.0))


def check_population(size: float) -> None:
    if not 0 < size <= MAX_POPULATION:
        raise InputError(
            "bad_population",
            "The population N must be above 0 and at most {limit}.",
            limit=MAX_POPULATION,
        )


def remainder(model: Model, given: Collection[str]) -> str | None:
    """The one quantity that follows from the rest, since the compartments add up to N."""
    immune = [name for name in model.with_role("removed") if name in model.hosts]
    candidates = [model.susceptible, POPULATION, *immune[:1]]
    if model.groups:  # They bring their own population.
        candidates.remove(POPULATION)
    return next((name for name in candidates if name not in given), None)


def balanced(model: Model, values: Mapping[str, float], rest: str | None) -> dict[str, float]:
    """The values with `rest` filled in."""
    others = {name: values[name] for name in model.compartment_names if name != rest}
    total = float(sum(others.values()))
    if rest == POPULATION:
        check_values(model, {POPULATION: total})
        return {**values, POPULATION: total}
    population = float(values[POPULATION])
    left = population - total
    if left < -1e-9 * population or (rest is None and left > 1e-9 * population):
        raise InputError(
            "exceeds_population" if left < 0 else "short_of_population",
            "The initial values ({parts}) add up to {total}, but the population N is {population}.",
            parts=listing(f"{name} = {number(v, 9)}" for name, v in others.items() if v),
            total=number(total, 9),
            population=number(population, 9),
        )
    return {**values, rest: max(left, 0.0)} if rest else dict(values)


def check_balance(model: Model, values: Mapping[str, float], rest: str | None) -> None:
    """That the initial values, which may be among others, fit into the population."""
    if model.groups is None:
        balanced(model, values, rest)
        return
    names = {POPULATION, *model.compartment_names} - {rest}
    complete(model, {n: value for n, value in values.items() if name_and_group(n)[0] in names})


def empty_classes(model: Model, values: Mapping[str, float]) -> list[Message]:
    """Susceptible compartments that nobody is in, or comes to."""
    own = {t.target for t in model.transitions if t.source in model.downstream([model.susceptible])}
    empty = [
        name for name in model.with_role("susceptible") if not values[name] and name not in own
    ]
    text = message(
        "empty_class",
        "Nobody starts in {names}, so R₀ and the other figures leave that part of the model out. "
        "Give its initial value.",
        names=listing(empty),
    )
    return [text] if set(empty) - {model.susceptible} else []


def remainder_notes(model: Model, rest: str | None) -> list[Message]:
    if rest in (model.susceptible, POPULATION, None):
        return []
    return [
        message(
            "remainder",
            "Both {susceptible} and N are given, so the rest of the population starts in {name}.",
            susceptible=model.susceptible,
            name=rest,
        )
    ]


def defaults(model: Model) -> dict[str, float]:
    return {
        **{p.name: p.default * contact_scale(model, p.name) for p in model.parameters},
        POPULATION: model.groups.population if model.groups else DEFAULT_POPULATION,
        **{name: float(name == model.index_compartment) for name in model.compartment_names},
    }


def contact_scale(model: Model, parameter: str) -> float:
    """With groups, transmission is per contact. This factor on it keeps R0 as it was without."""
    if model.groups and parameter in scaling_parameters(model):
        return 1 / (model.groups.leading_eigenvalue or 1.0)
    return 1.0


def check_group_names(model: Model, names: Iterable[str], known: Collection[str]) -> None:
    """As `check_names`, but a known name may also be one group's."""
    for name in names:
        shared, group = name_and_group(name)
        if group is None or not model.groups:
            check_names([name], known)
        else:
            check_names([shared], [one for one in known if one != POPULATION])
            require_one_of(tr("group"), group, model.groups.names)


def overridden(values: Mapping[str, float], new: Mapping[str, float]) -> dict[str, float]:
    """A new shared value also replaces those that groups had of their own."""
    return {name: v for name, v in values.items() if name_and_group(name)[0] not in new} | dict(new)


def complete(model: Model, given: Mapping[str, float]) -> dict[str, float]:
    """Every parameter and initial value, from those given and the model's defaults.

    With groups, compartments are totals. Each group's are there too, unless all are alike.
    """
    values = defaults(model)
    check_group_names(model, given, values)
    check_values(model, given)
    values.update({name: float(value) for name, value in given.items()})
    if model.groups and any(name in given for name in model.in_groups(*model.compartment_names)):
        return _complete_by_group(model, model.groups, given, values)
    return balanced(model, values, remainder(model, given))


def _complete_by_group(
    model: Model, groups: Groups, given: Collection[str], values: dict[str, float]
) -> dict[str, float]:
    """A group without a value of its own has its share of the total."""
    names, index = model.compartment_names, model.index_compartment
    if index not in given and any(name in given for name in model.in_groups(*model.infected)):
        values[index] = 0.0  # The user has said where the first cases are.
    own_values: dict[str, float] = {}
    for group, share in zip(groups.names, groups.shares.tolist(), strict=True):
        own = {n: values.get(in_group(n, group), share * values[n]) for n in (*names, POPULATION)}
        said = [name for name in names if name in given or in_group(name, group) in given]
        try:
            own = balanced(model, own, remainder(model, said))
        except InputError as error:
            raise InputError(
                error.code, "In the group “{name}”: {problem}", name=group, problem=error.message
            ) from None
        own_values |= {in_group(name, group): own[name] for name in names}
    totals = {name: sum(own_values[own] for own in model.in_groups(name)) for name in names}
    return values | totals | own_values
