"""The general forecaster's network by itself, on the scored sets."""

import numpy as np
import pandas as pd
from scipy.stats import gmean

from epigui.core.forecasting.general.inputs import Weeks
from epigui.core.forecasting.general.network import forecast_quantiles
from epigui.core.forecasting.general.peers import growth_across
from tests.benchmarks.bench_forecasts import REPORTED
from tests.benchmarks.hubs import FLUSIGHT, HUBS, LEVELS, wis
from tests.benchmarks.measuring import Measured, seconds
from tests.support import REAL_DATA


def hub_forecasts(hub, peers=True, season=True, disease=True):
    forecasts = {}
    for origin in hub.origins:
        known = hub.known(origin)
        leading = hub.known(origin, hub.leading).reindex(known.index) if hub.leading else None
        elsewhere = growth_across(known.to_numpy().T, 1)
        for place in known:
            weeks = Weeks(
                known[place].to_numpy(),
                None if leading is None else leading[place].to_numpy(),
                elsewhere if peers else None,
                (known.index.day_of_year.to_numpy() - 1) / 365.25 if season else None,
                hub.disease if disease else "",
                is_deaths=hub.target == "death",
            )
            (forecasts[place, origin],) = forecast_quantiles(weeks, np.array([len(known) - 1]))
    return forecasts


def against_naive(weeks, first, ahead):
    """Relative WIS and coverage. Naive takes its spread from the past changes, as the hubs' do."""
    values = weeks.values
    origins = np.arange(first, len(values) - ahead)
    quantiles = forecast_quantiles(weeks, origins)[:, :ahead]
    observed = values[origins[:, None] + np.arange(1, ahead + 1)]
    naive = np.empty_like(quantiles)
    for row, step in np.ndindex(observed.shape):
        past = values[: origins[row] + 1]
        changes = past[step + 1 :] - past[: -step - 1]
        naive[row, step] = past[-1] + np.quantile(np.append(changes, -changes), LEVELS)
    covered = (quantiles[..., 0] <= observed) & (observed <= quantiles[..., -1])
    relative = wis(quantiles, observed).sum() / wis(np.maximum(naive, 0), observed).sum()
    return relative, 100 * covered.mean()


def twenty_countries():
    table = pd.read_csv(REAL_DATA / "jhu" / "time_series_covid19_confirmed_global.csv")
    totals = table.groupby("Country/Region")[list(table.columns[4:])].sum()
    for name in REPORTED.split(","):
        cases = np.diff(totals.loc[name, "3/7/20":"12/25/21"].to_numpy(float)[::7])
        yield Weeks(cases, disease="COVID-19")


def measure():
    weeks = Weeks(np.random.default_rng(1).poisson(100, 200).astype(float))
    (taken,) = seconds(lambda: forecast_quantiles(weeks, np.arange(170, 200)))
    yield Measured("30 origins", 1000 * taken, "ms", most=20)
    if not REAL_DATA.is_dir():
        print("  skipped: EPIGUI_TEST_DATA names no folder of public data")
        return
    for hub in HUBS:
        ensemble, _ = hub.score(hub.forecasts("ensemble"))
        relative, covered = hub.score(hub_forecasts(hub))
        yield Measured(f"{hub.name}: WIS over the baseline's", relative, most=ensemble)
        yield Measured("  95% intervals cover", covered, "%", 90, 98)
        alone, _ = hub.score(hub_forecasts(hub, peers=False))
        yield Measured("  each place alone", alone, most=0.78 if hub is FLUSIGHT else None)
        bare, _ = hub.score(hub_forecasts(hub, peers=False, season=False, disease=False))
        yield Measured("  and without season or disease", bare)
    relative, covered = np.transpose([against_naive(each, 11, 2) for each in twenty_countries()])
    yield Measured("Twenty countries, each alone: relative WIS", gmean(relative), most=0.66)
    yield Measured("  95% intervals cover", covered.mean(), "%", 90, 98)
