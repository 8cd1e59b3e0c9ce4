"""The general forecaster's network by itself, on the scored sets."""

import numpy as np

from epigui.core.forecasting.general.inputs import Weeks
from epigui.core.forecasting.general.network import forecast_quantiles
from epigui.core.forecasting.general.peers import growth_across
from tests.benchmarks.hubs import FLUSIGHT, HUBS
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
