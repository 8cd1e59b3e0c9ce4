import numba
import numpy as np
import pytest
from scipy import stats

from epigui import load_model, simulate
from epigui.core.solvers import particles, random
from epigui.core.solvers.run_kernels import UNIFORM, draw
from epigui.core.solvers.solver import address_of


@numba.njit
def sample(kind, a, b):
    stream, values = np.zeros(5, np.uint64), np.empty(300_000)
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


@pytest.mark.parametrize(
    ("n", "probability"), [(3, 0.25), (50, 0.025), (10**6, 1e-5), (900, 0.1), (40, 0.6)]
)
def test_particles_lose_a_binomial_share(n, probability):
    count, stream = 100_000, random.new_stream()
    random.start(stream, 1, 0)
    people = np.tile([n, 0.0, 10 * n], count)  # Neighbours that are drawn in other ways.
    out, work = np.empty(len(people)), particles.new_workspace(len(people), 1)
    particles.many_leavers(stream, people, -people * np.log1p(-probability), out, work)
    assert not out[1::3].any()
    for drawn, law in (
        (out[::3], stats.binom(n, probability)),
        (out[2::3], stats.binom(10 * n, probability)),
    ):
        values = np.arange(drawn.max() + 1)
        shares = np.searchsorted(np.sort(drawn), values, side="right") / count
        assert np.abs(shares - law.cdf(values)).max() < 0.006


def test_particles_with_births_and_deaths_follow_the_equations():
    model, count, stream = load_model("seir-births"), 4000, random.new_stream()
    values = {p.name: 0.2 for p in model.parameters} | {"N": 20_000, "I": 2000}
    expected = simulate(model, 2, values=values)
    parameters = np.array([expected.values[name] for name in model.parameter_names])
    state = np.repeat(expected.states[:1].T, count, 1)
    work = particles.new_workspace(count, len(model.transitions))
    random.start(stream, 1, 0)
    address, changes = address_of(model, particles.rates_body), np.array(model.stoichiometry)
    assert not particles.leap(
        address, parameters, changes, np.array([0.0, 2]), 0.01, stream, state, work
    )
    assert state.mean(axis=1) == pytest.approx(expected.states[-1], rel=0.01)
    assert work.flows.mean(axis=1) == pytest.approx(expected.flows.sum(axis=0), rel=0.01)
