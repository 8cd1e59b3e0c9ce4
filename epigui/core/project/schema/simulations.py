"""Simulations, and the questions asked of them."""

from epigui.core.laboratory import spec as lab
from epigui.core.project.codecs import (
    ARRAY,
    Named,
    Optional,
    Record,
    Several,
)
from epigui.core.project.schema.models import MESSAGES, MODEL, NAMES, NUMBERS, VALUES
from epigui.core.solvers.interventions import Change, Vaccination
from epigui.core.solvers.spec import (
    Ensemble,
    GroupSummary,
    SimulationResult,
    SimulationSpec,
    Summary,
)
from epigui.core.solvers.thresholds import Threshold

WHEN = Optional(Record(Threshold, series=str, level=float, falling=bool))
CHANGE = Record(
    Change,
    parameter=str,
    times=NUMBERS,
    values=NUMBERS,
    relative=bool,
    when=WHEN,
    until=float | None,
)
VACCINATION = Record(
    Vaccination, start=float, rate=float, coverage=float, efficacy=float, groups=NAMES, when=WHEN
)
SIMULATION_SPEC = Record(
    SimulationSpec,
    model=MODEL,
    until=float,
    values=VALUES,
    every=float,
    method=str,
    step=float | None,
    time_unit=str,
    seed=int,
    changes=Several(CHANGE),
    vaccination=Optional(VACCINATION),
    factors=dict[str, NUMBERS],
    runs=int,
    force=bool,
    workers=int | None,
    sense=str,
    demographic=bool,
    environment=VALUES,
    law=str,
    spread=float | None,
)
GROUP_SUMMARY = Record(
    GroupSummary,
    population=float,
    final_size=float | None,
    peak=float,
    peak_time=float,
    deaths=float | None,
)
SUMMARY = Record(
    Summary,
    r0=float | None,
    peak=float,
    peak_time=float,
    final_size=float | None,
    herd_immunity=float | None,
    groups=Named(GROUP_SUMMARY),
)
ENSEMBLE = Record(
    Ensemble,
    samples=ARRAY,
    quantiles=ARRAY,
    banded_runs=int,
    mean=ARRAY,
    peaks=ARRAY,
    peak_times=ARRAY,
    final_sizes=ARRAY,
    died_out=ARRAY,
    minor=float,
    group_quantiles=Optional(ARRAY),
    group_sizes=Optional(ARRAY),
)
# What interventions add to the model is not saved: it follows from the spec.
SIMULATION = Record(
    SimulationResult,
    spec=SIMULATION_SPEC,
    values=VALUES,
    times=ARRAY,
    states=ARRAY,
    flows=ARRAY,
    summary=SUMMARY,
    notes=MESSAGES,
    warnings=MESSAGES,
    ensemble=Optional(ENSEMBLE),
    uncertainty=Optional(ARRAY),
    by_group=Optional(ARRAY),
    passed=tuple[float | None, ...],
)

ANALYSIS_SPEC = Record(lab.AnalysisSpec, simulation=SIMULATION_SPEC, efficacy=float | None)
EQUILIBRIUM = Record(
    lab.Equilibrium, state=VALUES, is_endemic=bool, growth=float, reproduction=float | None
)
ANALYSIS = Record(
    lab.Analysis,
    spec=ANALYSIS_SPEC,
    run=SIMULATION,
    effective_r=ARRAY,
    efficacy=float,
    critical_coverage=float | None,
    overshoot=float | None,
    equilibria=Several(EQUILIBRIUM),
    elasticities=dict[str, dict[str, float | None]],
    notes=MESSAGES,
)

SWEEP_AXIS = Record(lab.SweepAxis, name=str, low=float, high=float, count=int)
SWEEP_SPEC = Record(lab.SweepSpec, simulation=SIMULATION_SPEC, axes=Several(SWEEP_AXIS))
SWEEP = Record(
    lab.Sweep, spec=SWEEP_SPEC, values=Several(ARRAY), outcomes=Named(ARRAY), notes=MESSAGES
)

SCENARIOS_SPEC = Record(lab.ScenariosSpec, scenarios=Named(SIMULATION_SPEC), capacity=float | None)
AMOUNT = Record(lab.Amount, value=float, lower=float | None, upper=float | None)
SCENARIO = Record(
    lab.Scenario,
    name=str,
    infectious=ARRAY,
    band=Optional(ARRAY),
    figures=Named(AMOUNT),
    groups=dict[str, VALUES],
)
SCENARIOS = Record(lab.Scenarios, spec=SCENARIOS_SPEC, times=ARRAY, scenarios=Several(SCENARIO))
