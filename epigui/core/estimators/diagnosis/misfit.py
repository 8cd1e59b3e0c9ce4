"""Whether the model and its noise describe the data."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc, fdtrc

from epigui.core.base.messages import Message, listing, message
from epigui.core.base.progress import Progress
from epigui.core.estimators.estimation import Estimation
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.plan import Plan
from epigui.core.estimators.search import EXPLORE, climb
from epigui.core.estimators.spec import Residuals
from epigui.core.groups.groups import name_and_group
from epigui.core.likelihoods.kinds import LIKELIHOODS
from epigui.core.likelihoods.trajectory import TrajectoryLikelihood


def check_residuals(plan: Plan, residuals: tuple[Residuals, ...]) -> Iterator[Message]:
    data = plan.spec.data
    for one in residuals:
        column = data.label(one.role)
        is_filtered = (
            LIKELIHOODS[plan.likelihood].has_process_noise or METHODS[plan.spec.method].is_filter
        )
        if is_filtered and (far := np.abs(one.deviance) > 5).any():
            yield message(
                "surprise",
                "“{column}” on {times} lies over five standard deviations from what the filter "
                "expected, so the filter may have lost the outbreak. Check those rows, allow "
                "more noise, or let transmission change.",
                column=column,
                times=listing(map(data.time_text, one.times[far]), 3),
            )
        impossible = (one.fitted < 1e-9) & (one.observed > 0)
        if impossible.any() and not plan.family.allows_negative:
            yield message(
                "impossible_counts",
                "The model expects nobody at all on {times}, yet “{column}” has counts there. "
                "Check the initial values, or fit one wave at a time.",
                times=listing(map(data.time_text, one.times[impossible]), 3),
                column=column,
            )
        if plan.noise == "normal" and not is_filtered and _scatter_grows(one):
            yield message(
                "uneven_scatter",
                "“{column}” scatters far more where it is large, which normal noise and least "
                "squares do not allow for, so the intervals are too narrow. Use maximum "
                "likelihood with negative binomial or gamma noise.",
                column=column,
            )
        # A small group's few counts scatter as Poisson counts must, and no curve explains that.
        is_group = name_and_group(one.role)[1] is not None
        is_sparse = is_group and plan.family.whole_numbers and one.rmse**2 < 2 * one.fitted.mean()
        if one.r2 is not None and one.r2 < 0.5 and not is_sparse:
            yield message(
                "poor_fit",
                "The curve explains little of “{column}” (R² = {r2}). Fit one wave at a time, "
                "try another model, or estimate the initial cases and the reported fraction.",
                column=column,
                r2=f"{one.r2:.2f}",
            )
        elif (persistence := autocorrelation(one)) > max(0.4, 2.6 / len(one.times) ** 0.5):
            yield message(
                "poor_fit",
                "“{column}” stays above or below the curve for long periods (autocorrelation "
                "{value}), so the model misses something and the intervals are too narrow. "
                "Transmission may have changed: let it, or try a shorter period or another model.",
                column=column,
                value=f"{persistence:.2f}",
            )


def _scatter_grows(residuals: Residuals) -> bool:
    """Goldfeld and Quandt's test: the highest third of the curve against the lowest."""
    squares = (residuals.observed - residuals.fitted)[np.argsort(residuals.fitted)] ** 2
    third = len(squares) // 3
    if third < 6 or _is_exact(residuals):
        return False
    ratio = squares[-third:].sum() / max(squares[:third].sum(), 1e-300)
    return bool(ratio > 5 and fdtrc(third, third, ratio) < 0.001)


def _is_exact(residuals: Residuals) -> bool:
    return bool(residuals.rmse < 1e-3 * np.abs(residuals.observed).max())


def autocorrelation(residuals: Residuals) -> float:
    """At lag one, leaving out the stretches where nothing happens and nothing is expected."""
    active = np.maximum(np.abs(residuals.observed), residuals.fitted) > min(
        0.5, 0.01 * residuals.fitted.max()
    )
    values = residuals.deviance[active]
    if _is_exact(residuals) or len(values) < 3:
        return 0.0
    return float(values[1:] @ values[:-1] / (values @ values))


def check_scatter(
    likelihood: TrajectoryLikelihood, plan: Plan, found: Estimation
) -> Iterator[Message]:
    """Where no dispersion was estimated, the data may scatter more than the noise allows."""
    space = plan.space
    if len(space.free) > space.curve_size:
        return
    values = space.values(found.point)
    means = likelihood.means(values)[0]
    counted = (means > 0.5) | (likelihood.y > 0)
    variance = plan.family.variance(np.maximum(means, 0.5), likelihood.dispersions(values)[0])
    pearson = float(((likelihood.y - means) ** 2 / variance)[counted].sum())
    freedom = max(int(counted.sum()) - space.curve_size, 1)
    if pearson < 1.5 * freedom or chdtrc(freedom, pearson) > 0.005:
        return
    if plan.family.parameter is None:
        yield message(
            "overdispersion",
            "The counts scatter {ratio} times as much as Poisson noise allows, so the intervals "
            "are too narrow. Choose negative binomial noise.",
            ratio=f"{pearson / freedom:,.1f}",
        )
    else:
        yield message(
            "overdispersion",
            "The data scatter {ratio} times as much as the fixed {name} allows, so the intervals "
            "are too narrow. Have {name} estimated.",
            ratio=f"{pearson / freedom:,.1f}",
            name=plan.family.parameter,
        )


def check_assumed_start(
    likelihood: TrajectoryLikelihood, plan: Plan, found: Estimation, progress: Progress
) -> Iterator[Message]:
    """A default initial value that the data reject biases every rate, unseen."""
    space = plan.space
    if not plan.assumed or plan.count <= len(space.free) + len(plan.assumed):
        return
    wider = space.with_value(dict.fromkeys(plan.assumed))
    freed, start = likelihood.changed(space=wider), wider.point(space.at(found.point))
    if not np.isfinite(freed.log_likelihood(start)[0]):
        return
    gain = climb(freed, start, EXPLORE, lambda _: progress.update(0.95)).loglik - found.loglik
    if chdtrc(len(plan.assumed), 2 * max(gain, 0.0)) < 0.001:
        yield message(
            "assumed_start",
            "The number infected at the start was not estimated, but the data fit clearly better "
            "with another, and the rates depend on it. Have {names} estimated.",
            names=listing(plan.spec.model.label(n) for n in space.names if n in plan.assumed),
        )
