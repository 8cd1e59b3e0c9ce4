"""Made-up data: one run, under-reported and with noise added."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, mark, message, number, phrase, require_one_of, tr
from epigui.core.base.progress import SILENT, Progress
from epigui.core.data.dataset import Dataset, Series, Truth
from epigui.core.estimators.selection import check_roles
from epigui.core.groups.groups import name_and_group
from epigui.core.laboratory.spec import SyntheticSpec
from epigui.core.likelihoods.families import FAMILIES, Family
from epigui.core.models.expansion import expansion_of
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.quantities import Aspect, Quantity, fraction
from epigui.core.models.reproduction import NextGeneration, period_names
from epigui.core.models.settings import check_values
from epigui.core.solvers.methods import check_positive, method_of
from epigui.core.solvers.simulation import prepare, stochastic_runs


def observed_series(
    model: Model,
    roles: Sequence[str],
    times: Floats,
    path: Floats,
    family: Family | None,
    values: Mapping[str, float],
    rng: np.random.Generator,
) -> list[Series]:
    """At every time but the first of a solver's path. `values` has fractions and dispersions."""
    series = []
    dispersions = family.dispersions(model, roles, values) if family else {}
    for role in dict.fromkeys(roles):
        mean = np.maximum(path[1:] @ expansion_of(model).weights(role), 0.0)
        mean *= model.reported_share(role, values)
        dispersion = values[dispersions[role].name] if dispersions else None
        counts = family.sample(rng, mean, dispersion) if family else mean
        if role in model.flows:
            series.append(Series(role, role, "new", counts, times[:-1], is_flow=True))
        else:  # Normal noise could count fewer people than none.
            series.append(Series(role, role, "current", np.maximum(counts, 0.0), times[1:]))
    return series


def dispersion_values(
    model: Model, noise: str, roles: Sequence[str], usual: float, values: Mapping[str, float]
) -> dict[str, float]:
    """`usual` holds for every series that has none of its own among the `values`."""
    whose = FAMILIES[noise].dispersions(model, roles, values)
    return {quantity.name: values.get(quantity.name, usual) for quantity in whose.values()}


def truth_of(model: Model, noise: str, values: dict[str, float]) -> Truth:
    generation = NextGeneration(model, values)
    derived = [float(generation.reproduction_number()), *generation.periods().tolist()]
    named = zip(["R0", *period_names(model)], derived, strict=True)
    return Truth(model, noise, values, {n: v for n, v in named if np.isfinite(v)})


def _own_values(
    spec: SyntheticSpec, model: Model, family: Family, roles: Sequence[str]
) -> dict[str, float]:
    """The reported fractions and dispersions that single series were given."""
    for role in (*spec.fractions, *spec.dispersions):
        require_one_of(
            tr("observed series"), role, [*roles, *(name_and_group(r)[0] for r in roles)]
        )
    values = {fraction(role).name: share for role, share in spec.fractions.items()}
    if family.parameter:
        for role, size in spec.dispersions.items():
            name = Quantity(Aspect.DISPERSION, family.parameter, role).name
            check_positive(name, size)
            values[name] = size
    check_values(model, values)
    return values


def synthesise(spec: SyntheticSpec, progress: Progress = SILENT) -> Dataset:
    require_one_of(tr("noise family"), spec.noise, FAMILIES)
    family, model = FAMILIES[spec.noise], spec.simulation.model
    dispersion = family.usual_dispersion if spec.dispersion is None else spec.dispersion
    check_positive(family.parameter or "k", dispersion)
    check_values(model, {"rho": spec.rho, "seed": spec.simulation.seed})
    if not spec.roles:
        raise InputError("no_series", "Choose at least one series to observe.")
    run, times = prepare(replace(spec.simulation, runs=1, factors={}))
    roles = list(dict.fromkeys(own for role in spec.roles for own in model.spelt_out(role)))
    check_roles(run.model, roles)
    if method_of(spec.simulation.method).is_stochastic:
        runs = stochastic_runs(run, times)
        path = runs.grid.thinned(next(runs.batches(progress))[0], run.expansion.size)
    else:
        path = run.full_path(times)
    rng = np.random.default_rng(spec.simulation.seed)
    values = run.values | {"rho": spec.rho} | _own_values(spec, run.model, family, roles)
    values |= dispersion_values(run.model, spec.noise, roles, dispersion, values)
    truth = truth_of(model, spec.noise, values)
    series = observed_series(run.model, roles, times, path, family, values, rng)
    origin = message(
        "synthetic",
        "Simulated from the {model} model ({solver}), with {noise} noise, "
        "a reported fraction of {rho} and seed {seed}.",
        model=model.name,
        solver=phrase(method_of(spec.simulation.method).title),
        noise=phrase(family.title),
        rho=number(spec.rho),
        seed=spec.simulation.seed,
    )
    return Dataset(
        mark("Synthetic data"),
        times[1:],
        tuple(series),
        spec.simulation.every,
        time_unit=spec.simulation.time_unit,
        population=run.values[POPULATION],
        source=mark("Synthetic data"),
        steps=(origin,),
        truth=truth,
    )
