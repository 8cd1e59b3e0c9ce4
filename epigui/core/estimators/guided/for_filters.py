"""What is known, for the filters and the other likelihoods that follow the state row by row.

They need everything to be a compartment, so a delay becomes a chain of stages that copies of the
infections pass through. The result is an ordinary spec on that larger model.
"""

import math
from dataclasses import replace

import numpy as np

from epigui.core.base.messages import Message, listing, mark, message
from epigui.core.base.names import free_identifier
from epigui.core.data.dataset import Dataset
from epigui.core.data.remedies import window
from epigui.core.diseases.knowledge import MEANINGS, Known, delay_name, spread_name
from epigui.core.estimators.guided.plan import GuidedPlan, make_guided_plan
from epigui.core.estimators.guided.priors import in_days
from epigui.core.estimators.guided.unknowns import Unknown
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.priors import Prior
from epigui.core.estimators.spec import FitSpec
from epigui.core.models.model import Compartment, Model, Parameter, Transition
from epigui.core.models.quantities import fraction
from epigui.core.models.transmission import transmission_parameters

_MOST_DELAY_STAGES = 4


def needs_filter(spec: FitSpec) -> bool:
    is_filter = spec.method in METHODS and METHODS[spec.method].is_filter
    return is_filter or spec.likelihood not in (None, "trajectory")


def _with_delay(model: Model, role: str, mean: float, sd: float) -> tuple[Model, str]:
    """With the name of the delay's parameter."""
    count = min(max(round((mean / max(sd, 1e-9)) ** 2), 1), _MOST_DELAY_STAGES)
    taken = set(model.known_names)
    delay = free_identifier(f"delay_{role}", taken)
    chain = [free_identifier(f"{role}_{i + 1}", taken) for i in range(count)]
    infections = " + ".join(f"({model.transitions[j].rate})" for j in model.host_infections)
    moves = [Transition(f"→ {chain[0]}", infections, None, chain[0])]
    for stage, after in zip(chain, [*chain[1:], None], strict=True):
        rate = f"{count} * {stage} / {delay}"
        moves.append(Transition(f"{stage} →", rate, stage, after, None if after else role))
    own = (replace(t, reported_as=None) if t.reported_as == role else t for t in model.transitions)
    longer = replace(
        model,
        compartments=(
            *model.compartments,
            *(Compartment(s, mark("Not yet counted")) for s in chain),
        ),
        parameters=(*model.parameters, Parameter(delay, mean, "", MEANINGS["delay"], "time")),
        transitions=(*own, *moves),
    )
    return longer, delay


def _prior(name: str, known: Known, scale: float) -> Prior:
    unknown = Unknown.known(name, known)
    return Prior("lognormal", (unknown.centre - math.log(scale), unknown.sd))


def _fitted_data(plan: GuidedPlan) -> Dataset:
    data = window(plan.selection.data, min(rows.times[0] for rows in plan.series), None)
    series = []
    for rows in plan.series:
        values = np.full(len(data.times), np.nan)
        values[np.searchsorted(data.times, rows.times)] = np.round(
            rows.values / rows.completeness, 9
        )
        series.append(replace(data.get(rows.role), values=values))
    findings = tuple(f for f in data.findings if f.code not in plan.selection.handled)
    return replace(data, series=tuple(series), findings=findings, uncleaned=None)


def as_ordinary(spec: FitSpec) -> tuple[FitSpec, list[Message], list[Message]]:
    """With notes and warnings."""
    plan = make_guided_plan(replace(spec, method="mle", noise=None, fixed=_of_model(spec)))
    structure, notes, warnings = plan.structure, list(plan.notes), list(plan.warnings)
    staged = structure.staged
    if any(not rows.is_flow for rows in plan.series) and staged.model != structure.timed.model:
        staged = structure.timed
        text = mark("This likelihood takes no stages where compartments are counted.")
        notes.append(message("no_stages", text))
    model = staged.model
    names = {name: staged.periods[place] for place, name in structure.periods.items()}
    for rows, counting in zip(plan.series, plan.countings, strict=True):
        if rows.is_delayed:
            mean, sd = (plan.used[name(rows.role)].mean for name in (delay_name, spread_name))
            if mean:
                model, names[delay_name(rows.role)] = _with_delay(model, rows.role, mean, sd)
        if counting.fraction in plan.used:
            names[counting.fraction] = fraction("" if rows.role == "cases" else rows.role).name
    spreading = transmission_parameters(spec.model)
    fixed = {
        p.name: p.default or 1.0 for p in model.parameters if p.name in structure.held - spreading
    }
    priors, dropped = {}, []
    for name, own in names.items():
        known = plan.used[name]
        scale = 1.0 if model.quantity(own) and own.startswith("rho") else in_days(spec, "time")
        if known.sd and METHODS[spec.method].uses_priors:
            priors[own] = _prior(name, known, scale)
        else:
            fixed[own] = known.mean / scale
            dropped += [model.label(own)] * bool(known.sd)
    if dropped:
        text = mark(
            "This method takes no priors, so {names} are fixed and the intervals leave out their "
            "uncertainty. MCMC and the Kalman filter carry it."
        )
        warnings.append(message("knowledge_fixed", text, names=listing(dropped)))
    if any(counting.weekdays for counting in plan.countings):
        notes.append(message("no_weekdays", "This likelihood has no weekday pattern."))
    changes = not (plan.guidance.is_constant or spec.changes or spec.vary)
    can_drift = spec.likelihood in (None, "kalman")
    starts_early = any(rows.is_delayed for rows in plan.series) and spec.start is None
    is_counted = any(rows.role in spec.model.infected for rows in plan.series)
    is_given = is_counted or bool(set(spec.fixed) & set(spec.model.infected))
    ordinary = replace(
        spec,
        model=model,
        data=_fitted_data(plan),
        fixed=fixed | spec.fixed,
        free=spec.free if is_given else (*spec.free, model.index_compartment),
        priors=priors | spec.priors,
        start=plan.grid.origin if starts_early else spec.start,
        vary=tuple(sorted(spreading & structure.held)) if changes and can_drift else spec.vary,
        guidance=None,
    )
    return ordinary, notes, warnings


def _of_model(spec: FitSpec) -> dict[str, float]:
    """Without what only the filters know, such as the size of a walk."""
    return {name: value for name, value in spec.fixed.items() if name in spec.model.known_names}
