"""The SIRD model in daily Euler steps, with the rates of the last week."""

import math

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import mark
from epigui.core.forecasting.forecasters.base import Forecaster
from epigui.core.forecasting.history import History, trailing_mean
from epigui.core.monitoring.indicators import quotient
from epigui.core.monitoring.ledger import ACTIVE, CASES, DEATHS, RECOVERED

_FASTEST = 0.15  # Growth per day: one dump must not be compounded for weeks.


def weekly_rates(history: History) -> Floats:
    """β, γ and μ per day, over the week that ends at each row."""
    ledger = history.ledger
    before = np.maximum(ledger.active_before, 0.0)
    # The mean, over a row's days, of the active cases of the day before.
    active = before + (history.values[:, ACTIVE] - before) * max(0.5 - 0.5 / history.days, 0.0)
    share = ledger.susceptible_share(ledger.total_cases - ledger.values[:, CASES])
    exposures = trailing_mean(np.column_stack([active * share, active, active]), history.span)
    return np.nan_to_num(quotient(history.levels[:, :ACTIVE], exposures * history.days))


class Sird(Forecaster):
    title = mark("SIRD")
    needs_ledger = True
    summary = mark("The compartmental model, with the rates of the last week.")

    def rates(self, history: History, origins: Ints, horizon: int) -> Floats:
        """Origin, row ahead, rate."""
        return weekly_rates(history)[origins, None].repeat(horizon, axis=1)

    def _possible_rates(self, history: History, origins: Ints, horizon: int) -> Floats:
        rates, ledger = self.rates(history, origins, horizon), history.ledger
        if ledger.is_assumed and ledger.period:
            rates[..., DEATHS] = np.minimum(rates[..., DEATHS], 1 / ledger.period)
            rates[..., RECOVERED] = 1 / ledger.period - rates[..., DEATHS]
        leaving = rates[..., 1:].sum(axis=-1, keepdims=True)
        rates[..., 1:] /= np.maximum(leaving, 1.0)
        share = np.maximum(ledger.susceptible_share(ledger.total_cases[origins]), 1e-6)[:, None]
        fastest = (np.minimum(leaving[..., 0], 1.0) + _FASTEST) / share
        # Growth beyond the cap is believed where the active cases have really kept it up.
        active = history.values[:, ACTIVE] + 1
        weeks = active[np.maximum(origins[:, None] - history.span * np.arange(3), 0)]
        kept_up = (weeks[:, :-1] / weeks[:, 1:]).min(axis=1) ** (1 / (history.span * history.days))
        extra = np.maximum(kept_up - 1 - _FASTEST, 0.0)[:, None] / share
        rates[..., CASES] = np.minimum(rates[..., CASES], fastest + extra)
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
