"""The quantities of a guided fit, their priors, and the coordinates in which they are searched."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit, softmax

from epigui.core.base.arrays import Floats
from epigui.core.diseases.knowledge import Known
from epigui.core.estimators.priors import Prior

_NEARLY_ALL = 0.98


@dataclass(frozen=True)
class Unknown:
    """Its prior is normal on the log scale, or for a share on the logit scale."""

    name: str
    centre: float
    sd: float  # 0 if it is fixed, infinite if it has no prior of its own.
    is_share: bool = False
    # The data fix its product with this power of the first series' reported fraction far better
    # than they fix it alone, so that product is its coordinate.
    power: int = 0
    is_latent: bool = False  # Integrated out along with transmission.
    floor: float = 0.0  # A share lies between this and 1, and its logit is that of its place there.

    @staticmethod
    def exactly(name: str, value: float) -> "Unknown":
        return Unknown(name, math.log(max(value, 1e-300)), 0.0)

    @staticmethod
    def around(name: str, median: float, sd: float, is_share: bool = False) -> "Unknown":
        share = min(max(median, 1e-9), _NEARLY_ALL)
        return Unknown(name, math.log(share / (1 - share) if is_share else median), sd, is_share)

    @staticmethod
    def known(name: str, value: Known, is_share: bool = False) -> "Unknown":
        """With about this mean and standard deviation."""
        if not value.sd:
            return Unknown.exactly(name, value.mean)
        variance = math.log1p((value.sd / value.mean) ** 2)
        if not is_share:
            return Unknown(name, math.log(value.mean) - variance / 2, variance**0.5)
        mean = min(value.mean, 1 - value.sd / 2)
        return Unknown.around(name, mean, min(variance**0.5 / (1 - mean), 2.5), is_share)

    @staticmethod
    def from_prior(name: str, prior: Prior, is_share: bool, scale: float) -> "Unknown":
        """With the prior's mean and variance on its own scale. `scale` converts to days."""
        logs, probabilities = prior.on_grid(1e-12, 1 - 1e-9 if is_share else 1e12)
        points = logs - np.log1p(-np.exp(logs)) if is_share else logs + math.log(scale)
        centre = float(probabilities @ points)
        return Unknown(name, centre, float(probabilities @ (points - centre) ** 2) ** 0.5, is_share)

    def latent(self, power: int = 0) -> "Unknown":
        return replace(self, is_latent=True, power=power)

    @property
    def median(self) -> float:
        if self.is_share:
            return self.floor + (1 - self.floor) * float(expit(self.centre))
        return math.exp(self.centre)

    def coordinate(self, value: float) -> float:
        if not self.is_share:
            return math.log(value)
        return float(logit(np.clip((value - self.floor) / (1 - self.floor), 1e-9, _NEARLY_ALL)))

    def above(self, floor: float) -> "Unknown":
        """A share that cannot be less, with the median and upper end of its prior so cut off."""
        places = np.linspace(-12.0, 12.0, 2401)
        shares = floor + (1 - floor) * expit(places)
        slopes = expit(places) * expit(-places) / (shares * (1 - shares))
        weights = softmax(np.log(slopes) - 0.5 * ((logit(shares) - self.centre) / self.sd) ** 2)
        centre, upper = np.interp([0.5, 0.975], np.cumsum(weights) - weights / 2, places).tolist()
        return replace(self, floor=floor, centre=centre, sd=(upper - centre) / 1.96)


class Unknowns:
    """`logs` are of all the values. A `point` has a coordinate for each free one, in this order."""

    def __init__(self, items: Sequence[Unknown], anchor: str | None) -> None:
        self.items = tuple(sorted(items, key=lambda one: (one.sd == 0, one.is_latent)))
        self.index = {one.name: i for i, one in enumerate(self.items)}
        free = [one for one in self.items if one.sd]
        self.size, self.outer_size = len(free), sum(not one.is_latent for one in free)
        self.centres = np.array([one.centre for one in free])
        self.precisions = np.array([one.sd**-2 for one in free])
        self._fixed = np.array([one.centre for one in self.items[self.size :]])
        self._is_share = np.array([one.is_share for one in free])
        self._shares = np.flatnonzero(self._is_share)
        self._floors = np.array([one.floor for one in free if one.is_share])
        self._anchor = self.index[anchor] if anchor and self.is_free(anchor) else None
        self._powers = np.array([one.power * (self._anchor is not None) for one in free], float)

    def __getitem__(self, name: str) -> Unknown:
        return self.items[self.index[name]]

    def is_free(self, name: str) -> bool:
        return self.index.get(name, self.size) < self.size

    def _share_values(self, logits: Floats) -> Floats:
        return np.asarray(np.maximum(self._floors + (1 - self._floors) * expit(logits), 1e-300))

    def _own_logs(self, points: Floats) -> Floats:
        logs = points.copy(order="K")
        logs[..., self._shares] = np.log(self._share_values(points[..., self._shares]))
        return logs

    def own_slopes(self, point: Floats) -> Floats:
        """Of each log by its own coordinate."""
        slopes, logits = np.ones(self.size), point[self._shares]
        by_share = (1 - self._floors) * expit(logits) * expit(-logits)
        slopes[self._shares] = by_share / self._share_values(logits)
        return slopes

    def _free_logs(self, points: Floats) -> Floats:
        logs = self._own_logs(points)
        if self._anchor is not None:
            logs -= self._powers * logs[..., self._anchor, None]
        return logs

    def logs(self, points: Floats) -> Floats:
        """For a point, or for each row of several."""
        logs = np.empty((*points.shape[:-1], len(self.items)), order="F")
        logs[..., : self.size], logs[..., self.size :] = self._free_logs(points), self._fixed
        return logs

    def point(self, on_prior_scales: Floats) -> Floats:
        if self._anchor is None:
            return on_prior_scales
        return np.asarray(
            on_prior_scales + self._powers * self._own_logs(on_prior_scales)[self._anchor]
        )

    def by_point(self, by_logs: Floats, point: Floats) -> Floats:
        """Derivatives by the free logs, in the last axis, as derivatives by the coordinates."""
        own = self.own_slopes(point)
        slopes = by_logs * own
        if self._anchor is not None:
            slopes[..., self._anchor] -= by_logs @ self._powers * own[self._anchor]
        return slopes

    def on_prior_scales(self, points: Floats) -> Floats:
        return np.where(self._is_share, points, self._free_logs(points))

    def prior_slopes(self, point: Floats) -> Floats:
        """Of `on_prior_scales`."""
        slopes = np.eye(self.size)
        if self._anchor is not None:
            slopes[:, self._anchor] -= self._powers * self.own_slopes(point)[self._anchor]
        return slopes

    def log_prior(self, point: Floats) -> tuple[float, Floats]:
        """With its gradient."""
        apart = self.on_prior_scales(point) - self.centres
        gradient = -self.precisions * apart
        value = 0.5 * float(gradient @ apart)
        if self._anchor is not None:
            gradient[self._anchor] -= gradient @ self._powers * self.own_slopes(point)[self._anchor]
        return value, gradient
