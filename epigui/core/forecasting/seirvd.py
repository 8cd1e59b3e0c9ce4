"""The SEIRVD model both ways: its rates from the counts, and the counts from its rates.

It takes daily Euler steps. A case is counted when it leaves E. Vaccines go to people whether or
not they have been infected, and protect fully; so V holds the vaccinated who had been susceptible.
"""

import math

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import InputError
from epigui.core.forecasting.history import History
from epigui.core.forecasting.rates import weekly_rates
from epigui.core.monitoring.ledger import ACTIVE, CASES, DEATHS, carried

BETA, GAMMA, MU, NU = range(4)
S, E, I, R, V, D = range(6)  # noqa: E741
_EVERYONE = 1e15  # Stands for an unknown population.
_LEAST_SHARE = 1e-3  # Susceptible, when β is worked out.
_STEEPEST = 0.1  # Growth of the cases per day. More is taken for an accident of reporting.


def _growth(history: History) -> Floats:
    """Of the cases per day, from the week before to the week that ends at each row."""
    logs = np.log(history.levels[:, CASES] + 1 / history.span)
    earlier = np.maximum(np.arange(len(logs)) - history.span, 0)
    growth = (logs - logs[earlier]) / (history.span * history.days)
    return np.asarray(np.clip(growth, -_STEEPEST, _STEEPEST))


def _vaccination(history: History) -> tuple[Floats, Floats]:
    """At each row, the share of people vaccinated, and ν over the last week that was counted."""
    counts, population = history.ledger.vaccinated, history.ledger.population
    if counts is None or not population or np.isnan(counts).all():
        return np.zeros(len(history)), np.zeros(len(history))
    if np.nanmax(counts) > population:
        raise InputError(
            "vaccinated_exceed_population",
            "There are more vaccinated people than the population. Give the people who have had "
            "a vaccine, not the doses.",
        )
    rows = np.flatnonzero(np.isfinite(counts))
    earlier = rows[np.maximum(np.searchsorted(rows, rows - history.span, side="right") - 1, 0)]
    logs = np.log(np.maximum(1 - np.fmax.accumulate(counts) / population, _LEAST_SHARE))
    rates = np.full(len(history), np.nan)
    rates[rows] = (logs[earlier] - logs[rows]) / np.maximum(rows - earlier, 1) / history.days
    return 1 - np.exp(np.nan_to_num(logs)), -np.expm1(-carried(rates))


class Seirvd:
    """`states` and `rates` are by row, and use no later one. Rates are the last week's, per day."""

    def __init__(self, history: History, latent: float) -> None:
        ledger, growth = history.ledger, _growth(history)
        self._days, self._latent = history.days, max(latent, 1.0)
        self._population = population = ledger.population or _EVERYONE
        vaccinated, nu = _vaccination(history)
        self.has_vaccination = bool(nu.any())
        # Those now in E are tomorrow's cases times the latent period.
        week = history.span * history.days
        daily = history.levels[:, CASES] / history.days
        active = history.values[:, ACTIVE]
        dead = ledger.before[DEATHS] + np.cumsum(history.values[:, DEATHS])
        # Some may have been active before the counts begin.
        cases = np.minimum(np.maximum(ledger.total_cases, active + dead), population)
        exposed = self._latent * daily * np.exp(growth * (week + 1) / 2)
        exposed = np.minimum(exposed, population - cases)
        spared, recovered = population - cases - exposed, cases - active - dead
        self.states = np.column_stack(
            [spared * (1 - vaccinated), exposed, active, recovered, spared * vaccinated, dead]
        )
        self.susceptible_share = np.maximum(self.states[:, S] / population, _LEAST_SHARE)
        # SIRD's β gives the cases. The infections are those and what E has gained.
        sird = weekly_rates(history)
        middle = np.maximum(np.arange(len(history)) - (history.span + 1) // 2, 0)
        shares = ledger.susceptible_share(ledger.total_cases) / self.susceptible_share
        beta = sird[:, BETA] * self.infections_per_case(np.expm1(growth)) * shares[middle]
        self.rates = np.column_stack([beta, sird[:, GAMMA], sird[:, MU], nu])

    def infections_per_case(self, growth: Floats) -> Floats:
        """While the cases grow by this share a day."""
        return np.maximum(1 + growth * self._latent, 0.1)

    def run(self, origins: Ints, rates: Floats) -> tuple[Floats, Floats]:
        """The ledger's roles, and the states. All three are by origin and row ahead."""
        steps = math.ceil(self._days - 1e-9)
        step, state = self._days / steps, self.states[origins].T.copy()
        roles, states = np.zeros((*rates.shape[:2], 4)), np.zeros((*rates.shape[:2], 6))
        for ahead in range(rates.shape[1]):
            beta, gamma, mu, nu = rates[:, ahead].T * step
            for _ in range(steps):
                infected = state[S] * np.minimum(beta * state[I] / self._population, 1.0)
                vaccinated = (state[S] - infected) * np.minimum(nu, 1.0)
                cases = state[E] * step / self._latent
                recovered, dead = gamma * state[I], mu * state[I]
                state[S] -= infected + vaccinated
                state[E] += infected - cases
                state[I] += cases - recovered - dead
                state[R] += recovered
                state[V] += vaccinated
                state[D] += dead
                roles[:, ahead, :ACTIVE] += np.column_stack([cases, recovered, dead])
            roles[:, ahead, ACTIVE], states[:, ahead] = state[I], state.T
        return np.maximum(roles, 0.0), states
