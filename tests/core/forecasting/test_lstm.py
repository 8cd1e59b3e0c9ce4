from dataclasses import replace

import numpy as np
import pytest

import epigui
from epigui.core.diseases.knowledge import LATENT, Knowledge, Known
from epigui.core.forecasting.forecasters.base import Bench
from epigui.core.forecasting.forecasters.lstm import Lstm
from epigui.core.forecasting.forecasters.sird import Sird
from epigui.core.forecasting.history import History
from epigui.core.forecasting.lstm_network import LstmNetwork
from epigui.core.forecasting.seirvd import Seirvd
from epigui.core.forecasting.spec import MEDIAN, ForecastSettings
from tests.support import REAL_DATA, dataset, refused

N, SETTINGS = 1e7, ForecastSettings()


def simulated(days, beta, nu=0.0, latent=4.0):
    """The data, and S, E, I, R, V, D on each day. γ is 0.1 and μ 0.01; all are offered vaccine."""
    s, e, i, r, v, d, vaccinated = N - 3000, 3000.0, 0.0, 0.0, 0.0, 0.0, 0.0
    rows, states = [], []
    for day in range(days):
        infected, cases = beta(day) * s * i / N, e / latent
        protected, vaccinated = nu * (s - infected), vaccinated + nu * (N - vaccinated)
        rows.append((cases, 0.1 * i, 0.01 * i, vaccinated))
        s, e, v = s - infected - protected, e + infected - cases, v + protected
        i, r, d = i + cases - 0.11 * i, r + 0.1 * i, d + 0.01 * i
        states.append((s, e, i, r, v, d))
    columns = dict(zip(("cases", "recovered", "deaths", "V"), np.round(rows).T, strict=True))
    if not nu:
        del columns["V"]
    data = dataset(np.arange(1, days + 1), N, **columns)
    # As running totals, the counts are known to be all that there were.
    return data.with_each(lambda series: replace(series, kind="total")), np.array(states)


def trained(data, origin):
    history = History(data, SETTINGS, origin)
    knowledge = Knowledge(values={LATENT: Known(4.0)})
    return Bench(history, SETTINGS, lambda _: None, knowledge).get(Lstm), history


def test_the_forward_pass_equals_pytorchs():
    network = LstmNetwork(2, 3, 3, 0.0, seed=1)
    given = np.sin(np.arange(60)).reshape(5, 12), np.cos(np.arange(12)), np.eye(3), 0.0
    for array, values in zip(network.arrays, given, strict=True):
        array[:] = values
    # The last states of torch.nn.LSTM 2.13 with these weights, in double precision.
    theirs = [
        [0.036523224994194414, 0.3374678770254807, 0.4338943477896354],
        [0.04747958087883095, 0.22267098639762323, 0.6213613380298517],
    ]
    inputs = 2 * np.sin(0.7 * np.arange(16)).reshape(2, 4, 2)
    assert network.predict(inputs) == pytest.approx(np.array(theirs), abs=1e-12)


def test_the_gradients_equal_finite_differences():
    rng, network = np.random.default_rng(1), LstmNetwork(2, 3, 2, 0.3, seed=1)
    inputs, targets = rng.normal(size=(7, 5, 2)), rng.normal(size=(7, 2))

    def loss():
        penalty = 0.3 * sum((weights**2).sum() for weights, _ in network.layers)
        return (((network.predict(inputs) - targets) ** 2).sum() + penalty) / (2 * 7)

    for array, gradient in zip(network.arrays, network.gradients(inputs, targets), strict=True):
        for place in np.ndindex(array.shape):
            kept, ends = array[place], []
            for change in (1e-6, -1e-6, 0.0):
                array[place] = kept + change
                ends.append(loss())
            assert gradient[place] == pytest.approx((ends[0] - ends[1]) / 2e-6, abs=1e-8)


@pytest.mark.parametrize("nu", [0.0, 0.004])
def test_the_rates_and_states_are_found_from_the_counts(nu):
    data, states = simulated(150, lambda _: 0.2, nu)
    model = Seirvd(History(data, SETTINGS), 4.0)
    assert model.rates[40:] == pytest.approx(np.tile([0.2, 0.1, 0.01, nu], (110, 1)), rel=0.03)
    assert model.states[40:] == pytest.approx(states[40:], rel=0.03)


@pytest.mark.parametrize("weekly", [False, True])
def test_people_are_conserved_at_any_rates(weekly):
    data, _ = simulated(100, lambda _: 0.2, 0.004)
    model = Seirvd(History(data, ForecastSettings(weekly)), 4.0)
    rates = np.random.default_rng(1).uniform(0, [9, 0.5, 0.5, 0.1], (2, 60, 4))
    _, states = model.run(np.array([5, 12]), rates)
    assert states.sum(axis=-1) == pytest.approx(N, rel=1e-12) and (states >= 0).all()


@pytest.mark.parametrize("nu", [0.0, 0.004])
def test_it_carries_on_a_seirvd_outbreak(nu):
    data, _ = simulated(128, lambda _: 0.2, nu)
    forecaster, history = trained(data, 100)
    cases = forecaster.quantiles(history, 28)[MEDIAN, :, 0]
    assert cases == pytest.approx(data["cases"][100:], rel=0.06)
    assert forecaster.r0(history, 28) == pytest.approx(0.2 / 0.11, rel=0.03)
    assert [losses.name for losses in forecaster.losses] == ["β, γ, μ, ν" if nu else "β, γ, μ"]


def test_it_learns_a_cycle_of_transmission():
    data, _ = simulated(400, lambda day: 0.115 * np.exp(0.4 * np.sin(2 * np.pi * day / 70)))
    forecaster, history = trained(data, 300)
    whole, origins = History(data, SETTINGS), np.arange(300, 370, 5)
    sird = Bench(history, SETTINGS, print).get(Sird)
    errors = [
        np.abs(np.log(one.medians(whole, origins, 21) / whole.outcomes(origins, 21))[..., 0]).mean()
        for one in (forecaster, sird)
    ]
    assert errors[0] < errors[1] / 3
    alone = forecaster.medians(History(data, SETTINGS, 301), origins[:1], 21)
    assert alone[0] == pytest.approx(forecaster.medians(whole, origins, 21)[0])


def test_doses_beyond_the_population_are_refused():
    days = np.arange(1, 61)
    data = dataset(days, 1000, cases=np.ones(60), V=20 * days)
    with refused("vaccinated_exceed_population"):
        epigui.forecast(data, 7, "lstm")


@pytest.mark.parametrize("role", ["V", "vaccinated"])
def test_owids_vaccinated_people_are_used(real_data, role):
    data = epigui.read_data(
        REAL_DATA / "owid" / "owid-covid-data_2021-04-24_subset.csv",
        where={"location": "United Kingdom"},
        columns={"cases": "total_cases", role: "people_vaccinated"},
    )
    counts = data[role][np.isfinite(data[role])]  # The last day has none yet.
    left = data.population - counts
    nu = Seirvd(History(data, SETTINGS), 4.0).rates[-1, -1]
    assert nu == pytest.approx(1 - (left[-1] / left[-8]) ** (1 / 7))
    assert epigui.forecast(data, 14, "lstm").losses[0].name == "β, ν"
