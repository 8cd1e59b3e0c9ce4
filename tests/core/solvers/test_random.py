import numba
import numpy as np
import pytest
from scipy import stats

from epigui.core.solvers import random
from epigui.core.solvers.run_kernels import UNIFORM, draw


@numba.njit
def sample(kind, a, b):
    stream, values = np.empty(4, np.uint64), np.empty(300_000)
    random.start(stream, 1, kind)
    for i in range(len(values)):
        if kind == 0:
            values[i] = random.normal(stream)
        elif kind == 1:
            values[i] = random.exponential(stream)
        elif kind == 2:
            values[i] = random.gamma(stream, a)
        elif kind == 3:
            values[i] = random.binomial(stream, a, b)
        elif kind == 9:
            values[i] = random.leavers(stream, a, -a * np.log1p(-b))
        else:
            values[i] = draw(stream, kind - 4, a, b)
    return values


@pytest.mark.parametrize(
    ("arguments", "law"),
    [
        ((0, 0.0, 0.0), stats.norm()),
        ((1, 0.0, 0.0), stats.expon()),
        *(((2, a, 0.0), stats.gamma(a)) for a in (0.3, 4.0)),
        *(
            ((3, n, p), stats.binom(n, p))
            for n, p in ((20.0, 0.2), (30.0, 0.6), (1e8, 2e-8), (1e7, 0.9))
        ),
        *(((4, m, 0.0), stats.poisson(m)) for m in (0.4, 9.0, 11.0, 1e6)),
        *(
            ((9, n, p), stats.binom(n, p))
            for n, p in ((9.0, 0.1), (1e5, 1.1e-4), (1e5, 1.3e-4), (60.0, 0.6), (1e6, 0.02))
        ),
        ((5, 40.0, 25.0), stats.nbinom(25, 25 / 65)),
        ((6, 40.0, 25.0), stats.gamma(25, scale=40 / 25)),
    ],
)
def test_samples_follow_their_law_into_the_tails(arguments, law):
    values = sample(*arguments)
    edges = np.unique(law.ppf([5e-5, 1e-3, *np.linspace(0.02, 0.98, 40), 1 - 1e-3, 1 - 5e-5]))
    observed = np.bincount(np.searchsorted(edges, values), minlength=len(edges) + 1)
    expected = np.diff([0, *law.cdf(edges), 1]) * len(values)
    assert stats.chisquare(observed, expected).pvalue > 1e-3


@pytest.mark.parametrize("mean", [0.3, 400.0])
def test_the_uniform_draw_is_whole_and_keeps_its_mean(mean):
    values = sample(4 + UNIFORM, mean, 0.25)
    assert not (values % 1).any()
    assert values.mean() == pytest.approx(mean, abs=4 * values.std() / len(values) ** 0.5)
    assert values.max() == np.ceil(1.25 * mean)
