"""The trained networks, run in NumPy. resources/weights/README.md describes them."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.locations import RESOURCES
from epigui.core.forecasting.general.features import (
    Scaled,
    feature_blocks,
    peer_windows,
    scaled,
    windows,
)
from epigui.core.forecasting.general.inputs import Weeks

WEEKS_AHEAD = 8
WEIGHTS = RESOURCES / "weights" / "general.npz"
_CONTEXT = ("earlier years", "elsewhere", "season", "disease")


def forecast_quantiles(weeks: Weeks, origins: Ints) -> Floats:
    """Origin, week ahead, level. An origin is the index of the last week that may be used.

    Counts get whole numbers. An origin with no known week in the five years to it gets NaN.
    """
    own = scaled(windows(weeks.values, origins))
    blocks = feature_blocks(weeks, origins, own, peer_windows(weeks, origins))
    return on_own_scale(hedged(log_growth, blocks), own)


def hedged(network: Callable[[Floats], Floats], blocks: dict[str, Floats]) -> Floats:
    """A third of the weight goes to a forecast without context, which misleads in a new regime."""
    plain = [block * (name not in _CONTEXT) for name, block in blocks.items()]
    both = network(np.vstack([np.hstack(list(blocks.values())), np.hstack(plain)]))
    with_context, without = np.split(both, 2)
    return np.asarray((2 * with_context + without) / 3)


def log_growth(features: Floats) -> Floats:
    """The mean of the members' quantiles: row, week ahead, level."""
    *hidden, (last_weights, last_biases) = _layers()
    units: NDArray[np.floating] = features.astype(np.float32)
    for weights, biases in hidden:
        halves = (units @ weights + biases) / 2
        units = halves + halves * np.tanh(halves)  # SiLU, in a form that cannot overflow.
    outputs = (units @ last_weights + last_biases).astype(float)
    outputs = outputs.reshape(len(outputs), len(features), WEEKS_AHEAD, 7)
    # The median, and positive steps outwards from it, so that quantiles cannot cross.
    median, raw = outputs[..., :1], outputs[..., 1:]
    steps = np.maximum(raw, 0) + np.log1p(np.exp(-np.abs(raw)))  # Softplus.
    below, above = steps[..., :3].cumsum(axis=-1), steps[..., 3:].cumsum(axis=-1)
    members = np.concatenate([median - below[..., ::-1], median, median + above], axis=-1)
    return np.asarray(members.mean(axis=0))


def on_own_scale(growth: Floats, own: Scaled) -> Floats:
    values = own.unit[:, None, None] * np.expm1(np.maximum(growth + own.level[:, None, None], 0))
    values = np.where(own.is_rate[:, None, None], values, np.rint(values))
    return np.where(np.expand_dims(own.is_known.any(axis=1), (1, 2)), values, np.nan)


@cache
def _layers() -> list[tuple[NDArray[np.float32], NDArray[np.float32]]]:
    """Weights are member, input, output; biases are member, 1, output."""
    with np.load(WEIGHTS, allow_pickle=False) as saved:
        return [
            (saved[f"weights_{i}"].astype(np.float32), saved[f"biases_{i}"].astype(np.float32))
            for i in range(len(saved.files) // 2)
        ]
