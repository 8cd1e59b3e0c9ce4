"""The values that a fit explains, and where on the model's path each is read off."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.models.expansion import expansion_of
from epigui.core.models.model import Model


@dataclass(frozen=True, eq=False)
class Observed:
    """One series, on the data's own time scale."""

    role: str
    starts: Floats
    times: Floats
    values: Floats


class Readings:
    """The solver's times, and where on the path each value is read off (see `Problem`)."""

    def __init__(
        self, model: Model, series: Sequence[Observed], start: float, stops: Sequence[float] = ()
    ) -> None:
        self._start = start
        moments = [self._elapsed(t) for s in series for t in (s.starts, s.times)]
        times = np.unique(np.concatenate([[0.0], *moments]))
        self.times = np.union1d(times, np.minimum(self._elapsed(np.array(stops)), times[-1]))
        self.roles = [s.role for s in series]
        self.sizes = [len(s.times) for s in series]
        edges = np.cumsum([0, *self.sizes]).tolist()
        self.count: int = edges[-1]
        self.slices = [slice(a, b) for a, b in pairwise(edges)]
        self.at_rows = np.full((len(self.times), len(series)), -1, dtype=np.int64)
        self.resets = np.zeros_like(self.at_rows)
        terms = []
        for i, (one, edge) in enumerate(zip(series, edges, strict=False)):
            observable = model.observable(one.role)
            begun, last = self.rows_of(one.starts), self.rows_of(one.times)
            readings, first = edge + np.arange(len(last)), begun + observable.is_flow
            self.at_rows[last, i], self.resets[begun, i] = readings, observable.is_flow
            for column in np.flatnonzero(expansion_of(model).weights(one.role)):
                terms.append(np.column_stack([readings, np.full(len(last), column), first, last]))
        self.terms: Ints = np.ascontiguousarray(np.concatenate(terms), dtype=np.int64)

    def each(self, column_of: Callable[[str], int]) -> Ints:
        """For every value, the column that this gives for its series."""
        return np.repeat(np.array(list(map(column_of, self.roles)), dtype=np.int64), self.sizes)

    def _elapsed(self, times: Floats) -> Floats:
        return np.maximum(times - self._start, 0.0).round(9)

    def rows_of(self, times: Floats) -> Ints:
        return np.minimum(np.searchsorted(self.times, self._elapsed(times)), len(self.times) - 1)


@lru_cache(maxsize=16)
def _remembered(
    model: Model, rows: tuple[tuple[str, bytes, bytes], ...], start: float, stops: tuple[float, ...]
) -> Readings:
    series = [
        Observed(role, np.frombuffer(starts), np.frombuffer(times), np.zeros(0))
        for role, starts, times in rows
    ]
    return Readings(model, series, start, stops)


def readings_for(
    model: Model, series: Sequence[Observed], start: float, stops: Sequence[float]
) -> Readings:
    """They do not depend on the counts, so the replicates of a study share them."""
    rows = tuple(
        (s.role, *(np.asarray(t, np.float64).tobytes() for t in (s.starts, s.times)))
        for s in series
    )
    return _remembered(model, rows, start, tuple(stops))
