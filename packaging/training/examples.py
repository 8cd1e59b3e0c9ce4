"""Examples to train on: features and what followed, from series varied as users' files vary."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import simulated
from numpy.random import Generator
from numpy.typing import NDArray
from simulated import log_uniform
from sources import Panel

from epigui.core.base.arrays import Floats, Ints
from epigui.core.forecasting.general.features import (
    DISEASES,
    feature_blocks,
    peer_windows,
    scaled,
    windows,
)
from epigui.core.forecasting.general.inputs import Weeks
from epigui.core.forecasting.general.network import WEEKS_AHEAD
from epigui.core.forecasting.general.peers import MEAN, POOLED, growth_across

# Each source's share of the examples, in per cent.
SHARES = {
    "covid cases": 18,
    "covid deaths": 14,
    "covid admissions": 4,
    "covid outcomes": 3,
    "confirmed influenza": 14,
    "influenza admissions": 2,
    "influenza cases": 1,
    "ili percent": 3,
    "ili visits": 3,
    "dengue states": 5,
    "dengue countries": 3,
    "measles": 3,
    "historical": 3,
    "endemic": 2,
    "waves": 12,
    "simulated endemic": 5,
    "textbook": 5,
}
_SIMULATORS = {
    "waves": simulated.waves,
    "simulated endemic": simulated.endemic,
    "textbook": simulated.textbook,
}
_ORIGINS_A_SERIES = 80
_SERIES_A_PANEL = 12
_TROPIC = 23.4


@dataclass(frozen=True)
class Examples:
    features: NDArray[np.float16]
    growth: NDArray[np.float32]  # Example, week ahead; NaN where unknown.
    sources: Ints  # Positions in `SHARES`.
    importance: Floats  # Larger counts weigh more. It uses nothing after the origin.
    widths: dict[str, int]  # Of the blocks of features, in their order.


def draw_examples(panels: list[Panel], count: int, rng: Generator) -> Examples:
    features, growth, sources, importance = [], [], [], []
    for position, (source, share) in enumerate(SHARES.items()):
        wanted = count * share // 100
        for weeks in _series(source, panels, rng):
            origins = usable_origins(weeks.values)
            if not len(origins):
                continue
            origins = rng.permutation(origins)[:_ORIGINS_A_SERIES]
            past, peers = windows(weeks.values, origins), peer_windows(weeks, origins)
            if source != "textbook":
                _undo_revisions(past, peers, source, rng)
                _disturb_reports(past, rng)
            own = scaled(past)
            blocks = feature_blocks(weeks, origins, own, peers)
            future = following(weeks.values, origins) / own.unit[:, None]
            # Quantiles of counts spread evenly over +-0.5 round to those of the counts.
            future += ~own.is_rate[:, None] * rng.uniform(-0.5, 0.5, future.shape)
            features.append(np.hstack(list(blocks.values())).astype(np.float16))
            growth.append((np.log1p(future) - own.level[:, None]).astype(np.float32))
            sources.append(np.full(len(origins), position))
            above_usual = np.clip(own.level - own.logs[:, -52:].mean(axis=1), -2, 2)
            size = np.where(own.is_rate, 5, np.minimum(own.level, 10))
            importance.append(np.exp(0.25 * size + 0.25 * above_usual))
            wanted -= len(origins)
            if wanted <= 0:
                break
    return Examples(
        np.concatenate(features),
        np.concatenate(growth),
        np.concatenate(sources),
        np.concatenate(importance),
        {name: block.shape[1] for name, block in blocks.items()},
    )


def following(values: Floats, origins: Ints) -> Floats:
    """Origin, week ahead. Negative corrections are not targets."""
    padded = np.append(np.where(values >= 0, values, np.nan), np.full(WEEKS_AHEAD, np.nan))
    return np.asarray(padded[origins[:, None] + np.arange(1, WEEKS_AHEAD + 1)])


def usable_origins(values: Floats) -> Ints:
    is_known = values >= 0
    is_recent = np.convolve(is_known, np.ones(3))[: len(values)] > 0
    return np.flatnonzero(is_recent[:-1] & is_known[1:])


def weeks_of(panel: Panel, place: int, peers: Ints) -> Weeks:
    latitude = panel.latitudes[place]
    season = (simulated.year_fraction(panel) + 0.5 * (latitude < 0)) % 1
    return Weeks(
        panel.values[place],
        None if panel.leading is None else panel.leading[place],
        growth_across(panel.values[peers], 1),
        season if abs(latitude) > _TROPIC else None,
        panel.disease,
        panel.is_stock,
        panel.is_deaths,
    )


def nearest(panel: Panel, place: int, count: int) -> Ints:
    """The place itself comes first."""
    if panel.longitudes is None:
        return np.roll(np.arange(len(panel.places)), -place)[:count]
    east = (panel.longitudes - panel.longitudes[place] + 180) % 360 - 180
    return np.argsort(np.hypot(panel.latitudes - panel.latitudes[place], 0.7 * east))[:count]


def _series(source: str, panels: list[Panel], rng: Generator) -> Iterator[Weeks]:
    while (panel := _draw_panel(source, panels, rng)) is not None:
        # Larger places get more turns, since they weigh more.
        sizes = np.nansum(np.maximum(panel.values, 0), axis=1) ** 0.2
        for place in rng.choice(len(sizes), _SERIES_A_PANEL, p=sizes / sizes.sum()):
            count = rng.choice([3, 8, 20, 40, 60, 200], p=[0.08, 0.12, 0.2, 0.25, 0.2, 0.15])
            weeks = weeks_of(panel, place, nearest(panel, place, count))
            if source == "textbook":  # Its places have nothing in common.
                weeks = replace(weeks, elsewhere=None)
            yield _varied(weeks, source, rng)


def _draw_panel(source: str, panels: list[Panel], rng: Generator) -> Panel | None:
    """None if the whole source is held out."""

    def real(name: str) -> Panel | None:
        found = [panel for panel in panels if panel.source == name]
        sizes = np.array([np.isfinite(panel.values).sum() for panel in found])
        return found[rng.choice(len(found), p=sizes / sizes.sum())] if sizes.any() else None

    if source in _SIMULATORS:
        panel = _SIMULATORS[source](rng)
        if rng.random() < 0.3 and source != "simulated endemic":
            # Naming a disease must not call up only the few waves on record.
            names = DISEASES if source == "textbook" else ["COVID-19"]
            panel = replace(panel, disease=str(rng.choice(names)))
        has_outcomes = not panel.is_stock and rng.random() < 0.25
        return simulated.outcomes(panel, rng) if has_outcomes else panel
    if source == "covid outcomes":
        cases = real("covid cases")
        return cases and simulated.outcomes(cases, rng)
    if source == "confirmed influenza":
        percent, visits = real("ili percent"), real("ili visits")
        return percent and visits and simulated.confirmed_influenza(percent, visits, rng)
    return real(source)


def _varied(weeks: Weeks, source: str, rng: Generator) -> Weeks:
    values, leading, season = weeks.values.copy(), weeks.leading, weeks.season
    elsewhere = weeks.elsewhere
    if source != "textbook":
        # Steeper and flatter waves than those on record.
        power = np.exp(rng.normal(-0.03, 0.16))
        values = _steepened(values, power, rng)
        leading = None if leading is None else _steepened(leading, power, rng)
        if elsewhere is not None:
            elsewhere = elsewhere * np.array([power, power, 1, power])[:, None]
    if season is not None and weeks.disease == "COVID-19":
        # A variant's date of arrival is no season, and must not be learnt as one.
        season = (season + rng.normal(0, 5 / 52)) % 1
    if rng.random() < 0.08:
        values *= np.pi / 1000  # Rates.
    if rng.random() < 0.1:
        values[rng.random(len(values)) < 0.05] = np.nan
    if rng.random() < 0.45 and len(known := np.flatnonzero(values >= 0)):
        # A file that starts later, and may be short.
        start = rng.choice(known)
        end = start + int(log_uniform(rng, 20, 300))
        is_outside = (np.arange(len(values)) < start) | (np.arange(len(values)) > end)
        values[is_outside] = np.nan
        leading = None if leading is None else np.where(is_outside, np.nan, leading)
        elsewhere = None if elsewhere is None else np.where(np.roll(is_outside, 1), 0, elsewhere)
    return replace(weeks, values=values, leading=leading, season=season, elsewhere=elsewhere)


def _steepened(values: Floats, power: float, rng: Generator) -> Floats:
    """Small counts stay nearly as they are, so that they keep their Poisson noise."""
    steeper = values * (1 + np.abs(values) / 30) ** (power - 1)
    is_count = not np.any(np.nan_to_num(values) % 1)
    return np.floor(steeper + rng.random(len(values))) if is_count else steeper


def _undo_revisions(past: Floats, peers: Floats, source: str, rng: Generator) -> None:
    """The sources hold final values, while the latest are often incomplete, in all places."""
    chance = 0.6 if "influenza" in source or "admissions" in source else 0.15
    usual = (rng.random(len(past)) < chance) * rng.uniform(0, 0.16, len(past))
    missing = np.minimum(rng.exponential(usual), 0.7)
    latest = past[:, -2:] * (1 - missing[:, None] * [0.3, 1])
    is_count = past[:, -2:] % 1 == 0
    past[:, -2:] = np.where(is_count, np.floor(latest + rng.random(latest.shape)), latest)
    peers[[MEAN, POOLED], :, -2:] -= usual[:, None] * [0.3, 0.7]


def _disturb_reports(past: Floats, rng: Generator) -> None:
    """A backlog is published at once, or a report is missed and added to the next."""
    recent = past[:, -6:]
    is_dump = (rng.random(recent.shape) < 0.003) & (recent >= 20)
    recent *= np.where(is_dump, np.rint(log_uniform(rng, 3, 60, recent.shape)), 1)
    is_missed = (rng.random(recent.shape) < 0.003) & (recent >= 20)
    late = np.where(is_missed, recent, 0)
    recent -= late
    recent[:, 1:] += late[:, :-1]
