"""The guided fit as a member of the ensemble, where the disease is known."""

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.forecasting.forecasters.base import Bench, Forecaster
from epigui.core.forecasting.history import History
from epigui.core.forecasting.spec import LEVELS, MEDIAN, ForecastSettings
from epigui.core.monitoring.ledger import ACTIVE

_LONGEST_DAYS = 366  # It describes one outbreak: nobody loses immunity, and there are no seasons.
_RECORD_ORIGINS, _WEEKS_APART = 2, 2  # Each costs a fit.
_LONGEST_WEEKS = 8


class Guided(Forecaster):
    """What it cannot tell is NaN: other series than the cases and deaths, or a failed fit's."""

    needs_ledger = True
    longest_row = 7.0
    is_kept = True

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._knowledge, self._settings = bench.knowledge, bench.settings
        self._made: dict[tuple[float, int], Floats] = {}

    @classmethod
    def rows_needed(cls, span: int, settings: ForecastSettings) -> int:
        return 4 * span

    def is_ready(self, history: History) -> bool:
        is_known = self._knowledge is not None and self._knowledge.generation_time() is not None
        if not is_known or history.is_rate or len(history) * history.days > _LONGEST_DAYS:
            return False
        return bool(np.isfinite(self.quantiles(history, 1)).any())

    def _from(self, history: History, origin: int, horizon: int) -> Floats:
        from epigui.core.forecasting.fitted.members import guided_quantiles  # Loads the engine.

        assert self._knowledge
        time, rows = float(history.times[origin]), max(horizon, _LONGEST_WEEKS * history.span)
        if (time, rows) not in self._made:
            found = self._made[time, rows] = np.full((len(LEVELS), rows, ACTIVE + 1), np.nan)
            weekly, seed = self._settings.weekly, self._settings.seed
            own = guided_quantiles(history.unsummed, self._knowledge, time, rows, weekly, seed)
            for role, column in history.scored.items():
                if own and role in own and column != ACTIVE:
                    found[..., column] = own[role]
        return self._made[time, rows][:, :horizon]

    def medians(self, history: History, origins: Ints, horizon: int) -> Floats:
        return np.array([self._from(history, int(o), horizon)[MEDIAN] for o in origins])

    def record(self, history: History, origins: Ints, horizon: int) -> Floats:
        found = np.full((len(origins), horizon, ACTIVE + 1), np.nan)
        chosen = np.flatnonzero(origins % (_WEEKS_APART * history.span) == 0)[-_RECORD_ORIGINS:]
        if len(chosen):
            found[chosen] = self.medians(history, origins[chosen], horizon)
        return found

    def quantiles(self, history: History, horizon: int) -> Floats:
        return self._from(history, len(history) - 1, horizon)
