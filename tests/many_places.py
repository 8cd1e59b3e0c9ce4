"""A table of several towns' outbreaks."""

from functools import cache

import numpy as np
import pandas as pd

from tests.support import outbreak

# Their populations and rates of transmission. Emptyville has no case.
TOWNS = {"Ashby": (50_000, 0.45), "Birch <b>": (200_000, 0.35), "Cedar": (90_000, 0.6)}
EMPTY = "Emptyville"


@cache
def three_towns():
    days, tables = pd.date_range("2020-03-01", periods=45).strftime("%Y-%m-%d"), []
    for seed, (town, (size, beta)) in enumerate(TOWNS.items()):
        data = outbreak(["cases"], "poisson", seed, np.arange(1, 46), size, beta=beta, gamma=0.2)
        columns = {"date": days, "town": town, "population": size, "new cases": data["cases"]}
        tables.append(pd.DataFrame(columns))
    tables.append(tables[0].assign(**{"town": EMPTY, "population": 700, "new cases": 0.0}))
    return pd.concat(tables, ignore_index=True)


def towns_file(folder):
    three_towns().to_csv(folder / "towns.csv", index=False)
    return folder / "towns.csv"
