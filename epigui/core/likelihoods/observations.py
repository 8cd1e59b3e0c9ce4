"""The values that a fit explains, and where on the model's path each is read off."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from epigui.core.arrays import Floats, Ints
from epigui.core.models.model import FLOWS, Model


@dataclass(frozen=True, eq=False)
class Observed:
    """One series, on the data's own time scale."""

    role: str
    starts: Floats
    times: Floats
    values: Floats


def is_under_reported(model: Model, role: str) -> bool:
    """Whether the reported fraction applies."""
    return role in ("cases", model.index_compartment)


class Readings:
    """The solver's times, and the terms (see `kernels.read_off`) that give each value."""

    def __init__(self, model: Model, series: Sequence[Observed], start: float) -> None:
        def elapsed(times: Floats) -> Floats:
            return np.maximum(times - start, 0.0).round(9)

        moments = [elapsed(t) for s in series for t in (s.starts, s.times)]
        self.times = np.unique(np.concatenate([[0.0], *moments]))
        sizes = [len(s.times) for s in series]
        edges = np.cumsum([0, *sizes]).tolist()
        self.count: int = edges[-1]
        self.slices = [slice(a, b) for a, b in pairwise(edges)]
        self.under_reported = np.repeat([is_under_reported(model, s.role) for s in series], sizes)
        terms = []
        for one, edge in zip(series, edges, strict=False):
            last = np.searchsorted(self.times, elapsed(one.times))
            first = np.searchsorted(self.times, elapsed(one.starts)) + (one.role in FLOWS)
            for column in np.flatnonzero(model.weights(one.role)):
                readings = edge + np.arange(len(last))
                terms.append(np.column_stack([readings, np.full(len(last), column), first, last]))
        self.terms: Ints = np.ascontiguousarray(np.concatenate(terms), dtype=np.int64)
