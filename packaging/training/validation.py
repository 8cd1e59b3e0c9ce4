"""Scores on the held-out weeks, one to four weeks ahead, by which settings are chosen."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from examples import following, nearest, weeks_of
from sources import LATE_COVID, Panel, held_out

from epigui.core.base.arrays import Bools, Floats
from epigui.core.forecasting.general.features import (
    Scaled,
    feature_blocks,
    peer_windows,
    scaled,
    windows,
)
from epigui.core.forecasting.general.network import hedged, on_own_scale
from epigui.core.forecasting.scores import weighted_interval_score

_OPTIONAL = ("leading", "elsewhere", "season", "disease")


@dataclass(frozen=True)
class Series:
    blocks: dict[str, Floats]
    own: Scaled
    latest: Floats
    observed: Floats


def validation_sets(panels: list[Panel]) -> dict[str, list[Series]]:
    """From the first panel of each source."""
    sets: dict[str, list[Series]] = {}
    for panel in {panel.source: panel for panel in reversed(panels)}.values():
        parts = {panel.source: held_out(panel)}
        if panel.disease == "COVID-19":
            # Held-out places share their months with training, which rewards learning by heart.
            is_late = panel.between(LATE_COVID, "2100-01-01")
            parts = {panel.source: held_out(panel) & ~is_late, f"{panel.source}, late": is_late}
        for name, is_scored in parts.items():
            found = (_series(panel, place, weeks) for place, weeks in enumerate(is_scored))
            sets[name] = [series for series in found if series]
    return {name: found for name, found in sets.items() if found}


def _series(panel: Panel, place: int, is_scored: Bools) -> Series | None:
    values = panel.values[place]
    origins = np.flatnonzero(is_scored & (values > 0))
    observed = following(values, origins)[:, :4]
    is_whole = np.isfinite(observed).all(axis=1)
    origins, observed = origins[is_whole], observed[is_whole]
    if len(origins) < 10:
        return None
    own = scaled(windows(values, origins))
    weeks = weeks_of(panel, place, nearest(panel, place, 55))
    blocks = feature_blocks(weeks, origins, own, peer_windows(weeks, origins))
    return Series(blocks, own, values[origins], observed)


def held_out_scores(
    sets: dict[str, list[Series]], log_growth: Callable[[Floats], Floats]
) -> pd.DataFrame:
    """WIS over the error of repeating the latest value, and the 95% intervals' coverage."""

    def scores(series: Series, hidden: tuple[str, ...] = ()) -> tuple[float, float]:
        blocks = {name: block * (name not in hidden) for name, block in series.blocks.items()}
        quantiles = on_own_scale(hedged(log_growth, blocks), series.own)[:, :4]
        covered = (quantiles[..., 0] <= series.observed) & (series.observed <= quantiles[..., -1])
        return weighted_interval_score(quantiles, series.observed).sum(), covered.mean()

    rows = {}
    for source, found in sets.items():
        naive = np.array([np.abs(s.observed - s.latest[:, None]).sum() for s in found])
        # The root keeps the largest place from deciding alone.
        weights = naive**-0.5
        wis, covered = np.transpose([scores(s) for s in found])
        alone, _ = np.transpose([scores(s, _OPTIONAL) for s in found])
        rows[source] = {
            "all inputs": wis @ weights / (naive @ weights),
            "alone": alone @ weights / (naive @ weights),
            "coverage": np.average(covered, weights=naive * weights),
        }
    return pd.DataFrame(rows).T
