"""The guided fit's solver and its derivatives, against SciPy and finite differences."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import epigui
from epigui.api.knowing import as_knowledge
from epigui.core.base.messages import NumericalError
from epigui.core.base.progress import SILENT
from epigui.core.estimators.guided.cholesky import root_of
from epigui.core.estimators.guided.delays import delay_probabilities
from epigui.core.estimators.guided.density import Density
from epigui.core.estimators.guided.forward import Forward
from epigui.core.estimators.guided.kernels import dominant_eigenvalues
from epigui.core.estimators.guided.plan import make_guided_plan
from epigui.core.estimators.guided.solving import solve, walk_of
from epigui.core.estimators.guided.start import starting_point
from epigui.core.estimators.spec import FitSpec, Guidance
from tests.support import dataset, hospital_model

DAYS = np.arange(1.0, 46)
WAVE = np.round(20 + 300 * np.exp(-(((DAYS - 25) / 10) ** 2)))


def plan_of(model, disease, know, **columns):
    data = dataset(DAYS, 200_000, **columns)
    return make_guided_plan(FitSpec(model, data, guidance=Guidance(as_knowledge(disease, know))))


def test_the_course_is_that_of_the_differential_equations():
    plan = plan_of(
        epigui.load_model("seir"), None, {"latent": (3, 0), "infectious": (4, 0)}, cases=WAVE
    )
    found = Forward(plan, 4).at(starting_point(plan)).solution
    betas = 0.3 * np.exp(found.log_transmission)

    def change(_, state, beta):
        s, e, i, _ = state
        new = beta * s * i / 200_000
        return -new, new - e / 3, e / 3 - i / 4, i / 4

    state = found.states[0]
    for beta, first, last in zip(betas, plan.edges, plan.edges[1:], strict=False):
        state = solve_ivp(change, (first, last), state, args=(beta,), rtol=1e-10).y[:, -1]
    assert found.states[-1] == pytest.approx(state, rel=1e-5)


@pytest.mark.parametrize(
    "plan",
    [
        lambda: plan_of(
            epigui.load_model("seir"),
            "covid-19",
            {"spread.cases": (5, 1)},
            cases=WAVE,
            deaths=np.round(WAVE / 30),
            imported=np.ones(45),
        ),
        lambda: plan_of(hospital_model(), None, {"infectious": 5}, cases=WAVE, H=WAVE + 50),
    ],
    ids=["delays", "compartments"],
)
def test_the_jacobian_and_the_gradient_are_the_densitys(plan):
    plan = plan()
    density, walk = Density(Forward(plan, 2)), walk_of(plan)
    prior, forward = walk.gaussian(walk.first_guess), density.forward
    point = starting_point(plan) + 0.03 * np.random.default_rng(1).normal(size=plan.unknowns.size)
    steps = 1e-6 * np.eye(len(point))
    ups, downs = (
        [density.log_posterior(forward.at(point + s), prior) for s in way * steps]
        for way in (1, -1)
    )
    expected, at = (np.array(ups) - downs) / 2e-6, forward.at(point, True)
    assert density.gradient(at, prior) == pytest.approx(expected, rel=1e-3, abs=0.01)
    assert density.linearised(at).with_prior(prior)[0] == pytest.approx(
        expected, rel=1e-3, abs=0.01
    )


def test_held_unknowns_keep_their_priors_in_every_component():
    plan = plan_of(epigui.load_model("seir"), "covid-19", {}, cases=WAVE)
    with np.errstate(all="ignore"):
        _, found = solve(plan, SILENT)
    unknowns = plan.unknowns
    held = [unknowns.index[name] for name in plan.unidentified(is_steady=False)]
    assert len(held) == 3 and len(found.components) > 1
    unexplained = []
    for one in found.components:
        covariance = np.linalg.inv(one.information)[np.ix_(held, held)]
        assert covariance == pytest.approx(np.diag(1 / unknowns.precisions[held]), abs=1e-7)
        assert one.mean[held] == pytest.approx(unknowns.centres[held])
        at = found.linearised.at
        step = one.mean - at.point
        integral = (step @ one.information @ step - np.linalg.slogdet(one.information)[1]) / 2
        prior = one.prior.log_density(at.solution.log_transmission)
        unexplained.append(one.log_weight - found.walk.log_priors[one.sizes] - prior - integral)
    assert np.ptp(unexplained) < 1e-6


def test_dominant_eigenvalues_are_lapacks():
    rng = np.random.default_rng(1)
    matrices = rng.random((200, 6, 6)) * (rng.random((200, 6, 6)) < 0.4)
    matrices -= 2 * rng.random((200, 6, 1)) * np.eye(6)
    matrices[0], matrices[1] = 0.0, np.eye(6, k=-1) - np.eye(6)  # Stages without any infection.
    expected = np.linalg.eigvals(matrices).real.max(axis=1)
    assert dominant_eigenvalues(matrices) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("off_diagonal", [2.0, np.nan, np.inf])
def test_a_matrix_without_a_root_is_refused(off_diagonal):
    with pytest.raises(NumericalError, match="broke down"):
        root_of(np.array([[1.0, off_diagonal], [off_diagonal, 1.0]]))


@pytest.mark.parametrize(("mean", "sd"), [(7, 3), (0.4, 0.3), (2.5, 0)])
def test_a_delay_keeps_its_mean(mean, sd):
    probabilities = delay_probabilities(mean, sd, 60)
    assert probabilities @ np.arange(60) == pytest.approx(mean, abs=1e-6)
