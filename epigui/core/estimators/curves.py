"""The fitted curve of each series, with its bands and residuals."""

import numpy as np

from epigui.core.arrays import Floats
from epigui.core.estimators.estimation import Estimation
from epigui.core.estimators.plan import Plan
from epigui.core.estimators.spec import Curve, Preview, Residuals
from epigui.core.likelihoods.observations import Observed, Readings
from epigui.core.likelihoods.trajectory import TrajectoryLikelihood
from epigui.core.models.model import FLOWS

_SMOOTH_POINTS = 200


def smooth_times(plan: Plan) -> Floats:
    """The data's times, with points between them where they are few."""
    data = plan.spec.data
    known = np.unique(np.append(data.times[data.times > plan.start], plan.start))
    parts = max(_SMOOTH_POINTS // len(known), 1)
    places = np.arange((len(known) - 1) * parts + 1) / parts
    return np.asarray(np.interp(places, np.arange(len(known)), known))


def _drawn(plan: Plan) -> list[Observed]:
    """A flow belongs to its rows' intervals; a compartment has a value at any time."""
    times = smooth_times(plan)
    return [s if s.role in FLOWS else Observed(s.role, times, times, times) for s in plan.series]


def preview(likelihood: TrajectoryLikelihood, plan: Plan, point: Floats) -> Preview:
    drawn = _drawn(plan)
    readings = Readings(plan.spec.model, drawn, plan.start)
    values = plan.space.values(point)
    means = likelihood.means(values, readings)[0]
    return Preview(
        dict(zip(plan.space.names, values[0].tolist(), strict=True)),
        tuple(
            Curve(s.role, s.times, means[part])
            for s, part in zip(drawn, readings.slices, strict=True)
        ),
        float(likelihood.log_likelihood(point)[0]),
    )


def banded_curves(
    likelihood: TrajectoryLikelihood, plan: Plan, found: Estimation
) -> tuple[Curve, ...]:
    """The prediction band is the noise family's, widened by the curve's own variance."""
    space, family, drawn = plan.space, plan.family, _drawn(plan)
    readings = Readings(plan.spec.model, drawn, plan.start)
    values = space.values(found.point)
    means = likelihood.means(values, readings)[0]
    spreads = found.spread(lambda points: np.log(likelihood.means(space.values(points), readings)))
    curves = []
    for series, part in zip(drawn, readings.slices, strict=True):
        mean, spread = means[part], spreads[part]
        reach = found.critical_value * spread
        # Where the curve is all but zero its log is very unsure, and exp() would blow that up:
        # beyond a factor of e² the band continues along the tangent.
        above = np.exp(np.minimum(reach, 2.0)) * (1 + np.maximum(reach - 2.0, 0.0))
        confidence = np.array([mean * np.exp(-reach), mean * above])
        name = likelihood.dispersion_name(series.role)
        noise = family.variance(mean, values[0, space.names.index(name)] if name else None)
        variance = noise * found.variance_inflation + (mean * spread) ** 2
        levels = (1 - found.upper_level, found.upper_level)
        prediction = np.array([family.quantile(level, mean, variance) for level in levels])
        curves.append(Curve(series.role, series.times, mean, confidence, prediction))
    return tuple(curves)


def residuals(likelihood: TrajectoryLikelihood, point: Floats) -> tuple[Residuals, ...]:
    means = likelihood.means(likelihood.space.values(point))[0]
    deviance = likelihood.residuals(point)[0]
    found = []
    for series, part in zip(likelihood.series, likelihood.readings.slices, strict=True):
        square = float(np.mean((series.values - means[part]) ** 2))
        r2 = float(1 - square / series.values.var()) if np.ptp(series.values) else None
        found.append(
            Residuals(
                series.role,
                series.times,
                series.values,
                means[part],
                deviance[part],
                r2,
                square**0.5,
            )
        )
    return tuple(found)
