"""From the values a user set to a complete, checked set of parameters and initial values."""

from collections.abc import Collection, Iterable, Mapping

from epigui.core.base.messages import InputError, Message, listing, message, number
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.quantities import Aspect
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
        unit = "fraction" if model.is_a(Aspect.FRACTION, name) else units.get(name, "number")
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
    candidates = (model.susceptible, POPULATION, *model.with_role("removed")[:1])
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
        **{p.name: p.default for p in model.parameters},
        POPULATION: DEFAULT_POPULATION,
        **{name: float(name == model.index_compartment) for name in model.compartment_names},
    }


def complete(model: Model, given: Mapping[str, float]) -> dict[str, float]:
    """Every parameter and initial value, from those given and the model's defaults."""
    values = defaults(model)
    check_names(given, values)
    check_values(model, given)
    values.update({name: float(value) for name, value in given.items()})
    return balanced(model, values, remainder(model, given))
