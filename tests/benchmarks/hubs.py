"""The forecast hubs' targets, their data as it stood at each origin, and their score."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from tests.support import REAL_DATA

LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
QUANTILES = [f"q{level}" for level in LEVELS]
KEYS = ["location", "origin_date", "horizon"]


@cache
def _table(name):
    return pd.read_csv(REAL_DATA / "hubs" / f"{name}.csv.gz", dtype={"location": str})


@dataclass(frozen=True)
class Hub:
    name: str
    stem: str
    target: str
    disease: str
    leading: str | None = None  # The target that leads this one.

    def forecasts(self, model):
        """A row for each location, origin and horizon, with its quantiles and `observed`."""
        table = _table(f"{self.stem}_forecasts")
        return table[(table.target == self.target) & (table.model == model)].set_index(KEYS)

    @property
    def targets(self):
        """The baseline's rows that the hub's ensemble also forecast, and that were observed."""
        baseline = self.forecasts("baseline").dropna(subset="observed")
        return baseline[baseline.index.isin(self.forecasts("ensemble").index)]

    @property
    def origins(self):
        return sorted(self.targets.index.unique("origin_date"))

    def known(self, origin, target=None):
        """Weeks' last days down and locations across, up to the week before horizon 1."""
        table = _table(f"{self.stem}_known")
        table = table[table.target == (target or self.target)]
        wide = table.pivot(index="date", columns="location", values=origin)
        wide.index = pd.to_datetime(wide.index)
        # Horizon 1 ends on the first Saturday from the origin.
        first_target = pd.offsets.Week(weekday=5).rollforward(pd.Timestamp(origin))
        return wide[wide.index < first_target].loc[wide.first_valid_index() :]

    def score(self, forecasts):
        """Summed WIS over the baseline's, and the per cent that the 95% intervals cover.

        `forecasts` is a table like `Hub.forecasts`, or maps (location, origin) to an array of
        horizon by level. Every target must be there.
        """
        targets = self.targets
        if isinstance(forecasts, pd.DataFrame):
            quantiles = forecasts.loc[targets.index, QUANTILES].to_numpy()
        else:
            quantiles = np.array([forecasts[at, on][ahead - 1] for at, on, ahead in targets.index])
        observed = targets.observed.to_numpy()
        baseline = wis(targets[QUANTILES].to_numpy(), observed).sum()
        covered = (quantiles[:, 0] <= observed) & (observed <= quantiles[:, -1])
        return wis(quantiles, observed).sum() / baseline, 100 * covered.mean()


def wis(quantiles, observed):
    misses = observed[..., None] - quantiles
    return 2 * np.maximum(LEVELS * misses, (LEVELS - 1) * misses).mean(axis=-1)


FLUSIGHT = Hub("FluSight 2023-24", "flusight_2023", "flu hosp", "Influenza")
EUROPE_CASES = Hub("Europe, cases", "europe_2021", "case", "COVID-19")
EUROPE_DEATHS = Hub("Europe, deaths", "europe_2021", "death", "COVID-19", leading="case")
HUBS = (FLUSIGHT, EUROPE_CASES, EUROPE_DEATHS)
