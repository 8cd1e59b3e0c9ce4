"""An outbreak as frames, with a population of dots that follow the model's transitions."""

from dataclasses import dataclass

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.models.model import Model
from epigui.core.solvers.spec import SimulationResult

ABSENT = -1
_FRAMES = 400


@dataclass(frozen=True, eq=False)
class Film:
    result: SimulationResult
    is_stochastic: bool  # It shows the first stochastic run.
    times: Floats
    states: Floats
    dots: Ints  # Frame, dot: the index of its compartment, or ABSENT.
    people_per_dot: float


def _apportioned(amounts: Floats) -> Ints:
    """Whole numbers with the same sum, by largest remainder."""
    counts = np.floor(amounts).astype(np.int64)
    counts[np.argsort(counts - amounts)[: round(amounts.sum()) - counts.sum()]] += 1
    return counts


def _dots(model: Model, first: Floats, moved: Floats, count_of_dots: int, seed: int) -> Ints:
    """`moved` holds each transition's running total at each frame, in dots."""
    rng, index = np.random.default_rng(seed), {n: i for i, n in enumerate(model.compartment_names)}
    ends = [
        [index.get(end or "", ABSENT) for end in (t.source, t.target)] for t in model.transitions
    ]
    placed = np.repeat(np.arange(len(first)), _apportioned(first))
    dots = rng.permutation(np.pad(placed, (0, count_of_dots - len(placed)), constant_values=ABSENT))
    done, frames = np.zeros(len(ends), dtype=np.int64), []
    for due in np.rint(moved).astype(np.int64):
        for _ in range(50):  # Within one frame a dot may pass through several compartments.
            before = done.sum()
            for j in np.flatnonzero(due > done):
                chosen = rng.permutation(np.flatnonzero(dots == ends[j][0]))[: due[j] - done[j]]
                dots[chosen] = ends[j][1]
                done[j] += len(chosen)
            if done.sum() == before:
                break
        frames.append(dots.copy())
    return np.array(frames)


def film_of(result: SimulationResult, count: int = 1000) -> Film:
    size, runs = len(result.model.compartments), result.ensemble
    path = np.hstack([result.states, result.flows])
    # Step and draw moves nobody along the transitions.
    is_stochastic = runs is not None and result.spec.method != "step-draw"
    path = runs.samples[0] if runs and is_stochastic else path
    rows = np.unique(np.linspace(0, len(path) - 1, _FRAMES).round().astype(np.int64))
    states, moved = path[rows, :size], np.cumsum(path[:, size:], axis=0)[rows]
    most = float(states.sum(axis=1).max())
    people = max(round(most, 6) / count, 1.0)
    dots = _dots(
        result.model, states[0] / people, moved / people, round(most / people), result.spec.seed
    )
    return Film(result, is_stochastic, result.times[rows], states, dots, people)
