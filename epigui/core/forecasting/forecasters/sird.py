"""The SIRD model in daily Euler steps, with the rates of the last week."""

import math

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import mark
from epigui.core.forecasting.forecasters.base import Forecaster
from epigui.core.forecasting.history import History
from epigui.core.forecasting.rates import fastest_growth, weekly_rates, with_possible_removal
from epigui.core.monitoring.indicators import quotient
from epigui.core.monitoring.ledger import ACTIVE, CASES


class Sird(Forecaster):
    title = mark("SIRD")
    needs_ledger = True
    summary = mark("The compartmental model, with the rates of the last week.")

    def rates(self, history: History, origins: Ints, horizon: int) -> Floats:
        """Origin, row ahead, rate."""
        return weekly_rates(history)[origins, None].repeat(horizon, axis=1)

    def _possible_rates(self, history: History, origins: Ints, horizon: int) -> Floats:
        rates = with_possible_removal(self.rates(history, origins, horizon), history)
        ledger = history.ledger
        share = np.maximum(ledger.susceptible_share(ledger.total_cases[origins]), 1e-6)[:, None]
        fastest = rates[..., 1:].sum(axis=-1) + fastest_growth(history, origins)[:, None]
        rates[..., CASES] = np.minimum(rates[..., CASES], fastest / share)
        return rates

    def medians(self, history: History, origins: Ints, horizon: int) -> Floats:
        rates, ledger = self._possible_rates(history, origins, horizon), history.ledger
        steps = math.ceil(history.days - 1e-9)
        active, total = history.values[origins, ACTIVE], ledger.total_cases[origins]
        most, found = ledger.population or 1e12, np.zeros((len(origins), horizon, 4))
        for ahead in range(horizon):
            for _ in range(steps):
                flows = rates[:, ahead] * active[:, None] * (history.days / steps)
                new = flows[:, CASES] * ledger.susceptible_share(total)
                flows[:, CASES] = np.clip(new, 0.0, np.maximum(most - total, 0.0))
                active = np.maximum(active + flows[:, CASES] - flows[:, 1:].sum(axis=1), 0.0)
                total = total + flows[:, CASES]
                found[:, ahead, :ACTIVE] += flows
            found[:, ahead, ACTIVE] = active
        found[..., :ACTIVE] *= history.weekday_factors(origins, horizon)
        return found

    def r0(self, history: History, horizon: int) -> Floats:
        beta, gamma, mu = self._possible_rates(history, np.array([len(history) - 1]), horizon)[0].T
        return quotient(beta, gamma + mu)
