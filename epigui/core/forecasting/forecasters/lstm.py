"""An LSTM forecasts the weekly rates, and SEIRVD makes the counts (after Liao et al. 2021)."""

import math

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import mark
from epigui.core.diseases.knowledge import LATENT, Knowledge
from epigui.core.forecasting.forecasters.base import Bench, Forecaster
from epigui.core.forecasting.history import History, between_weeks
from epigui.core.forecasting.lstm_network import LstmNetwork
from epigui.core.forecasting.network import FEWEST_EXAMPLES, train
from epigui.core.forecasting.rates import fastest_growth, with_possible_removal
from epigui.core.forecasting.seirvd import BETA, GAMMA, MU, NU, Seirvd
from epigui.core.forecasting.spec import ForecastSettings
from epigui.core.monitoring.indicators import quotient
from epigui.core.monitoring.ledger import ACTIVE

USUAL_LATENT = 5.0  # Days, as in the built-in SEIRVD model.
_FLOORS = np.array([2e-3, 2e-3, 1e-4, 1e-4])  # Added to the rates, so that zero has a logarithm.
_FURTHEST = 1.5  # From the latest rate, on the log scale.
_MOST_EXAMPLES, _EPOCHS = 250, 80  # They bound the time of a training.
# These were chosen on the benchmark's development countries.
_LAGS = 6  # Weeks.
_WEEKS = 3  # Forecast at once; the rates stay as they are from then.
_UNITS = 8
_PENALTY = 0.5


class Lstm(Forecaster):
    title = mark("LSTM and SEIRVD")
    summary = mark(
        "An LSTM forecasts the rates, and the SEIRVD model turns them into counts. V stays empty "
        "unless the data have the vaccinated people as series V, and a population. The latent "
        "period is the disease's, or else 5 days."
    )
    needs_ledger = True

    def __init__(self, bench: Bench) -> None:
        history, span = bench.history, bench.history.span
        self._latent = (bench.knowledge or Knowledge()).mean(LATENT, USUAL_LATENT)
        model = Seirvd(history, self._latent)
        self._learnt = [*history.counted, *[NU] * model.has_vaccination]
        # The first two weeks have no growth, and so no true β.
        origins = np.arange(len(history) - 1 - _WEEKS * span, 2 * span - 2, -1)
        origins = origins[:: math.ceil(len(origins) / _MOST_EXAMPLES)][::-1]
        logs = self._logs(model)
        later = logs[origins[:, None] + span * np.arange(1, _WEEKS + 1)]
        changes = np.clip(later - logs[origins, None], -_FURTHEST, _FURTHEST)
        inputs, targets = self._inputs(history, model, origins), changes.reshape(len(origins), -1)
        self._network = LstmNetwork(
            inputs.shape[-1], _UNITS, targets.shape[-1], _PENALTY, bench.settings.seed
        )
        name = ", ".join("βγμν"[rate] for rate in self._learnt)
        self.losses = [train(self._network, name, inputs, targets, bench.report, _EPOCHS)]

    @classmethod
    def rows_needed(cls, span: int, settings: ForecastSettings) -> int:
        return (_WEEKS + 2) * span + FEWEST_EXAMPLES

    def _logs(self, model: Seirvd) -> Floats:
        return np.asarray(np.log(model.rates + _FLOORS)[:, self._learnt])

    def _inputs(self, history: History, model: Seirvd, origins: Ints) -> Floats:
        """For each past week: the log rates less the latest, and the log of the effective R."""
        rows = np.maximum(origins[:, None] - history.span * np.arange(_LAGS)[::-1], 0)
        logs, rates = self._logs(model), with_possible_removal(model.rates, history)
        gaining = rates[:, BETA] * model.susceptible_share + _FLOORS[BETA]
        log_r = np.log(gaining / (rates[:, GAMMA] + rates[:, MU] + _FLOORS[GAMMA]))
        inputs = np.dstack([logs[rows] - logs[origins, None], log_r[rows]])
        return np.asarray(np.clip(inputs, -_FURTHEST, _FURTHEST))

    def _rates(self, history: History, model: Seirvd, origins: Ints, horizon: int) -> Floats:
        """Origin, row ahead, rate."""
        weeks, learnt = history.weeks_ahead(horizon), self._learnt
        changes = self._network.predict(self._inputs(history, model, origins))
        changes = np.clip(changes, -_FURTHEST, _FURTHEST).reshape(len(origins), _WEEKS, -1)
        path = np.pad(changes, ((0, 0), (1, 0), (0, 0)))
        path = path[:, np.minimum(np.arange(int(weeks[-1]) + 2), _WEEKS)]
        logs = self._logs(model)[origins, None] + between_weeks(path, weeks)
        rates = model.rates[origins, None].repeat(horizon, axis=1)
        rates[..., learnt] = np.maximum(np.exp(logs) - _FLOORS[learnt], 0.0)
        rates = with_possible_removal(rates, history)
        growth = fastest_growth(history, origins)[:, None]
        most = (rates[..., GAMMA] + rates[..., MU] + growth) * model.infections_per_case(growth)
        most /= model.susceptible_share[origins, None]
        rates[..., BETA] = np.minimum(rates[..., BETA], most)
        return rates

    def medians(self, history: History, origins: Ints, horizon: int) -> Floats:
        model = Seirvd(history, self._latent)
        found, _ = model.run(origins, self._rates(history, model, origins, horizon))
        found[..., :ACTIVE] *= history.weekday_factors(origins, horizon)
        return found

    def r0(self, history: History, horizon: int) -> Floats:
        model, last = Seirvd(history, self._latent), np.array([len(history) - 1])
        beta, gamma, mu, _ = self._rates(history, model, last, horizon)[0].T
        return quotient(beta, gamma + mu)
