"""Whether the estimates and the data could be those of a real outbreak."""

from collections.abc import Iterator, Mapping

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, Message, joined, message, number, phrase
from epigui.core.base.units import TIME_UNITS, duration
from epigui.core.data.kinds import only_rises
from epigui.core.data.quality import MISLEADING
from epigui.core.data.vocabulary import kind_of
from epigui.core.estimators.plan import Plan
from epigui.core.estimators.spec import Estimate
from epigui.core.groups.groups import name_and_group
from epigui.core.models.expression import names_in
from epigui.core.models.model import POPULATION
from epigui.core.models.quantities import Aspect
from epigui.core.models.reproduction import period_names

_PERIOD_DAYS = (0.5, 365.0)
_LEAST_REPORTED, _NOTICEABLE = 0.01, 0.05
HIGHEST_R0 = 30.0  # Measles, the most contagious, is usually put at 12 to 18.


def check_estimates(plan: Plan, derived: Mapping[str, Estimate]) -> Iterator[Message]:
    model, data = plan.spec.model, plan.spec.data
    for key, name in zip(period_names(model), model.infected, strict=True):
        period = derived[key]
        exits = [
            rate for rate, t in zip(model.rates, model.transitions, strict=True) if t.source == name
        ]
        free = dict.fromkeys(q.what.shared.name for q in plan.space.free)
        rates = [n for n in free if any(n in names_in(rate) for rate in exits)]
        rates = [model.label(n) for n in rates if n in model.parameter_names]
        days = (period.value or 1.0) * TIME_UNITS[data.time_unit].days
        if rates and period.value and not _PERIOD_DAYS[0] <= days <= _PERIOD_DAYS[1]:
            advice = phrase(
                "Fix {rate} at a known value, and estimate the reported fraction ρ and "
                "{initial} instead.",
                rate=rates[0],
                initial=model.label(model.index_compartment),
            )
            if not data.calendar:
                advice = joined([advice, phrase("Check the unit of time as well.")], " ")
            yield message(
                "implausible",
                "A {period} of {duration} is implausible, although it fits best. {advice}",
                period=phrase("mean infectious period")
                if name in model.infectious
                else phrase("mean latent period"),
                duration=duration(days),
                advice=advice,
            )
    r0 = derived["R0"].value
    if r0 and r0 > HIGHEST_R0 and plan.space.curve_size:
        yield message(
            "implausible",
            "An R₀ of {value} is implausible: it is far above that of measles. Check the "
            "population and what each column holds, or fix the recovery rate.",
            value=r0,
        )


def check_share(plan: Plan, values: Mapping[str, float], states: Floats) -> Iterator[Message]:
    """A constant rate can end a wave only by immunity, however few cases were counted."""
    model = plan.spec.model
    cases = [series for series in plan.series if name_and_group(series.role)[0] == "cases"]
    susceptible = states[:, model.compartment_names.index(model.susceptible)]
    if not cases or plan.spec.data.truth or model.can_recur or not susceptible[0]:
        return
    infected = 1 - susceptible[-1] / susceptible[0]
    counts = np.array([max(series.values.sum(), 1e-9) for series in cases])
    shares = [model.reported_share(series.role, values) for series in cases]
    rho = float(counts.sum() / (counts / shares).sum())
    is_estimated = any(model.is_a(Aspect.FRACTION, name) for name in plan.space.free_names)
    if is_estimated and rho < _LEAST_REPORTED and infected > _NOTICEABLE:
        yield message(
            "implausible_share",
            "The fit has {share} of the population infected and only 1 in {count} infections "
            "reported: it explains the slowing by immunity, where measures or behaviour are far "
            "likelier. A guided fit lets transmission change.",
            share=f"{infected:.0%}",
            count=float(round(1 / rho)),
        )


def check_immunity(plan: Plan, values: Mapping[str, float]) -> Iterator[Message]:
    """In mid-outbreak, leaving out the immune turns R0 into the reproduction number of the day."""
    model, data = plan.spec.model, plan.spec.data
    removed = model.with_role("removed")
    given = {name_and_group(name)[0] for name in (*plan.spec.fixed, *plan.space.free_names)}
    if not removed or given & {model.susceptible, *removed} or any(values[n] for n in removed):
        return
    cases = [one for one in data.series if name_and_group(one.role)[0] == "cases"]
    shares = [
        model.reported_share(one.role, values)
        if one.role in model.flows
        else values.get("rho", 1.0)
        for one in cases
    ]
    reported = sum(one.baseline for one in cases)
    earlier = sum(one.baseline / share for one, share in zip(cases, shares, strict=True))
    infected = sum(values[name] for name in model.infected)
    is_estimated = any(q.what.shared.name in model.infected for q in plan.space.free)
    if earlier > values[POPULATION]:
        yield message(
            "earlier_cases",
            "{count} cases were reported before these data begin. At a reported fraction of {rho} "
            "that would be more infections than people, so the fit cannot be read literally. "
            "Nobody is taken to be immune, and R₀ is only the reproduction number at that time. "
            "Set {name}, fix ρ, or fit from the outbreak's start.",
            count=float(round(reported)),
            rho=number(reported / earlier, 2),
            name=model.label(removed[0]),
        )
    elif max(earlier, infected * is_estimated) > max(0.02 * values[POPULATION], 10):
        yield message(
            "earlier_cases",
            "The data begin in mid-outbreak, after at least {count} infections, but nobody is "
            "taken to be immune. R₀ is then only the reproduction number at that time, and too "
            "low. Set {name}, or fit from the outbreak's start.",
            count=float(round(max(earlier, infected))),
            name=model.label(removed[0]),
        )


def check_data(plan: Plan) -> Iterator[Message]:
    model, data = plan.spec.model, plan.spec.data
    for observed in plan.series:
        series, values = data.get(observed.role), observed.values
        is_named_total = series.kind == "total" or kind_of(series.column) == "total"
        never_falls = len(values) >= 8 and bool((np.diff(values) >= 0).all()) and np.ptp(values) > 0
        is_total = never_falls or (is_named_total and only_rises(values, declared=True))
        if name_and_group(observed.role)[0] in model.infected and is_total:
            yield message(
                "running_total",
                "“{column}” only rises, like a running total, but is fitted as the number of "
                "people ill at each time. If it is a running total, give it as cases instead.",
                column=series.column,
            )
        if series.kind == "new" and is_total and (is_named_total or len(values) >= 30):
            yield message(
                "running_total",
                "“{column}” only rises, like a running total, but is fitted as new counts. "
                "If it is a running total, say so.",
                column=series.column,
            )
        if plan.family.whole_numbers and (values != np.round(values)).any():
            yield message(
                "not_counts",
                "“{column}” has values that are not whole numbers, but this noise family is for "
                "counts. Choose normal or gamma noise.",
                column=series.column,
            )
    yield from _beyond_population(plan)
    fitted = {series.role for series in plan.series}
    yield from (f.message for f in data.findings if f.role in fitted and f.code in MISLEADING)
    roles = [series.role for series in plan.series]
    if set(roles) >= set(model.compartment_names) and plan.noise != "exact":
        totals = sum(data[name] for name in model.compartment_names)
        totals = np.asarray(totals)[~np.isnan(totals)]
        if len(totals) > 2 and np.ptp(totals) <= 1e-6 * totals.max():
            yield message(
                "redundant_series",
                "The fitted series add up to the population, so one of them only repeats the "
                "others and the intervals are too narrow. Leave one out, such as {name}.",
                name=model.compartment_names[-1],
            )


def _beyond_population(plan: Plan) -> Iterator[Message]:
    model = plan.spec.model
    population = plan.space.quantities[plan.space.names.index(POPULATION)].value
    shares = dict(zip(model.groups.names, model.groups.shares, strict=True)) if model.groups else {}
    for series in plan.series if population else ():
        role, group = name_and_group(series.role)
        people = float((population or 0.0) * shares.get(group or "", 1.0))
        is_sum = role == "cases" and not model.can_recur
        count = float(series.values.sum() if is_sum else series.values.max())
        if count > people and (is_sum or role in model.infected):
            yield more_than_population(plan.spec.data.get(series.role).column, count, people)


def more_than_population(column: str, count: float, population: float) -> Message:
    """A warning; beyond twice as many, which noise could not explain, it is raised."""
    problem = InputError(
        "data_exceed_population",
        "“{column}” reaches {count} people, more than the population N of {population}. "
        "Check N, and whether the column is a running total.",
        column=column,
        count=count,
        population=population,
    )
    if count > 2 * population:
        raise problem
    return problem.message
