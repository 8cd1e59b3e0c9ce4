"""What every noise family offers."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import scipy  # Its subpackages load on first use, so listing the families costs nothing.

from epigui.core.base.arrays import Floats
from epigui.core.groups.groups import name_and_group
from epigui.core.models.model import Model
from epigui.core.models.quantities import Aspect, Quantity


class Family(ABC):
    """The distribution of an observation `y` around the model's `mean`. All arguments broadcast."""

    code: int  # As in `densities`.
    title: str
    summary: str
    parameter: str | None = None  # The name of its dispersion.
    parameter_meaning = ""
    per_series = False  # Whether each series has its own dispersion, unasked.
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
        """Of the distribution of this kind with the given mean and variance."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, mean: Floats, dispersion: Any) -> Floats: ...

    def dispersions(
        self, model: Model, series: Sequence[str], named: Collection[str] = ()
    ) -> dict[str, Quantity]:
        """Each series' dispersion. One that is among the `named` quantities has its own."""
        if self.parameter is None:
            return {}
        found, totals = {}, {name_and_group(name)[0] for name in series}
        for name in series:
            total, group = name_and_group(name)
            own = Quantity(Aspect.DISPERSION, self.parameter, total, group=group)
            asked = [
                q for q in (own, own.shared) if q.name in named and model.quantity(q.name) == q
            ]
            if asked:
                found[name] = asked[0]
            elif self.per_series and len(series) > 1:
                found[name] = own
            elif model.observables[total].is_own and len(totals) > 1:
                found[name] = own.shared
            else:
                found[name] = replace(own.shared, series="")
        return found

    def dispersion_names(self, model: Model, series: Sequence[str]) -> list[str]:
        return list(dict.fromkeys(q.name for q in self.dispersions(model, series).values()))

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
