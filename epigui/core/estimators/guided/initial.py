"""Who is in which compartment as a guided fit's model starts."""

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.estimators.guided.priors import Priors
from epigui.core.estimators.guided.rows import Rows
from epigui.core.estimators.guided.structure import Structure
from epigui.core.estimators.guided.unknowns import Unknown
from epigui.core.estimators.spec import FitSpec
from epigui.core.models.expression import evaluate
from epigui.core.models.model import Model
from epigui.core.models.stages import latent_compartment

INFECTED = "initial.infected"


def _infects_hosts(model: Model, name: str) -> bool:
    """Alone; being in a denominator is not enough."""
    at = dict.fromkeys(model.known_names, 0.37) | dict.fromkeys(model.infected, 0.0) | {name: 0.1}
    with np.errstate(all="ignore"):
        return any(evaluate(model.rates[j], at) > 0 for j in model.host_infections)


def initial_values(
    spec: FitSpec, structure: Structure, series: list[Rows], priors: Priors, stays: dict[str, float]
) -> dict[str, Floats]:
    """Compartments that the data count start from the data; the infected share one unknown."""
    model, names = spec.model, structure.solved.compartment_names
    first_counts: dict[str, float] = {}
    for rows in (rows for rows in series if not rows.is_flow):
        columns = model.observables[rows.role].columns
        for column in columns:
            first_counts.setdefault(model.compartment_names[column], rows.values[0] / len(columns))

    def shared(weights: dict[str, float]) -> Floats:
        pattern = np.zeros(len(names))
        for name, weight in weights.items():
            stages = structure.staged.members[name]
            pattern[[names.index(stage) for stage in stages]] = weight / len(stages)
        return np.asarray(pattern / pattern.sum())

    initial, scale = {}, min(min(rows.values.max() for rows in series), 1.0)
    said = {*spec.fixed, *spec.free, *spec.priors}
    for name in model.compartment_names:
        if name != model.susceptible and (name in first_counts or name in said):
            usual = Unknown.around(f"initial.{name}", first_counts.get(name, 10.0) + scale / 2, 2.0)
            key = priors.add_settable(name, usual)
            priors.unknowns[key] = priors.unknowns[key].latent()
            initial[key] = shared({name: 1.0})
    early = dict.fromkeys(filter(None, (latent_compartment(model), *model.infectious)))
    rest = {name: stays[name] for name in early if f"initial.{name}" not in initial}
    if set(spec.fixed) & set(model.infected):
        # The rest start empty, unless nobody could then infect a host, as with no infected vector.
        drivers = [name for name in model.infected if _infects_hosts(model, name)]
        is_seeded = any(f"initial.{name}" in initial for name in drivers)
        rest = {} if is_seeded else {name: rest[name] for name in rest if name in drivers}
    if rest:
        counted = [first_counts[name] for name in early if name in first_counts]
        # All but flat: transmission ties it to the first infections, unless these are imported.
        unknown = Unknown.around(INFECTED, series[0].values[:7].mean() + scale, 6.0).latent(power=1)
        if counted:
            unknown = Unknown.around(INFECTED, sum(counted) + scale / 2, 2.0).latent()
        initial[priors.add(unknown)] = shared(rest)
    return initial
