"""What a guided fit implies: the infections, their fatality, and lengths of stay."""

import math

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import mark
from epigui.core.diseases.knowledge import FATALITY, MEANINGS, RHO
from epigui.core.estimators.guided.draws import Draws, parameter_values
from epigui.core.estimators.guided.estimates import summarised
from epigui.core.estimators.guided.forward import Evaluation, Forward
from epigui.core.estimators.guided.plan import GuidedPlan
from epigui.core.estimators.spec import Estimate
from epigui.core.models.expression import evaluate
from epigui.core.models.stages import exit_rates, total_rate


def _probability_of_death(plan: GuidedPlan, values: dict[str, Floats]) -> Floats | None:
    """By the model's own ways from infection to death. None if it differs between groups."""
    model = plan.spec.model
    fatal = {column - len(model.compartments) for column in model.observables["deaths"].columns}
    exits = {name: exit_rates(model, name) for name in model.compartment_names}
    ahead = dict.fromkeys(model.compartment_names, np.zeros(1))
    for _ in range(30):
        for name, ways in exits.items():
            if ways and name != model.susceptible:
                dying = sum(
                    evaluate(rate, values)
                    * (1.0 if j in fatal else ahead.get(model.transitions[j].target or "", 0.0))
                    for j, rate in ways.items()
                )
                ahead[name] = np.asarray(dying / evaluate(total_rate(ways), values))
    first, *others = (ahead[model.transitions[j].target or ""] for j in model.host_infections)
    is_shared = all(np.allclose(first, other) for other in others)
    return first if first.any() and is_shared else None


def _overall_fatality(forward: Forward, at: Evaluation, draws: Draws) -> Floats:
    """Its drift is averaged over the infections whose deaths would have been counted."""
    fatality = np.exp(draws.logs[forward.unknowns.index[FATALITY]])
    for one, expected in zip(forward.series, at.series, strict=True):
        if one.rows.role == "deaths" and one.drift:
            weights = expected.daily * one.weights.sum(axis=0)
            fatality = (
                fatality * (weights @ np.exp(one.ramps @ draws.logs[one.drift])) / weights.sum()
            )
    return np.asarray(fatality)


def implied_by(forward: Forward, at: Evaluation, draws: Draws) -> dict[str, Estimate]:
    """Without a value where the data do not bear on it."""
    plan, values = forward.plan, parameter_values(forward, draws.logs)
    model, index = plan.spec.model, plan.unknowns.index
    infections = np.exp(draws.log_total)
    if plan.hosts and not model.can_recur:
        infections = np.minimum(infections, plan.hosts)
    share = infections / (plan.hosts or math.nan)
    share_meaning = mark("Share of the population infected")
    if model.can_recur:
        share_meaning = mark("Infections, as a share of the population")
    fatality: Floats | None = None
    counted = {rows.role: rows for rows in plan.series}
    if FATALITY in index and len(counted) > 1:
        fatality = _overall_fatality(forward, at, draws)
    elif "deaths" in counted and not counted["deaths"].is_delayed:
        fatality = _probability_of_death(plan, values)
    found = {
        "infections": summarised(infections, "", mark("Infections"), "people"),
        "infected_share": summarised(share, "", share_meaning, "fraction"),
        "fatality": summarised(
            np.full(1, np.nan) if fatality is None else np.minimum(fatality, 1.0),
            "",
            MEANINGS[FATALITY],
            "fraction",
        ),
    }
    if FATALITY in index and RHO in index and fatality is not None:
        per_case = fatality / np.exp(draws.logs[index[RHO]])
        found["case_fatality"] = summarised(
            per_case, "", mark("Deaths per reported case"), "fraction"
        )
    for name in model.compartment_names:
        exits = exit_rates(model, name)
        if exits and name not in (model.susceptible, *plan.structure.periods):
            stay = np.atleast_1d(1 / evaluate(total_rate(exits), values))
            is_seen = any(
                model.weights(role)[model.compartment_names.index(name)]
                for role, rows in counted.items()
                if not rows.is_flow
            )
            if is_seen:
                found[f"stay_{name}"] = summarised(stay, name, mark("Mean length of stay"), "days")
    return found
