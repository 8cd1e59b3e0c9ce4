"""The network's inputs at each origin. Training uses the same code.

Everything is computed from windows that end at the origin, on the scale log(1 + value / unit), and
relative to the present level. An optional block is all zeros when it is absent.
"""

from dataclasses import dataclass

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.forecasting.general.inputs import Weeks
from epigui.core.forecasting.general.peers import MEAN, PLACES, POOLED, SPREAD, STATISTICS

# Those with enough data to train on. Any other is treated as not said.
DISEASES = ("COVID-19", "Influenza", "Dengue", "Measles")
_YEAR = 52
_YEARS_AGO = np.array([52, 104, 157, 209])
WEEKS_BACK = 5 * _YEAR


@dataclass(frozen=True, eq=False)
class Scaled:
    """Windows (origin, week) on the network's scale, with gaps filled by the week before."""

    logs: Floats
    is_known: Bools
    has_begun: Bools  # From the first known week on.
    is_rate: Bools
    unit: Floats
    level: Floats

    @property
    def relative(self) -> Floats:
        return self.logs - self.level[:, None]


def windows(series: Floats, origins: Ints, length: int = WEEKS_BACK) -> Floats:
    """The weeks up to and including each origin, NaN before the start: ..., origin, week."""
    padded = np.concatenate([np.full((*series.shape[:-1], length - 1), np.nan), series], axis=-1)
    return padded[..., origins[:, None] + np.arange(length)]


def scaled(past: Floats) -> Scaled:
    is_known = np.isfinite(past) & (past >= 0)
    known = np.where(is_known, past, 0.0)
    is_positive = known > 0
    # By a share, since a few estimated weeks among counts do not make a rate.
    is_rate = 3 * (known != np.rint(known)).sum(axis=1) > is_positive.sum(axis=1)
    # A rate's smallest value often stands for one case.
    peak, smallest = known.max(axis=1), np.where(is_positive, known, np.inf).min(axis=1)
    unit = np.where(is_rate, np.clip(smallest, 1e-5 * peak, 0.02 * peak), 1.0)
    first = is_known.argmax(axis=1)[:, None]
    weeks = np.arange(past.shape[1])
    latest = np.maximum.accumulate(np.where(is_known, weeks, first), axis=1)
    filled = np.take_along_axis(known, latest, axis=1) / unit[:, None]
    # One missed report must not set the level.
    level = np.log1p(np.maximum(filled[:, -1], filled[:, -3:].mean(axis=1) / 2))
    return Scaled(np.log1p(filled), is_known, weeks >= first, is_rate, unit, level)


def peer_windows(weeks: Weeks, origins: Ints) -> Floats:
    """Statistic, origin, week. Zero places stand for none known."""
    if weeks.elsewhere is None:
        return np.zeros((len(STATISTICS), len(origins), _YEAR))
    return np.asarray(np.nan_to_num(windows(weeks.elsewhere, origins, _YEAR)))


def feature_blocks(weeks: Weeks, origins: Ints, own: Scaled, peers: Floats) -> dict[str, Floats]:
    """Each is origin, feature. `own` and `peers` are given, since training alters their ends."""
    absent = np.full(len(weeks.values), np.nan)
    leading = absent if weeks.leading is None else weeks.leading
    season = absent if weeks.season is None else weeks.season
    each_origin = np.ones((len(origins), 1))
    blocks = {
        "recent": _recent(own),
        "earlier years": _earlier_years(own),
        "leading": _leading(scaled(windows(leading, origins, 30)), own),
        "elsewhere": _elsewhere(peers, own),
        "season": _season(season[origins]),
        "disease": each_origin * [weeks.disease == name for name in DISEASES],
        "kind": each_origin * [weeks.is_stock, weeks.is_deaths],
    }
    return {name: np.clip(block, -5, 5) for name, block in blocks.items()}


def _recent(own: Scaled) -> Floats:
    year = own.relative[:, -_YEAR:]
    growth = np.diff(year, axis=1)
    bends, has_bend = np.abs(np.diff(growth, axis=1)), own.has_begun[:, -_YEAR:-2]
    ordered = np.sort(year, axis=1)
    is_count = ~own.is_rate
    columns = [
        year[:, -12:] / 1.5,
        np.tanh(2 * growth[:, -6:]) * 1.5,
        np.tanh(4 * np.diff(growth[:, -4:], axis=1)),
        *(year[:, a:b].mean(axis=1) / 2 for a, b in ((36, 40), (32, 36), (26, 32), (13, 26))),
        *(year[:, -n:].max(axis=1) / 2 for n in (13, 26, _YEAR)),
        *(year[:, -n:].min(axis=1) / 2 for n in (13, 26)),
        ordered[:, [5, 26]] / 2,
        # How the present compares with earlier waves, and how much this one has used up.
        (own.logs[:, :-13].max(axis=1) - own.level) / 2,
        (_mean(own.logs, own.has_begun) - own.level) / 2,
        np.log(np.exp(year[:, -20:]).mean(axis=1)),
        np.log1p(year[:, :-27:-1].argmax(axis=1)) / 2,
        *(np.log(0.01 + _mean(bends[:, -n:], has_bend[:, -n:])) / 1.5 + 1 for n in (4, 12, 40)),
        _agreement(growth[:, -26:], growth[:, -27:-1]),
        _agreement(growth[:, -10:], growth[:, -11:-1]),
        *((own.logs[:, -n:] == 0).mean(axis=1) for n in (1, 4, 16)),
        ~own.is_known[:, -4:],
        1 - own.has_begun[:, -12:].mean(axis=1),
        1 - own.has_begun[:, -_YEAR:].mean(axis=1),
        own.is_rate,
        own.is_rate * np.minimum(own.level, 7) / 4,
        is_count * np.minimum(own.level, 12) / 4,
        is_count * 2 * np.exp(-own.level / 2),
    ]
    return np.column_stack(columns)


def _earlier_years(own: Scaled) -> Floats:
    """The same weeks in up to four years give a season without a calendar."""
    offsets = np.arange(-39, 10)
    now = 39
    at = WEEKS_BACK - 1 - _YEARS_AGO[:, None] + offsets
    years, is_known = own.logs[:, at], own.is_known[:, at]  # Origin, year, week.
    tells = (is_known[:, :, now - 2 :].mean(axis=2) > 0.7)[:, :, None]
    usual = _mean(years, tells)
    smooth = (usual[:, :-2] + usual[:, 1:-1] + usual[:, 2:]) / 3
    usual_now = smooth[:, now - 1 : now]
    this_year, usual_so_far = own.logs[:, -now - 1 :], usual[:, : now + 1]
    anomaly = this_year - usual_so_far
    coming = years[:, :, now + 3 : now + 7].mean(axis=2) - years[:, :, now - 2 : now + 2].mean(2)
    disagreement = np.abs(coming - _mean(coming, tells[:, :, 0])[:, None])
    columns = [
        np.ones(len(usual)),
        tells.sum(axis=(1, 2)) / 3,
        smooth[:, now - 1 + np.array([-4, -2, 1, 2, 3, 4, 6, 8])] - usual_now,
        (usual_now[:, 0] - own.level) / 2,
        anomaly[:, -13:].mean(axis=1) / 2,
        anomaly.mean(axis=1) / 2,
        anomaly.std(axis=1),
        _mean(disagreement, tells[:, :, 0]),
        _agreement(_centred(this_year), _centred(usual_so_far)),
    ]
    return np.asarray(np.column_stack(columns) * tells.any(axis=1))


def _leading(leading: Scaled, own: Scaled) -> Floats:
    relative = leading.relative
    growth = np.diff(relative, axis=1)
    # What the level would be if it kept its recent ratio to the leading series.
    ratios = own.relative[:, -8:] - (relative[:, -9:-1] + relative[:, -10:-2]) / 2
    own_change = own.logs[:, -24:] - own.logs[:, -27:-3]
    change = relative[:, 3:] - relative[:, :-3]
    columns = [
        np.ones(len(relative)),
        relative[:, -8:],
        np.tanh(2 * growth[:, -4:]) * 1.5,
        ratios[:, -3:].mean(axis=1),
        ratios.mean(axis=1),
        ratios.std(axis=1),
        np.log(0.01 + np.abs(np.diff(growth[:, -12:], axis=1)).mean(axis=1)) / 1.5 + 1,
        *(_agreement(own_change, change[:, 3 - lag : 27 - lag]) for lag in (0, 1, 3)),
    ]
    is_current = leading.is_known[:, -2:].any(axis=1) & leading.logs[:, -12:].any(axis=1)
    return np.asarray(np.column_stack(columns) * np.expand_dims(is_current, 1))


def _elsewhere(statistics: Floats, own: Scaled) -> Floats:
    mean, places = statistics[MEAN], statistics[PLACES, :, -1]
    path = np.cumsum(mean, axis=1)
    path -= path[:, -1:]
    gap = own.relative[:, -_YEAR:] - path
    columns = [
        np.ones(len(mean)),
        np.log(np.clip(places, 1, 60)) / 3,
        3 * mean[:, -6:],
        3 * statistics[POOLED, :, -3:],
        2 * statistics[SPREAD, :, -2:],
        path[:, [-9, -13]] / 1.5,
        path[:, -26:].min(axis=1) / 2,
        path[:, -26:].max(axis=1) / 2,
        *(gap[:, -n:].mean(axis=1) for n in (4, 12)),
        gap[:, -26:].std(axis=1),
        _agreement(own.logs[:, -26:] - own.logs[:, -28:-2], path[:, -26:] - path[:, -28:-2]),
    ]
    return np.asarray(np.column_stack(columns) * (places > 1)[:, None])


def _season(fraction: Floats) -> Floats:
    angles = 2 * np.pi * fraction[:, None] * [1, 2, 3]
    # Holidays change contacts and reports within a week, too fast for the harmonics.
    from_new_year = _YEAR * ((fraction[:, None] + 0.5) % 1 - 0.5)
    holidays = np.maximum(1 - np.abs(from_new_year - np.arange(-3, 3)), 0)
    columns = [np.isfinite(fraction), np.sin(angles), np.cos(angles), holidays]
    return np.asarray(np.nan_to_num(np.column_stack(columns)))


def _mean(values: Floats, counted: Bools) -> Floats:
    """Over the second axis; zero where nothing is counted."""
    return np.asarray((values * counted).sum(axis=1) / np.maximum(counted.sum(axis=1), 1))


def _centred(values: Floats) -> Floats:
    return np.asarray(values - values.mean(axis=1, keepdims=True))


def _agreement(one: Floats, other: Floats) -> Floats:
    """The cosine between rows, shrunk to zero when they hardly vary."""
    sizes = np.sqrt((one**2).sum(axis=1) * (other**2).sum(axis=1))
    return np.asarray(2 * (one * other).sum(axis=1) / (sizes + 0.01))
