"""The rates of infection, recovery and death that compartmental forecasters start from."""

import numpy as np

from epigui.core.base.arrays import Floats, Ints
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


def with_possible_removal(rates: Floats, history: History) -> Floats:
    """γ and μ keep to any assumed infectious period, and remove no more than everyone."""
    rates, ledger = rates.copy(), history.ledger
    if ledger.is_assumed and ledger.period:
        rates[..., DEATHS] = np.minimum(rates[..., DEATHS], 1 / ledger.period)
        rates[..., RECOVERED] = 1 / ledger.period - rates[..., DEATHS]
    removal = rates[..., RECOVERED : DEATHS + 1]
    removal /= np.maximum(removal.sum(axis=-1, keepdims=True), 1.0)
    return rates


def fastest_growth(history: History, origins: Ints) -> Floats:
    """Per day. Growth beyond the usual cap is believed where the active cases have kept it up."""
    active = history.values[:, ACTIVE] + 1
    weeks = active[np.maximum(origins[:, None] - history.span * np.arange(3), 0)]
    kept_up = (weeks[:, :-1] / weeks[:, 1:]).min(axis=1) ** (1 / (history.span * history.days))
    return np.asarray(np.maximum(kept_up - 1, _FASTEST))
