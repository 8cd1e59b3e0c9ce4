"""What every noise family offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy  # Its subpackages load on first use, so listing the families costs nothing.

from epigui.core.base.arrays import Floats


class Family(ABC):
    """The law of an observation `y` around the model's `mean`. All arguments broadcast."""

    code: int  # As in `densities`.
    title: str
    summary: str
    parameter: str | None = None  # The name of its dispersion.
    parameter_meaning = ""
    per_series = False  # Whether each series has its own dispersion.
    whole_numbers = False
    allows_negative = False
    needs_process_noise = False
    needs_one_step = False
    usual_dispersion = 20.0  # For made-up data.
    least_mean = 1e-9  # A one-step likelihood leaves out terms whose mean is not above this.

    @abstractmethod
    def log_density(self, y: Floats, mean: Floats, dispersion: Any) -> Floats: ...

    @abstractmethod
    def residuals(self, y: Floats, mean: Floats, dispersion: Any) -> Floats:
        """Deviance residuals: minus half their squares is the log-density, up to a constant."""

    @abstractmethod
    def variance(self, mean: Floats, dispersion: Any) -> Floats: ...

    @abstractmethod
    def quantile(self, level: float, mean: Floats, variance: Floats) -> Floats:
        """Of the law of this kind with the given mean and variance."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, mean: Floats, dispersion: Any) -> Floats: ...

    def dispersion_names(self, roles: Sequence[str]) -> list[str]:
        """One for all series, or one for each."""
        if self.per_series and len(roles) > 1:
            return [f"{self.parameter}_{role}" for role in roles]
        return [self.parameter] if self.parameter else []

    def limits(self, y: Floats) -> tuple[float, float]:
        """The range searched for the dispersion."""
        return 1e-3, 1e6

    def best_dispersion(self, y: Floats, mean: Floats, low: float, high: float) -> float:
        def cost(log_dispersion: float) -> float:
            return -float(self.log_density(y, mean, np.exp(log_dispersion)).sum())

        found = scipy.optimize.minimize_scalar(
            cost, bounds=(np.log(low), np.log(high)), method="bounded", options={"xatol": 1e-4}
        )
        return float(np.exp(found.x))


def log_ratio_excess(ratio: Floats) -> Floats:
    """ratio − 1 − log(ratio), which is never negative; the heart of several deviances."""
    excess: Floats = np.maximum(ratio - 1.0 - np.log(ratio), 0.0)
    return excess
