"""What is doubtful about a guided fit."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, Message, joined, listing, message, number, phrase
from epigui.core.data.quality import MISLEADING
from epigui.core.diseases.knowledge import INFECTIOUS, MEANINGS, RHO, Known, kind_and_series
from epigui.core.estimators.diagnosis.misfit import autocorrelation
from epigui.core.estimators.diagnosis.plausibility import HIGHEST_R0, more_than_population
from epigui.core.estimators.guided.estimates import SURE_OF_GROWTH
from epigui.core.estimators.guided.forward import Evaluation, Forward
from epigui.core.estimators.guided.laplace import Approximation
from epigui.core.estimators.guided.plan import GuidedPlan, transmission_is_estimated
from epigui.core.estimators.guided.priors import parameter_key
from epigui.core.estimators.spec import Curve, Estimate, Residuals
from epigui.core.models.expression import names_in
from epigui.core.models.stages import exit_rates, latent_compartment

# In standard deviations of the prior.
_CONFLICT, _REJECTED = 2.8, 6.0
_FEWEST_CASES, _FEW_CASES = 15, 50
_WIDEST_R0 = 15.0  # The ratio of its interval's ends.
_HIGHEST_LATER_R = 10.0
_PERSISTENT = 0.4
_ERRATIC_K = 1.0
_WRONG_NOISE = 5.0  # With so much more scatter than allowed, transmission is made to follow it.
_NOTABLE_DRIFT = 1.5
_SMALL_RESIDUALS = 0.3  # Those of data without noise, whose pattern means nothing.
_DEPLETED, _MUCH_INFECTED = 0.3, 0.4
_FEW_REPORTED = 0.25
_NOTABLY_IMMUNE = 0.01  # Of the hosts.
_MID_OUTBREAK = 0.25  # Of the largest count, in the first rows.


def _check_model(plan: GuidedPlan) -> None:
    spec = plan.spec
    if tied := {*spec.fixed, *spec.priors} & set(plan.structure.scaled):
        raise transmission_is_estimated(tied)
    if plan.is_seasonal and plan.grid.days_in_unit != 1:
        raise InputError(
            "cannot_apply",
            "A guided fit works in days, so a model whose rates depend on t needs data with dates "
            "or days, and t in days.",
        )


def _check_total(count: float) -> Iterator[Message]:
    if count < _FEWEST_CASES:
        yield message(
            "too_few_cases",
            "With only {count} counted, the result would mostly repeat what was assumed.",
            count=count,
        )
    elif count < _FEW_CASES:
        yield message(
            "few_cases",
            "With only {count} counted, a few imported cases or one cluster can decide R, and its "
            "interval does not allow for that.",
            count=count,
        )


def check_data(plan: GuidedPlan) -> Iterator[Message]:
    """Before any work."""
    _check_model(plan)
    model, data, leading = plan.spec.model, plan.spec.data, plan.series[0]
    for rows in plan.series:
        count = float(
            rows.values.sum() if rows.is_flow and not model.can_recur else rows.values.max()
        )
        most = plan.hosts if rows.role == "cases" else plan.population
        if most and count > most:
            yield more_than_population(data.get(rows.role).column, count, most)
    if plan.anchor and plan.hosts and not plan.unknowns.is_free(plan.anchor):
        needed = float(leading.values.sum()) / plan.unknowns[plan.anchor].median
        if leading.is_flow and not model.can_recur and needed > 2 * plan.hosts:
            raise InputError(
                "data_exceed_population",
                "At the given share reported, these counts need {count} infections, more than "
                "the population N of {population}.",
                count=needed,
                population=plan.hosts,
            )
    if leading.is_flow and plan.family.whole_numbers:
        yield from _check_total(float(leading.values.sum()))
    fitted = {rows.role for rows in plan.series}
    if model.index_compartment in fitted and plan.used.get(INFECTIOUS, Known(0.0)).source:
        yield message(
            "ill_not_infectious",
            "“{column}” is taken to count those who are infectious, with the disease's periods. "
            "People are often ill for longer, and R is then wrong. Give this outbreak's own "
            "periods.",
            column=data.get(model.index_compartment).column,
        )
    for finding in data.findings:
        # Only the user can know whether the last days are incomplete, so that stays a warning.
        is_settled = finding.code in plan.selection.handled - {"incomplete"}
        if finding.role in fitted and finding.code in MISLEADING and not is_settled:
            yield finding.message


def _notes_on_r(plan: GuidedPlan) -> Iterator[Message]:
    """Where there is more than one thing that R could mean."""
    model, fixed = plan.spec.model, plan.spec.fixed
    if plan.is_seasonal:
        yield message(
            "seasonal",
            "The rates depend on time, so R₀ has no single value: R at the start is that of its "
            "own week, not an average over the seasons. The model's t counts days from {time}.",
            time=plan.spec.data.time_text(plan.time_zero),
        )
    if len(model.host_infections) < len(model.infections):
        yield message(
            "vector_generations",
            "R counts the step from host to vector, or to a reservoir, as a generation. If all "
            "infection passes that way, R from host to host is its square. The infections are "
            "those of hosts.",
        )
    notable = _NOTABLY_IMMUNE * (plan.hosts or math.inf)
    if immune := [name for name in model.with_role("removed") if fixed.get(name, 0.0) > notable]:
        yield message(
            "immune_at_start",
            "R at the start is what it would be if those in {names} were susceptible too. R over "
            "time allows for them.",
            names=listing(immune),
        )


def notes_on(plan: GuidedPlan) -> Iterator[Message]:
    leading, data = plan.series[0], plan.spec.data
    if plan.knowledge.caveat:
        yield Message("caveat", plan.knowledge.caveat)
    yield from _notes_on_r(plan)
    series = data.get(leading.role)
    earlier = series.baseline + np.nansum(series.values[data.times < leading.times[0]])
    rates = leading.values / np.maximum(leading.times - leading.starts, 1e-9)
    begins_high = (
        rates[:3].mean() > _MID_OUTBREAK * rates.max() and np.nansum(series.values[:2]) > 20
    )
    if leading.is_flow and (begins_high or earlier > 0.1 * leading.values.sum()):
        yield message(
            "mid_outbreak",
            "These data begin in mid-outbreak. R at the start is then not that of a new outbreak, "
            "and the infections leave out earlier ones.",
        )


def notes_on_drift(forward: Forward, at: Evaluation) -> Iterator[Message]:
    data, first = forward.plan.spec.data, forward.plan.series[0]
    for one in (one for one in forward.series if one.drift):
        factor = math.exp(np.ptp(one.ramps @ at.logs[one.drift]))
        if factor > _NOTABLE_DRIFT:
            yield message(
                "drift",
                "“{column}” changes by a factor of {factor} over time against “{first}”. If "
                "testing changed and not the disease, R follows that change in part.",
                column=data.get(one.rows.role).column,
                factor=f"{factor:.1f}",
                first=data.get(first.role).column,
            )


def _described(name: str) -> Message:
    kind, series = kind_and_series(name)
    meaning = phrase(MEANINGS[kind])
    return phrase("{meaning} ({series})", meaning=meaning, series=series) if series else meaning


def check_knowledge(
    plan: GuidedPlan, compared: Mapping[str, tuple[float, float]], found: Mapping[str, Estimate]
) -> Iterator[Message]:
    """`compared` has each unknown's shift and spread, against its prior."""
    for code, least, most in (
        ("knowledge_rejected", _REJECTED, np.inf),
        ("prior_conflict", _CONFLICT, _REJECTED),
    ):
        parts = [
            phrase(
                "{name}: {fitted} against {known}",
                name=_described(name),
                fitted=number(found[name].value, 2),
                known=number(known.mean, 3),
            )
            for name, known in plan.used.items()
            if name in compared and least <= abs(compared[name][0]) < most
        ]
        if parts:
            yield message(
                code,
                "The data disagree with what was known ({values}). Check that, the population, "
                "and whether the reporting changed.",
                values=joined(parts, "; "),
            )
    model = plan.spec.model
    unknown = []
    for compartment in filter(None, (latent_compartment(model), model.index_compartment)):
        if compartment not in plan.structure.periods:
            names = set[str]().union(
                *map(names_in, (exit_rates(model, compartment) or {}).values())
            )
            spreads = [
                compared.get(parameter_key(name), (0, 0))[1]
                for name in names - set(plan.spec.priors)
            ]
            if spreads and min(spreads) > 0.35:
                unknown.append(compartment)
    if unknown:
        yield message(
            "period_unknown",
            "These data cannot tell how long people stay in {names}, and R depends on it. Choose "
            "a disease, or give the periods.",
            names=listing(unknown),
        )
    shift, share = compared.get(RHO, (0.0, 0.0))[0], found["infected_share"].value
    is_far_below = shift < -1.64 if RHO in plan.used else shift < -1.2
    if RHO in plan.used:
        is_guessed = bool(plan.used[RHO].source)  # A disease's, which differs much between places.
    else:
        is_guessed = RHO in compared and (found[RHO].value or 0) < _FEW_REPORTED
    if share and share > _MUCH_INFECTED and plan.is_prolonged and not model.can_recur:
        yield message(
            "no_waning",
            "Over so long a time the fit has {share} infected, but its model has no births, "
            "no earlier immunity and no loss of it. R over time holds; the rest does not. Fit one "
            "wave.",
            share=f"{share:.0%}",
        )
    elif share and share > _DEPLETED and (is_far_below or is_guessed):
        yield message(
            "depletion",
            "The fit has {share} infected, since only {rho} of infections are taken as reported. "
            "Immunity then shapes it, where the season, measures or behaviour may be the cause. "
            "Give the share reported, from a survey of antibodies if there is one.",
            share=f"{share:.0%}",
            rho=number(100 * (found[RHO].value or 0.0), 2) + "%",
        )


def check_r0(r0: Estimate) -> Iterator[Message]:
    if r0.value is None or (r0.lower and r0.upper and r0.upper > _WIDEST_R0 * r0.lower):
        yield message("undetermined", "R₀ is not determined by these data and settings.")
    elif r0.value > HIGHEST_R0:
        yield message(
            "implausible",
            "An R of {value} at the start is beyond any known disease. The first rows may be a "
            "backlog, or the periods too long.",
            value=number(r0.value, 3),
        )


def _rises_from_little(plan: GuidedPlan) -> bool:
    """Whether the first week of the data, fitted or not, is far below their busiest."""
    data, role = plan.spec.data, plan.series[0].role
    series = data.get(role)
    is_in = (series.values >= 0) & (data.times > plan.time_zero)
    rates = series.values[is_in] / (data.times - series.starts)[is_in]
    week = np.ones(max(round(7 / (data.interval * plan.grid.days_in_unit)), 1))
    weekly = np.convolve(rates, week, "valid")
    return bool(weekly[0] < _MID_OUTBREAK * weekly.max())


def check_take_off(plan: GuidedPlan, r0: Floats) -> Iterator[Message]:
    """Counts that begin high may well be level or falling; a new outbreak has to grow."""
    is_unclear = np.mean(r0 > 1) < SURE_OF_GROWTH
    if is_unclear and plan.series[0].is_flow and not plan.is_seasonal and _rises_from_little(plan):
        yield message(
            "no_take_off",
            "The counts rise from few, yet R at the start is not clearly above 1. The first cases "
            "may have been imported, or found all at once, so do not take it for the disease's R₀.",
        )


def check_path(plan: GuidedPlan, path: Curve, first: float, r0: Estimate) -> Iterator[Message]:
    values = np.where(path.times >= first, path.mean, 0.0)
    if values.max() > max(_HIGHEST_LATER_R, 2 * (r0.value or 0.0)):
        yield message(
            "implausible_jump",
            "R leaps to {value} on {time}, which a change in reporting explains far better. Fit a "
            "period in which the counts were made in one way.",
            value=number(float(values.max()), 2),
            time=plan.spec.data.time_text(path.times[values.argmax()]),
        )


def check_change(found: Approximation) -> Iterator[Message]:
    if found.lacks_walk:
        yield message(
            "transmission_changed",
            "The data clearly show changes in transmission that this fit does not allow, so its R "
            "holds at no time. Let transmission change freely.",
        )
    elif found.walk.is_all_noise(found.components[0].sizes):
        yield message(
            "unsteady",
            "Transmission swings by 30% or more from day to day in this fit, and R is only its "
            "average. Check the periods and the model.",
        )


def check_residuals(
    plan: GuidedPlan, residuals: tuple[Residuals, ...], dispersions: list[float]
) -> Iterator[Message]:
    data = plan.spec.data
    for one, size in zip(residuals, dispersions, strict=True):
        column, persistence = data.label(one.role), autocorrelation(one)
        is_noisy = np.mean(one.deviance**2) > _SMALL_RESIDUALS**2
        if is_noisy and persistence > max(_PERSISTENT, 2.6 / len(one.times) ** 0.5):
            facts = {"column": column, "value": f"{persistence:.2f}"}
            if len(residuals) > 1:
                yield message(
                    "series_disagree",
                    "“{column}” stays above or below the curve for long periods (autocorrelation "
                    "{value}), so one course of infections does not explain all the series. "
                    "Testing or treatment may have changed.",
                    **facts,
                )
            else:
                yield message(
                    "poor_fit",
                    "“{column}” stays above or below the curve for long periods (autocorrelation "
                    "{value}), so the intervals are too narrow. The reporting may have changed.",
                    **facts,
                )
        if plan.noise == "negbin" and size < _ERRATIC_K:
            yield message(
                "erratic",
                "“{column}” jumps about far more than its own size, as when reports come in "
                "batches. Summing to weeks may help.",
                column=column,
            )
        is_fixed = not plan.unknowns.is_free(plan.countings[residuals.index(one)].dispersion or "")
        if (
            is_fixed
            and (ratio := float(np.mean(one.deviance**2))) > 1.5 + 4 / len(one.times) ** 0.5
        ):
            yield message(
                "wrong_noise" if ratio > _WRONG_NOISE else "overdispersion",
                "“{column}” scatters {ratio} times as much as this noise allows, so the intervals "
                "are too narrow. Choose negative binomial noise, with its size estimated.",
                column=column,
                ratio=f"{ratio:,.1f}",
            )
