"""Chains on threads, in slices short enough to report progress and to cancel."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.estimators.mcmc import kernel
from epigui.core.estimators.mcmc.transport import Transport, standardised
from epigui.core.estimators.priors import Prior
from epigui.core.likelihoods.problem import Problem
from epigui.core.likelihoods.space import Space
from epigui.core.solvers import random

_SLICE = 0.05


def target_of(space: Space, priors: dict[str, Prior]) -> kernel.Target:
    return kernel.Target(
        space.fixed_values[0].copy(),
        space.free_columns,
        space.names.index(space.remainder) if space.remainder else -1,
        space.balance,
        space.lower,
        space.upper,
        np.array([prior.row for prior in priors.values()], dtype=np.float64),
    )


class Chains:
    """Each has its own random stream, so the draws do not depend on threads or slices."""

    def __init__(
        self,
        problem: Problem,
        target: kernel.Target,
        transport: Transport,
        count: int,
        seed: int,
        offset: int = 0,
    ) -> None:
        self.problem, self.target, self.transport = problem, target, transport
        size = len(transport.centre)
        # Padded, so that threads share no cache line.
        self.streams = np.zeros((count, 16), dtype=np.uint64)
        for i, stream in enumerate(self.streams):
            random.start(stream, seed, offset + i)
        self.points = np.tile(transport.centre, (count, 1))
        self.log_posteriors = np.full(count, -np.inf)
        self.tuning = np.zeros((count, 24))
        self.tuning[:, kernel.STEP] = np.log(2.38 / size**0.5)
        self.tuning[:, kernel.SHARE] = 0.3
        self._rows = 1

    def disperse(self, rng: np.random.Generator, width: float = 2.0) -> bool:
        """Start about `width` times as spread as the transport. False if no point is possible."""
        centre, axes = self.transport.centre, self.transport.axes
        for i, stream in enumerate(self.streams):
            for spread in width * 0.7 ** np.arange(30):
                moved = centre + spread * axes @ rng.standard_normal(len(centre))
                self.points[i] = np.clip(moved, self.target.lower + 1e-6, self.target.upper - 1e-6)
                self.log_posteriors[i] = kernel.log_posterior(
                    self.problem, self.target, self.points[i], stream
                )
                if np.isfinite(self.log_posteriors[i]):
                    break
        return bool(np.isfinite(self.log_posteriors).all())

    def rate(self, counted: int, among: int = kernel.STEPS) -> float:
        return float(self.tuning[:, counted].sum() / max(self.tuning[:, among].sum(), 1))

    def run(
        self,
        draws: int,
        thinning: int,
        adapts: bool,
        pool: ThreadPoolExecutor | None,
        report: Callable[[Floats], None],
    ) -> Floats:
        """Chain, draw, then the point and its log-posterior. `report` gets those so far."""
        self.tuning[:, kernel.STEPS :] = 0
        standard = standardised(self.transport, self.points)[0]
        out, done = np.empty((len(self.points), draws, self.points.shape[1] + 1)), 0
        while done < draws:
            rows = slice(done, min(done + max(self._rows // thinning, 1), draws) if pool else draws)

            def advance(i: int, rows: slice = rows) -> float:
                state = (
                    standard[i],
                    self.log_posteriors[i],
                    self.tuning[i],
                    adapts,
                    thinning,
                    self.streams[i],
                )
                return kernel.advance(
                    self.problem, self.target, self.transport, *state, out[i, rows]
                )

            started = time.perf_counter()
            self.log_posteriors[:] = list(
                (pool.map if pool else map)(advance, range(len(standard)))
            )
            pace = (rows.stop - done) * thinning / (time.perf_counter() - started)
            self._rows, done = max(min(int(_SLICE * pace), 20 * self._rows), 1), rows.stop
            report(out[:, :done])
        self.points = out[:, -1, :-1].copy()
        return out
