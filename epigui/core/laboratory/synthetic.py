"""Made-up data: one run, under-reported and with noise added."""

from dataclasses import replace

import numpy as np

from epigui.core.data.dataset import Dataset, Series, Truth
from epigui.core.estimators.selection import check_roles
from epigui.core.laboratory.spec import SyntheticSpec
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.likelihoods.observations import is_under_reported
from epigui.core.messages import InputError, number, require_one_of, tr
from epigui.core.models.model import FLOWS, POPULATION
from epigui.core.models.reproduction import NextGeneration, period_names
from epigui.core.models.settings import check_values
from epigui.core.progress import SILENT, Progress
from epigui.core.solvers.methods import check_positive, method_of
from epigui.core.solvers.simulation import simulate

DEFAULT_DISPERSION = 20.0


def synthesise(spec: SyntheticSpec, progress: Progress = SILENT) -> Dataset:
    require_one_of(tr("noise family"), spec.noise, FAMILIES)
    family, model = FAMILIES[spec.noise], spec.simulation.model
    dispersion = DEFAULT_DISPERSION if spec.dispersion is None else spec.dispersion
    check_positive(family.parameter or "k", dispersion)
    check_values(model, {"rho": spec.rho, "seed": spec.simulation.seed})
    if not spec.roles:
        raise InputError("no_series", "Choose at least one series to observe.")
    run = simulate(replace(spec.simulation, runs=1, factors={}), progress)
    check_roles(run.model, spec.roles)
    path = run.ensemble.samples[0] if run.ensemble else np.hstack([run.states, run.flows])
    rng, times, series = np.random.default_rng(spec.simulation.seed), run.times[1:], []
    for role in dict.fromkeys(spec.roles):
        mean = np.maximum(path[1:] @ run.model.weights(role), 0.0)
        values = family.sample(
            rng, mean * (spec.rho if is_under_reported(model, role) else 1), dispersion
        )
        if role in FLOWS:
            series.append(Series(role, role, "new", values, run.times[:-1]))
        else:  # Normal noise could count fewer people than none.
            series.append(Series(role, role, "current", np.maximum(values, 0.0), times))
    generation = NextGeneration(model, run.values)
    derived = [float(generation.reproduction_number()), *generation.periods().tolist()]
    named = dict(zip(["R0", *period_names(model)], derived, strict=True))
    truth = Truth(
        model,
        spec.noise,
        {
            **run.values,
            "rho": spec.rho,
            **dict.fromkeys(family.dispersion_names(spec.roles), dispersion),
        },
        {name: value for name, value in named.items() if np.isfinite(value)},
    )
    source = tr(
        "Simulated from the {model} model ({solver}), with {noise} noise, "
        "a reported fraction of {rho} and seed {seed}."
    ).format(
        model=model.name,
        solver=tr(method_of(spec.simulation.method).title),
        noise=tr(family.title),
        rho=number(spec.rho),
        seed=spec.simulation.seed,
    )
    return Dataset(
        tr("Synthetic data"),
        times,
        tuple(series),
        spec.simulation.every,
        time_unit=spec.simulation.time_unit,
        population=run.values[POPULATION],
        source=source,
        truth=truth,
    )
