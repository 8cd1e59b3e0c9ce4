"""Starting values from the data: many cheap guesses, of which the best few are searched from."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.progress import Progress
from epigui.core.estimators.by_group import observed_totals
from epigui.core.estimators.initial_state import are_shares
from epigui.core.estimators.plan import Plan
from epigui.core.likelihoods.observations import Observed
from epigui.core.likelihoods.space import FitQuantity
from epigui.core.likelihoods.trajectory import TrajectoryLikelihood
from epigui.core.models.model import POPULATION
from epigui.core.models.quantities import Aspect
from epigui.core.models.reproduction import NextGeneration
from epigui.core.models.transmission import transmission_parameters

_GUESSES_PER_START = 40
_LEAN_GUESSES = 24


def guesses_by_time_scale(
    likelihood: TrajectoryLikelihood, plan: Plan
) -> Iterator[tuple[Floats, Floats]]:
    """For each start, guesses from its own range of time scales, and the misfit of each."""
    spec = plan.spec
    size = spec.starts * (
        _LEAN_GUESSES if spec.lean else max(_GUESSES_PER_START, 120 // spec.starts)
    )
    for guesses in np.split(_guesses(plan, np.random.default_rng(spec.seed), size), spec.starts):
        yield guesses, _match_level(likelihood, guesses)


def starting_points(likelihood: TrajectoryLikelihood, plan: Plan, progress: Progress) -> Floats:
    """Best first. Each comes from its own range of time scales, so that they differ."""
    space, found = plan.space, []
    for guesses, misfit in guesses_by_time_scale(likelihood, plan):
        progress.update(0.0)
        if np.isfinite(misfit).any():
            found.append((np.nanmin(misfit), guesses[np.nanargmin(misfit)]))
    if not found:
        likelihood.explain_failure(guesses[0])
    points = [point for _, point in sorted(found, key=lambda pair: pair[0])]
    if own := _own_guesses(plan):
        point = points[0].copy()
        for name, value in own.items():
            point[space.free_names.index(name)] = np.log(max(value, 1e-300))
        point = np.clip(point, space.lower, space.upper)
        likelihood.explain_failure(point)
        points.insert(0, point)
    return np.array(points)


def _own_guesses(plan: Plan) -> dict[str, float]:
    """The user's. One for a shared parameter also serves each group's."""
    given, found = plan.spec.guesses, {}
    for q in plan.space.free:
        name = q.name if q.name in given or q.unit == "people" else q.what.shared.name
        if name in given:
            found[q.name] = given[name]
    return found


def _leading_series(plan: Plan) -> tuple[Observed, Floats]:
    """The series that best shows the outbreak's rise, and its level at each time."""
    model = plan.spec.model
    order = ["cases", *model.infected[::-1], *model.flows]
    series = min(observed_totals(plan.series), key=lambda s: [*order, s.role].index(s.role))
    if series.role in model.flows:
        return series, np.maximum(series.values, 0.0) / (series.times - series.starts)
    if series.role in model.infected or len(series.times) < 2:
        return series, np.maximum(series.values, 0.0)
    return series, np.abs(np.gradient(series.values, series.times))


def _growth_rate(times: Floats, level: Floats, span: float) -> float:
    """The slope of the log level until it first nears its peak."""
    rise = slice(0, max(int((level >= 0.7 * level.max()).argmax()) + 1, 2))
    if len(times) < 2 or not level.any():
        return 1 / span
    logs = np.log(level[rise] + level[level > 0].min() / 2)
    slope = np.cov(times[rise], logs)[0, 1] / np.var(times[rise], ddof=1)
    return max(float(slope), 1 / span)


def _first_counts(plan: Plan) -> dict[str, float]:
    """Of the compartments that the data count, but for the first cases. A sum is shared evenly."""
    model, counts = plan.spec.model, dict[str, float]()
    levels = [series for series in observed_totals(plan.series) if series.role not in model.flows]
    for series in sorted(levels, key=lambda s: len(model.observables[s.role].columns)):
        members = [model.compartment_names[i] for i in model.observables[series.role].columns]
        others = [name for name in members if name not in counts]
        left = float(series.values[0]) - sum(counts.get(name, 0.0) for name in members)
        counts |= {name: left / len(others) for name in others}
    counts.pop(model.index_compartment, None)
    return counts


def _guesses(plan: Plan, rng: np.random.Generator, size: int) -> Floats:
    """Points in order of their time scale, from slow outbreaks to fast ones."""
    model, data, space = plan.spec.model, plan.spec.data, plan.space
    span = data.times[-1] - plan.start
    series, level = _leading_series(plan)
    growth = _growth_rate(series.times, level, span)

    def spread(width: float) -> Floats:
        return np.exp(rng.uniform(-width, width, size))

    pace = np.geomspace(max(1 / span, growth / 8), max(3 / data.interval, 8 * growth), size)
    usual = {p.name: p.default or 0.1 for p in model.parameters}
    typical_rate = np.median([usual[p.name] for p in model.parameters if p.unit == "rate"] or [1])
    totals = observed_totals(plan.series)
    seen = max(s.values.sum() if s.role in model.flows else s.values.max() for s in totals)
    population = space.quantities[space.names.index(POPULATION)].value
    least = 1e-4 * level.max() if are_shares(population, plan.series) else 0.3
    first = max(level[:3].mean(), least) / (pace if series.role in model.flows else 1.0)
    counted = _first_counts(plan)
    points = np.zeros((size, len(space.free)))

    def guess(quantity: FitQuantity) -> Floats:
        name = quantity.what.shared.name
        if name in usual:
            scale = pace / typical_rate if quantity.unit == "rate" else 1.0
            return np.asarray(usual[name] * scale * spread(1.0))
        if name in (POPULATION, model.susceptible):
            return np.asarray(seen * np.exp(rng.exponential(1.2, size)))
        if quantity.what.aspect is Aspect.FRACTION:
            return np.exp(-rng.exponential(2.0, size))
        if name in counted:
            return np.asarray(max(counted[name], least) * spread(0.2))
        return np.asarray(first * spread(2.5))

    guesses: dict[str, Floats] = {}  # Groups start alike, but for their sizes.
    for i, quantity in enumerate(space.free[: space.curve_size]):
        name, group = quantity.what.shared.name, quantity.what.group
        if name not in guesses:
            guesses[name] = guess(quantity)
        share = 1.0
        if model.groups and group is not None and quantity.unit == "people":
            share = model.groups.shares[model.groups.names.index(group)]
        points[:, i] = np.log(np.maximum(guesses[name] * share, 1e-300))
    points = np.clip(points, space.lower, space.upper)
    _set_growth(plan, points, growth * spread(0.8), rng)
    for i, quantity in enumerate(space.free):
        if quantity.what.period > 1:
            first_values = space.named(points)[replace(quantity.what, period=1).name]
            points[:, i] = np.log(first_values + 1e-300) + np.log(spread(0.5))
    return np.clip(points, space.lower, space.upper)


def _set_growth(plan: Plan, points: Floats, growth: Floats, rng: np.random.Generator) -> None:
    """Scale transmission so that each guess grows about as the data do; a few decline."""
    model, space = plan.spec.model, plan.space
    names = transmission_parameters(model)
    columns = [i for i, q in enumerate(space.free) if q.what.shared.name in names]
    declines = rng.random(len(points)) < 0.1
    excess = NextGeneration(model, space.named(points)).reproduction_number(growth * ~declines)
    excess = excess / np.where(declines, rng.uniform(0.2, 1.0, len(points)), 1.0)
    usable = np.isfinite(excess) & (excess > 0)
    points[:, columns] -= np.log(np.where(usable, excess, 1.0))[:, None]


def _match_level(likelihood: TrajectoryLikelihood, points: Floats) -> Floats:
    """Each guess's misfit on a log scale, after giving it the reported fractions that suit it."""
    space, y = likelihood.space, np.maximum(likelihood.y, 0.0)
    means = likelihood.means(space.values(points))
    for i, column in enumerate(space.free_columns):
        reported = likelihood.problem.fraction_columns == column
        if not y[reported].any():
            continue
        wanted = points[:, i] + np.log(y[reported].sum() / means[:, reported].sum(axis=1))
        wanted = np.clip(np.nan_to_num(wanted), space.lower[i], space.upper[i])
        means[:, reported] *= np.exp(wanted - points[:, i])[:, None]
        points[:, i] = wanted
    small = np.concatenate(
        [np.full(len(y[s]), 0.01 * y[s].max() + 1e-9) for s in likelihood.readings.slices]
    )
    return np.asarray((np.log((means + small) / (y + small)) ** 2).sum(axis=1))
