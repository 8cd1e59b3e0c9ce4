"""Further colours, each as far as can be from all before it.

The method is that of Glasbey et al. (2007, Color Research and Application 32, 304–309), with
distances in Ottosson's Oklab space.
"""

from functools import cache

import numpy as np

from epigui.core.base.arrays import Floats

Pair = tuple[str, str]  # A colour on a light background, and on a dark one.

_TO_CONES = np.array(
    [
        [0.4122214708, 0.5363325363, 0.0514459929],
        [0.2119034982, 0.6806995451, 0.1073969566],
        [0.0883024619, 0.2817188376, 0.6299787005],
    ]
)
_TO_OKLAB = np.array(
    [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ]
)
_BATCH = 64


def _oklab(rgb: Floats) -> Floats:
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    return np.asarray(np.cbrt(linear @ _TO_CONES.T) @ _TO_OKLAB.T)


def _rgb(lab: Floats) -> Floats:
    linear = (lab @ np.linalg.inv(_TO_OKLAB).T) ** 3 @ np.linalg.inv(_TO_CONES).T
    linear = np.clip(linear, 0, 1)
    return np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)


def _candidates() -> Floats:
    """By candidate, background and channel. On a dark background each is a lighter shade."""
    levels = np.linspace(0, 1, 16)
    light = np.stack(np.meshgrid(levels, levels, levels), axis=-1).reshape(-1, 3)
    lab = _oklab(light)
    # Neither faint on white nor garish.
    is_fit = (lab[:, 0] > 0.38) & (lab[:, 0] < 0.76) & (np.hypot(*lab[:, 1:].T) < 0.23)
    return np.stack([light[is_fit], _rgb(lab[is_fit] + [0.16, 0, 0])], axis=1)


@cache
def _sequence(first: tuple[Pair, ...], length: int) -> list[Pair]:
    rgb = _candidates()
    lab = _oklab(rgb)

    def distances(pair: Floats) -> Floats:
        """On the background where the two are more alike."""
        return np.asarray(np.linalg.norm(lab - pair, axis=-1).min(axis=-1))

    given = np.array([[list(bytes.fromhex(code[1:])) for code in pair] for pair in first]) / 255
    nearest = np.min([distances(pair) for pair in _oklab(given)], axis=0)
    found = []
    for _ in range(length):
        best = int(nearest.argmax())
        nearest = np.minimum(nearest, distances(lab[best]))
        light, dark = ("#" + bytes(round(255 * c) for c in one).hex().upper() for one in rgb[best])
        found.append((light, dark))
    return found


def unlike(first: tuple[Pair, ...], index: int) -> Pair:
    """The colour at this `index` of those that follow the `first`."""
    return _sequence(first, _BATCH * (index // _BATCH + 1))[index]
