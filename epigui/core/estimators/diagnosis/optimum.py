"""Whether the optimum was reached, and whether the data pin it down."""

from collections.abc import Iterator

import numpy as np

from epigui.core.base.messages import Message, listing, message, number
from epigui.core.estimators.estimation import Estimation
from epigui.core.estimators.multistart import RIVAL_GAP
from epigui.core.estimators.plan import Plan
from epigui.core.models.quantities import Aspect, Quantity

_VAGUE_SD = 1.0  # On the log scale: the interval spans a factor of 50.


def check(plan: Plan, found: Estimation) -> Iterator[Message]:
    if not found.curvature.converged:
        yield message(
            "not_converged",
            "The search stopped before it reached the best fit, so these numbers are not "
            "reliable. Fix a parameter that you know, give starting values, or use more starts.",
        )
    yield from _at_bounds(plan, found)
    yield from _trade_offs(plan, found)
    yield from _rivals(plan, found)
    spare = plan.count - plan.space.curve_size
    if spare < 10 and np.isinf(found.degrees_of_freedom) and plan.space.free:
        yield message(
            "few_points",
            "With only {count} data points the intervals are approximate and tend to be too "
            "narrow. Fix what you can, and read them as a rough guide.",
            count=plan.count,
        )


def _at_bounds(plan: Plan, found: Estimation) -> Iterator[Message]:
    at_bound = found.curvature.at_bound.copy()
    at_bound[: plan.space.curve_size] &= ~plan.space.incidental
    for i in np.flatnonzero(at_bound):
        quantity, value = plan.space.free[i], float(np.exp(found.point[i]))
        name = plan.spec.model.label(quantity.name)
        is_high = value**2 > quantity.lower * quantity.upper
        is_own = quantity.name in plan.spec.bounds
        if quantity.what == Quantity(Aspect.DISPERSION, "k") and is_high and not is_own:
            yield message(
                "at_bound",
                "k ran to its upper limit: the counts vary no more than Poisson counts do. "
                "Choose Poisson noise.",
            )
        elif quantity.what.subject == "k" and is_high and not is_own:
            yield message(
                "at_bound",
                "{name} ran to its upper limit: this series varies no more than Poisson counts do.",
                name=name,
            )
        elif (
            quantity.unit == "noise"
            and not is_own
            and is_high != (quantity.what.subject == "sigma")
        ):
            yield message(
                "exact_fit",
                "The curve passes through the data almost exactly, so {name} is at its limit and "
                "the intervals mean little. Check that the data are real observations.",
                name=name,
            )
        else:
            yield message(
                "at_bound",
                "{name} ended at the edge of its range ({value}), so it has no interval and the "
                "other estimates depend on that edge. Widen the range, or fix {name} at a value "
                "you can defend.",
                name=name,
                value=value,
            )


def _trade_offs(plan: Plan, found: Estimation) -> Iterator[Message]:
    size = plan.space.curve_size
    labels = np.array([plan.spec.model.label(name) for name in plan.space.free_names[:size]])
    judged = ~plan.space.incidental
    labels, root = labels[judged], found.curvature.root[:size][judged]
    sds = np.linalg.norm(root, axis=1)
    correlation = np.abs((root / sds[:, None]) @ (root / sds[:, None]).T)
    vague = (sds > _VAGUE_SD) & ~found.curvature.at_bound[:size][judged]
    if vague.any():
        partners = (correlation[vague] > 0.9).any(axis=0) & (sds > 0.1)
        involved = vague | partners
        if (
            involved.sum() > 1
            and (correlation[np.ix_(involved, involved)] > 0.7).sum() > involved.sum()
        ):
            yield message(
                "not_identifiable",
                "The data cannot tell {names} apart: a change in one is made up by the others, "
                "so their values are close to arbitrary. Fix one of them from outside knowledge, "
                "or add another series.",
                names=listing(labels[involved]),
            )
        else:
            yield message(
                "not_identifiable",
                "The data say almost nothing about {names}. Fix it from outside knowledge, or "
                "add a series that depends on it.",
                names=listing(labels[vague]),
            )
        return
    np.fill_diagonal(correlation, 0.0)
    tied = ((correlation > 0.99999) | ((correlation > 0.99) & (sds > 0.25))).any(axis=1)
    if tied.any():
        yield message(
            "trade_off",
            "{names} trade off almost perfectly: the data fix a combination of them far better "
            "than each alone, and each value rests on what was held fixed. Fix one of them from "
            "outside knowledge.",
            names=listing(labels[tied | (correlation[tied] > 0.99).any(axis=0)]),
        )


def _rivals(plan: Plan, found: Estimation) -> Iterator[Message]:
    """Another optimum that fits about as well but lies outside the intervals."""
    size = plan.space.curve_size
    sds = np.linalg.norm(found.curvature.root[:size], axis=1)
    for rival in found.optima[1:]:
        gaps = np.abs(rival.point - found.point)[:size]
        differing = np.flatnonzero((gaps > 2.5 * sds) & (gaps > 0.05) & ~plan.space.incidental)
        if len(differing) and rival.loglik > found.loglik - RIVAL_GAP:
            names = [plan.spec.model.label(plan.space.free_names[i]) for i in differing]
            values = np.exp(rival.point[differing])
            yield message(
                "several_optima",
                "Quite different values fit about as well ({values}), which the intervals do not "
                "show. Bound or fix a parameter to choose between them.",
                values=listing(f"{n} = {number(v)}" for n, v in zip(names, values, strict=True)),
            )
            return
