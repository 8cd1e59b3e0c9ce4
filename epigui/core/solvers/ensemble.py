"""Many stochastic runs, summarised as they arrive."""

from collections.abc import Callable

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.progress import Progress
from epigui.core.solvers.spec import LEVELS, Ensemble
from epigui.core.solvers.stochastic import Runs

SAMPLES = 12
# Bands come from as many runs as this allows: 100,000 runs of 250 rows of SEIR.
_MOST_STORED = 100_000_000
_PREVIEW_RUNS = 500


def quantiles(stored: Floats) -> Floats:
    """Over the last axis, a time at a time so that nothing large is copied."""
    places = np.array(LEVELS) * (stored.shape[-1] - 1)
    below, share = places.astype(int), places % 1
    above = np.minimum(below + 1, stored.shape[-1] - 1)
    rows = max(2_000_000 // stored[0].size, 1)
    ordered = (np.sort(stored[i : i + rows], axis=-1) for i in range(0, len(stored), rows))
    found = np.concatenate([o[..., below] * (1 - share) + o[..., above] * share for o in ordered])
    return np.moveaxis(found, -1, 0)


class _Collector:
    def __init__(self, runs: Runs, minor: float) -> None:
        self.runs = runs
        self.minor = minor
        self.size = len(runs.prepared.state)
        groups = runs.prepared.model.groups
        self.group_sizes = np.empty((runs.spec.runs, len(groups))) if groups else None
        # The compartments, then the infectious of each group.
        shape = (len(runs.grid.wanted), self.size + (len(groups) if groups else 0))
        capacity = min(runs.spec.runs, max(_MOST_STORED // int(np.prod(shape)), 1))
        self.stored = np.empty((*shape, capacity), dtype=np.float32)
        self.samples = np.empty((0, shape[0], len(runs.prepared.infected)))
        self.total = np.zeros((shape[0], self.size))
        self.figures = np.empty((4, runs.spec.runs))
        self.count = 0

    def add(self, full_paths: Floats) -> None:
        prepared, grid = self.runs.prepared, self.runs.grid
        paths = prepared.expansion.totals(full_paths)
        infectious, ever = (
            np.einsum("rtc,c->rt", paths, prepared.infectious),
            prepared.ever_infected(paths),
        )
        died_out = (paths[:, -1] @ prepared.infected < 0.5) & (ever < self.minor)
        rows = slice(self.count, self.count + len(paths))
        self.figures[:, rows] = (
            infectious.max(axis=1),
            grid.times[infectious.argmax(axis=1)],
            ever,
            died_out,
        )
        paths = grid.thinned(paths, self.size)
        if len(self.samples) < min(SAMPLES, max(5_000_000 // paths[0].size, 1)):
            self.samples = np.concatenate([self.samples, paths[:SAMPLES]])[:SAMPLES]
        states, stored = paths[..., : self.size], self.stored[..., rows]
        stored[:, : self.size] = np.moveaxis(states[: stored.shape[-1]], 0, -1)
        if self.group_sizes is not None:
            apart = np.moveaxis(prepared.expansion.by_group(full_paths), 2, 1)
            self.group_sizes[rows] = prepared.ever_infected(apart)
            by_group = (apart @ prepared.infectious)[: stored.shape[-1], :, grid.wanted]
            stored[:, self.size :] = by_group.T
        for state in states:  # One by one, so that the sum does not depend on the batches.
            self.total += state
        self.count += len(paths)

    def summary(self, most: int) -> Ensemble:
        banded = min(self.count, self.stored.shape[-1], most)
        peaks, peak_times, final_sizes, died_out = self.figures[:, : self.count].copy()
        bands, sizes = quantiles(self.stored[..., :banded]), self.group_sizes  # type: ignore[arg-type]
        return Ensemble(
            samples=self.samples,
            quantiles=bands[..., : self.size],
            banded_runs=banded,
            mean=self.total / self.count,
            peaks=peaks,
            peak_times=peak_times,
            final_sizes=final_sizes,
            died_out=died_out,
            minor=self.minor,
            group_quantiles=None if sizes is None else bands[..., self.size :],
            group_sizes=None if sizes is None else sizes[: self.count].copy(),
        )


def collect(
    runs: Runs,
    minor: float,
    progress: Progress,
    previewed: Callable[[Ensemble], object],
    workers: int | None,
) -> Ensemble:
    """An outbreak that ends with fewer than `minor` people ever infected died out early."""
    collector = _Collector(runs, minor)
    is_brief = runs.seconds_each * runs.spec.runs < 0.2  # Half-made bands would only flicker.
    for paths in runs.batches(progress, workers):
        collector.add(paths)
        preview = None if is_brief else lambda: previewed(collector.summary(_PREVIEW_RUNS))
        progress.update(collector.count / runs.spec.runs, preview)
    return collector.summary(runs.spec.runs)
