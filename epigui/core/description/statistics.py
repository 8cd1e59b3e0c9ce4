"""Summaries of a stretch of counts, and tests of their normality and dispersion."""

import numpy as np
import scipy

from epigui.core.base.arrays import Floats
from epigui.core.description.spec import HypothesisTest, SeriesSummary

_ROWS_PER_KNOT = 3
_MOST_KNOTS = 150
_SHAPIRO_LIMIT = 5000


def summarise(times: Floats, y: Floats, total: float | None) -> SeriesSummary:
    n = len(y)
    if not n:
        return SeriesSummary(0, sum=total)
    sd = float(y.std(ddof=1)) if n > 1 else None
    skewness = None
    if sd and n > 2:  # Adjusted for the sample's size, as SPSS and Excel do.
        skewness = float(n / (n - 1) / (n - 2) * (((y - y.mean()) / sd) ** 3).sum())
    mean, median, least, most = (float(f(y)) for f in (np.mean, np.median, np.min, np.max))
    return SeriesSummary(
        n, mean, median, least, most, sd, total, skewness, float(times[y.argmax()])
    )


def normality(y: Floats) -> HypothesisTest | None:
    """Shapiro and Wilk's test, whose p-value holds from 3 to 5,000 values."""
    if not 3 <= len(y) <= _SHAPIRO_LIMIT or not np.ptp(y):
        return None
    found = scipy.stats.shapiro(y)
    return HypothesisTest(float(found.statistic), float(found.pvalue))


def _dispersion(y: Floats, mean: Floats, df: float) -> HypothesisTest | None:
    if df < 1:
        return None
    pearson = float(((y - mean) ** 2 / mean).sum())
    return HypothesisTest(pearson / df, float(scipy.special.chdtrc(df, pearson)), df)


def dispersion(y: Floats) -> HypothesisTest | None:
    """Variance over mean, tested against Poisson's 1."""
    return _dispersion(y, np.full(len(y), y.mean()), len(y) - 1.0) if y.any() else None


def dispersion_around_trend(times: Floats, y: Floats) -> HypothesisTest | None:
    """The same around a Poisson regression on a cubic spline of time.

    Rows where the trend is below one count are left out, as chi-square fails there.
    """
    if len(y) < 8 or not y.any():
        return None
    # Short series bend sharply between rows; long ones must not have their noise followed.
    knots_wanted = min(len(y) // _ROWS_PER_KNOT + 2, len(y) // 10 + 12, _MOST_KNOTS)
    # Large counts are known more exactly, so there the curve needs more freedom.
    weight = np.cumsum((y + 0.01 * y.mean()) ** (0.5 if len(y) < 60 else 0.1))
    inner = np.interp(np.linspace(weight[0], weight[-1], knots_wanted), weight, times)
    knots = np.concatenate([[inner[0]] * 3, inner, [inner[-1]] * 3])
    basis = scipy.interpolate.BSpline.design_matrix(times, knots, 3).toarray()
    log_mean = np.log(y + 0.1 * y.mean())
    for _ in range(100):
        mean = np.exp(log_mean)
        weighted = basis.T * mean
        # The small ridge keeps a stretch of zeros from sending its coefficients to -∞.
        inverse = np.linalg.inv(weighted @ basis + 1e-6 * np.eye(basis.shape[1]))
        step = basis @ (inverse @ (weighted @ (log_mean + y / mean - 1))) - log_mean
        log_mean = np.maximum(log_mean + np.clip(step, -3, 3), -30)
        if np.abs(step[mean > 0.1]).max(initial=0.0) < 1e-7:
            break
    else:
        return None
    used = mean >= 1
    leverage = ((basis @ inverse) * weighted.T).sum(axis=1)
    return _dispersion(y[used], mean[used], float((1 - leverage[used]).sum()))
