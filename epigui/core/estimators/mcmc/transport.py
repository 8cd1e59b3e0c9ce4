"""A map, learnt from draws, under which the posterior is nearly a standard normal.

The first coordinate runs along the posterior's longest axis. The centre and the spread of the
others are tables over it, so the map can follow a curved ridge that narrows as it goes.
"""

from typing import NamedTuple

import numpy as np

from epigui.core.base.arrays import Floats

KNOTS = 65
REACH = 4.0  # The tables span this many standard deviations each way.
_WIDTHS = (1.0, 0.5, 0.25)  # Of the local regressions tried, beside a straight line.


class Transport(NamedTuple):
    centre: Floats
    axes: Floats  # Columns, scaled by the standard deviation along each.
    offsets: Floats  # Knot, other axis.
    roots: Floats  # Knot, then a lower-triangular matrix.


def straight(centre: Floats, axes: Floats) -> Transport:
    rest = len(centre) - 1
    return Transport(
        centre,
        np.ascontiguousarray(axes),
        np.zeros((KNOTS, rest)),
        np.tile(np.eye(rest), (KNOTS, 1, 1)),
    )


def _between(table: Floats, along: Floats, extend: bool) -> Floats:
    places = (along + REACH) / (2 * REACH) * (KNOTS - 1)
    below = np.clip(np.floor(places), 0, KNOTS - 2).astype(int)
    share = (places - below if extend else np.clip(places - below, 0, 1)).reshape(
        -1, *[1] * (table.ndim - 1)
    )
    return np.asarray(table[below] * (1 - share) + table[below + 1] * share)


def standardised(transport: Transport, points: Floats) -> tuple[Floats, Floats]:
    """The points under the inverse map, and the log of the map's local volume at each."""
    rotated = np.asarray(np.linalg.solve(transport.axes, (points - transport.centre).T).T, float)
    along = rotated[:, 0]
    roots = _between(transport.roots, along, extend=False)
    rest = rotated[:, 1:] - _between(transport.offsets, along, extend=True)
    volumes = np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)
    return np.column_stack([along, np.linalg.solve(roots, rest[..., None])[..., 0]]), volumes


def _curved(base: Transport, points: Floats, width: float) -> Transport:
    rotated = standardised(base, points)[0]
    along, rest = rotated[:, 0], rotated[:, 1:]
    knots = np.linspace(-REACH, REACH, KNOTS)
    # Beyond the draws, the last local curve goes on along its tangent.
    centres = np.clip(knots, *np.quantile(along, [0.005, 0.995]))
    distances = along - centres[:, None]
    nearest = np.partition(np.abs(distances), len(along) // 12, axis=1)[:, len(along) // 12]
    weights = np.exp(-0.5 * (distances / np.maximum(width, nearest)[:, None]) ** 2)
    design = np.stack([np.ones_like(distances), distances, distances**2, distances**3], axis=-1)
    weighted = (design * weights[..., None]).transpose(0, 2, 1)
    fits = np.linalg.solve(weighted @ design + 1e-9 * np.eye(4), weighted @ rest)
    offsets = fits[:, 0] + fits[:, 1] * (knots - centres)[:, None]
    misses = rest - _between(offsets, along, extend=True)
    local = (weights[:, None, :] * misses.T) @ misses / weights.sum(axis=1)[:, None, None]
    local += 0.02 * misses.T @ misses / len(misses) + 1e-14 * np.eye(rest.shape[1])
    return base._replace(offsets=offsets, roots=np.linalg.cholesky(local))


def _surprise(transport: Transport, points: Floats) -> float:
    standard, volumes = standardised(transport, points)
    return float(np.mean(volumes + 0.5 * np.minimum((standard**2).sum(axis=1), 100)))


def learn(chains: Floats, before: Transport, may_bend: bool) -> Transport:
    """From draws (chain, draw, coordinate). It bends only if that predicts unseen draws better."""
    size = chains.shape[-1]
    chains = chains[:, :: max(chains.shape[0] * chains.shape[1] // 1200, 1)]
    points = chains.reshape(-1, size)
    if len(np.unique(points[:, 0])) < 8 * size:
        return before
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(points.T)))
    base = straight(points.mean(axis=0), (axes * np.sqrt(np.maximum(variances, 1e-20)))[:, ::-1])
    if size < 2 or not may_bend:
        return base
    is_held = np.arange(len(points)) // 20 % 2 == 1
    scores = {w: _surprise(_curved(base, points[~is_held], w), points[is_held]) for w in _WIDTHS}
    width = min(scores, key=scores.__getitem__)
    return (
        _curved(base, points, width)
        if scores[width] < _surprise(base, points[is_held]) - 0.1
        else base
    )
