"""What every forecaster offers. Intervals come from its own recent errors."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

import numpy as np
import scipy

from epigui.core.base.arrays import Floats, Ints
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.forecasting.history import History
from epigui.core.forecasting.spec import LEVELS, Elsewhere, ForecastSettings, Losses

F = TypeVar("F", bound="Forecaster")
RECENT_WEEKS = 20
# These were chosen on the benchmark's development countries.
_HALF_LIFE = 1.1  # Weeks, of an error's weight.
_FREEDOM = 4
_USUAL_ERROR = 0.19  # A week ahead, on the log scale.
_USUAL_WEIGHT = 2.2  # In weeks of errors.
_SCALE = 0.92
_NARROWING = 0.12  # By this power of the horizon,
_STEADYING = 0.18  # and of the counts over their recent level: large counts err by a smaller share.
_SKEW = 0.15  # The log scale overstates the room above the median.
_WIDEST = 1.5


class Bench:
    """Trains each kind of forecaster once on a history, so that an ensemble shares its members."""

    def __init__(
        self,
        history: History,
        settings: ForecastSettings,
        report: Callable[[Losses], None],
        knowledge: Knowledge | None = None,
        elsewhere: Elsewhere | None = None,
        keeps_weights: bool = False,
    ) -> None:
        self.history, self.settings, self.report = history, settings, report
        self.knowledge, self.elsewhere = knowledge, elsewhere
        self.keeps_weights = keeps_weights  # An ensemble's, for later origins too, to save time.
        self.trained: dict[type, Forecaster] = {}

    def get(self, kind: type[F]) -> F:
        if kind not in self.trained:
            self.trained[kind] = kind(self)
        found = self.trained[kind]
        assert isinstance(found, kind)
        return found


class Forecaster(ABC):
    """It learns when it is made, and may then be asked about that history or a longer one."""

    title: str
    summary: str
    needs_ledger = False  # It knows cases, recoveries and deaths only.
    goes_by_series = False  # Its forecast of the cases owes nothing to the other series.
    is_slowed = False  # As the people not yet counted run out, not only stopped at the last.
    is_kept = False  # From one origin to the next: it learns nothing, and remembers costly work.
    longest_row = math.inf  # In days.

    def __init__(self, bench: Bench) -> None:
        self.losses: list[Losses] = []

    @classmethod
    def rows_needed(cls, span: int, settings: ForecastSettings) -> int:
        return 2 * span + 2

    @classmethod
    def suits(cls, history: History, settings: ForecastSettings) -> bool:
        is_long_enough = len(history) >= cls.rows_needed(history.span, settings)
        knows_series = history.is_ledger or not cls.needs_ledger
        return is_long_enough and knows_series and history.days <= cls.longest_row

    @abstractmethod
    def medians(self, history: History, origins: Ints, horizon: int) -> Floats:
        """Origin, row ahead, role. Each may use the rows up to its origin only."""

    def r0(self, history: History, horizon: int) -> Floats | None:
        return None

    def is_ready(self, history: History) -> bool:
        """Whether it has all that it needs, beside a history that suits it."""
        return True

    def record(self, history: History, origins: Ints, horizon: int) -> Floats:
        """The medians by which an ensemble judges it. A slow one leaves most of them NaN."""
        return self.medians(history, origins, horizon)

    def weights(self, history: History) -> dict[str, float]:
        """Of an ensemble's members, in its forecast of the history's own series."""
        return {}

    def recent_errors(self, history: History, horizon: int) -> tuple[Floats, Floats]:
        """The last origin's medians, and the errors from the origins before, on the log scale."""
        first = max(len(history) - RECENT_WEEKS * history.span - horizon, history.span)
        origins = np.arange(min(first, len(history) - 1), len(history))
        logs = np.log1p(self.medians(history, origins, horizon))
        return logs[-1], np.log1p(history.outcomes(origins, horizon)) - logs

    def quantiles(self, history: History, horizon: int) -> Floats:
        """Level, row ahead, role: Student's t on the log scale."""
        logs, errors = self.recent_errors(history, horizon)
        weeks = history.weeks_ahead(horizon)[:, None]
        ages = (np.arange(len(errors))[::-1, None] - np.arange(horizon))[..., None] / history.span
        known = np.isfinite(errors) & (ages <= RECENT_WEEKS)
        weights = known * 0.5 ** (np.maximum(ages, 0) / _HALF_LIFE) / history.span
        sizes = np.minimum(np.abs(np.where(known, errors, 0.0)), 1.1 * np.sqrt(weeks))
        usual, week = _USUAL_ERROR * weeks, history.span
        own = (sizes.sum(axis=0) + week * usual) / (known.sum(axis=0) + week)
        usual = np.maximum(np.sqrt(own * usual), 0.7 * own)
        recent = (weights * sizes).sum(axis=0)
        scales = (recent + _USUAL_WEIGHT * usual) / (weights.sum(axis=0) + _USUAL_WEIGHT)
        recent_logs = np.log1p(history.levels[-RECENT_WEEKS * week :])
        height = np.clip(recent_logs[-1] - recent_logs.mean(axis=0), -1.5, 1.5)
        scales *= np.exp(-_STEADYING * height) / weeks**_NARROWING
        counting = np.sqrt(np.expm1(logs) + 0.1) / (np.exp(logs) + 1)
        scales = np.minimum(np.hypot(_SCALE * scales, counting), _WIDEST)
        reach = scipy.special.stdtrit(_FREEDOM, np.array(LEVELS))[:, None, None]
        reach *= np.exp(-_SKEW * np.sign(reach))
        return np.asarray(np.maximum(np.expm1(logs + reach * scales), 0.0))


def symmetric_quantiles(errors: Floats, latest: int | None = None) -> Floats:
    """Of errors (origin, row ahead, role) and their negatives: level, row ahead, role.

    A horizon with fewer than two errors takes the one before, widened as for a random walk.
    """
    found = np.zeros((len(LEVELS), *errors.shape[1:]))
    for ahead, role in np.ndindex(errors.shape[1:]):
        own = errors[:, ahead, role]
        own = own[np.isfinite(own)][-latest if latest else None :]
        if len(own) > 1:
            found[:, ahead, role] = np.quantile(np.append(own, -own), LEVELS)
        elif ahead:
            found[:, ahead, role] = found[:, ahead - 1, role] * (1 + 1 / ahead) ** 0.5
    return found
