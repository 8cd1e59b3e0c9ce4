"""Made-up data: one run, under-reported and with noise added."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, mark, message, number, phrase, require_one_of, tr
from epigui.core.base.progress import SILENT, Progress
from epigui.core.data.dataset import Dataset, Series, Truth
from epigui.core.estimators.selection import check_roles
from epigui.core.laboratory.spec import SyntheticSpec
from epigui.core.likelihoods.families import FAMILIES, Family
from epigui.core.likelihoods.observations import is_under_reported
from epigui.core.models.model import FLOWS, POPULATION, Model
from epigui.core.models.reproduction import NextGeneration, period_names
from epigui.core.models.settings import check_values
from epigui.core.solvers.methods import check_positive, method_of
from epigui.core.solvers.simulation import simulate


def observed_series(
    model: Model,
    roles: Sequence[str],
    times: Floats,
    path: Floats,
    family: Family | None,
    dispersion: float,
    rho: float,
    rng: np.random.Generator,
) -> list[Series]:
    """At every time but the first."""
    series = []
    for role in dict.fromkeys(roles):
        mean = np.maximum(path[1:] @ model.weights(role), 0.0)
        mean *= rho if is_under_reported(model, role) else 1
        values = family.sample(rng, mean, dispersion) if family else mean
        if role in FLOWS:
            series.append(Series(role, role, "new", values, times[:-1]))
        else:  # Normal noise could count fewer people than none.
            series.append(Series(role, role, "current", np.maximum(values, 0.0), times[1:]))
    return series


def truth_of(
    model: Model, noise: str, roles: Sequence[str], dispersion: float, values: dict[str, float]
) -> Truth:
    generation = NextGeneration(model, values)
    derived = [float(generation.reproduction_number()), *generation.periods().tolist()]
    named = zip(["R0", *period_names(model)], derived, strict=True)
    spreads = dict.fromkeys(FAMILIES[noise].dispersion_names(roles), dispersion)
    return Truth(model, noise, values | spreads, {n: v for n, v in named if np.isfinite(v)})


def synthesise(spec: SyntheticSpec, progress: Progress = SILENT) -> Dataset:
    require_one_of(tr("noise family"), spec.noise, FAMILIES)
    family, model = FAMILIES[spec.noise], spec.simulation.model
    dispersion = family.usual_dispersion if spec.dispersion is None else spec.dispersion
    check_positive(family.parameter or "k", dispersion)
    check_values(model, {"rho": spec.rho, "seed": spec.simulation.seed})
    if not spec.roles:
        raise InputError("no_series", "Choose at least one series to observe.")
    run = simulate(replace(spec.simulation, runs=1, factors={}), progress)
    check_roles(run.model, spec.roles)
    path = run.ensemble.samples[0] if run.ensemble else np.hstack([run.states, run.flows])
    rng = np.random.default_rng(spec.simulation.seed)
    series = observed_series(
        run.model, spec.roles, run.times, path, family, dispersion, spec.rho, rng
    )
    truth = truth_of(model, spec.noise, spec.roles, dispersion, run.values | {"rho": spec.rho})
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
        run.times[1:],
        tuple(series),
        spec.simulation.every,
        time_unit=spec.simulation.time_unit,
        population=run.values[POPULATION],
        source=mark("Synthetic data"),
        steps=(origin,),
        truth=truth,
    )
