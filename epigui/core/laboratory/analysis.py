"""Effective R, thresholds, equilibria and elasticities of a simulation."""

from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import message, tr
from epigui.core.base.progress import SILENT, Progress
from epigui.core.groups.groups import name_and_group
from epigui.core.laboratory.common import deterministic
from epigui.core.laboratory.equilibria import equilibria
from epigui.core.laboratory.spec import Analysis, AnalysisSpec
from epigui.core.models.model import TIME
from epigui.core.models.reproduction import reproduction_numbers
from epigui.core.models.validation import check_value
from epigui.core.solvers.key_figures import KeyFigureFinder
from epigui.core.solvers.methods import check_positive
from epigui.core.solvers.prepared import PreparedSimulation
from epigui.core.solvers.simulation import simulate
from epigui.core.solvers.spec import SimulationResult

_NUDGE = 1e-3


def effective_r(prepared: PreparedSimulation, run: SimulationResult) -> Floats:
    """R0 with the parameters and the uninfected population of each moment."""
    model, schedule = prepared.model, prepared.schedule
    in_force = schedule.parameters[np.searchsorted(schedule.breaks, run.times, side="right") - 1]
    parameters = dict(zip(prepared.expansion.parameter_names, in_force.T, strict=True))
    at = prepared.expansion.named(prepared.full_path(run.times)[:, : prepared.expansion.size])
    return reproduction_numbers(model, parameters, {**at, TIME: run.times})


def _elasticities(prepared: PreparedSimulation, name: str, top: float) -> dict[str, float | None]:
    """The percentage change in each outcome for one per cent more of the parameter."""
    value = max(v for own, v in prepared.values.items() if name_and_group(own)[0] == name)
    ends = np.minimum(np.exp([-_NUDGE, _NUDGE]), top / (value or 1.0))
    low, high = (KeyFigureFinder(prepared.scaled(name, end)).summary()[0] for end in ends)
    found: dict[str, float | None] = {}
    for outcome in ("r0", "peak", "final_size"):
        a, b = getattr(low, outcome), getattr(high, outcome)
        slope = np.log(b / a) / np.log(ends[1] / ends[0]) if a and b and value else None
        found[outcome] = None if slope is None else round(float(slope), 4) + 0.0
    return found


def analyse(spec: AnalysisSpec, progress: Progress = SILENT) -> Analysis:
    simulation = replace(deterministic(spec.simulation), factors={})
    model, campaign = simulation.model, simulation.vaccination
    efficacy = (campaign and campaign.efficacy) or 1.0 if spec.efficacy is None else spec.efficacy
    check_positive(tr("The efficacy"), efficacy)
    check_value(tr("The efficacy"), float(efficacy), "fraction")
    run, prepared = simulate(simulation), PreparedSimulation(simulation)
    threshold, size = run.summary.herd_immunity, run.summary.final_size
    overshoot = None
    if threshold is not None and size is not None:
        hosts = sum(run.values[name] for name in model.hosts)
        immune = sum(run.values[name] for name in model.hosts & set(model.with_role("removed")))
        overshoot = max(size / hosts - max(threshold - immune / hosts, 0.0), 0.0)
    elasticities = {}
    for done, p in enumerate(model.parameters):
        progress.update(done / len(model.parameters))
        elasticities[p.name] = _elasticities(
            prepared, p.name, 1.0 if p.unit == "fraction" else np.inf
        )
    notes = []
    if varies := model.varies_in_time:
        notes.append(
            message(
                "varies",
                "The rates depend on time, so there are no equilibria, and R₀ is that of time 0.",
            )
        )
    if simulation.changes or campaign:
        notes.append(
            message(
                "unchanged", "R₀, the thresholds and the equilibria leave out the interventions."
            )
        )
    return Analysis(
        spec,
        run,
        effective_r(prepared, run),
        efficacy,
        None if threshold is None else threshold / efficacy,
        overshoot,
        () if varies else equilibria(model, run.values),
        elasticities,
        tuple(notes),
    )
