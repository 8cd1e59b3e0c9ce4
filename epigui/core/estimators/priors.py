"""Prior distributions, on a quantity or on its reciprocal."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, listing, mark

# The order is that of the codes in compiled code.
DISTRIBUTIONS = {
    "normal": (mark("mean"), mark("sd")),
    "lognormal": (mark("mean of the log"), mark("sd of the log")),
    "gamma": (mark("shape"), mark("rate")),
    "beta": ("a", "b"),
    "exponential": (mark("rate"),),
    "uniform": (mark("lowest"), mark("highest")),
}


def log_density(code: int, a: float, b: float, log_x: Any) -> Any:
    """Of the logarithm of a value inside the support, up to a constant. Also compiled."""
    x = np.exp(log_x)
    if code == 0:
        return log_x - 0.5 * ((x - a) / b) ** 2
    if code == 1:
        return -0.5 * ((log_x - a) / b) ** 2
    if code == 2:
        return a * log_x - b * x
    if code == 3:
        return a * log_x + (b - 1) * np.log(np.maximum(1 - x, 1e-300))
    return log_x - a * x if code == 4 else log_x


@dataclass(frozen=True)
class Prior:
    """Cut to the quantity's range."""

    distribution: str
    arguments: tuple[float, ...]
    reciprocal: bool = False

    def __post_init__(self) -> None:
        values = self.arguments
        is_valid = (
            self.distribution in DISTRIBUTIONS
            and len(values) == len(DISTRIBUTIONS[self.distribution])
            and all(map(math.isfinite, values))
        )
        if is_valid:
            is_located = self.distribution in ("normal", "lognormal")
            is_valid = (
                0 <= values[0] < values[1]
                if self.distribution == "uniform"
                else min(values[is_located:]) > 0
            )
        if not is_valid:
            raise InputError(
                "bad_prior",
                "“{text}” is not a prior. The distributions are {known}; spreads, shapes and rates "
                "must be above 0.",
                text=self.text,
                known=listing(
                    f"{distribution}({', '.join(names)})"
                    for distribution, names in DISTRIBUTIONS.items()
                ),
            )

    @staticmethod
    def parse(name: str, text: str) -> tuple[str, "Prior"]:
        """From "beta" or "1/k", and a text such as "normal(2, 1)"."""
        found = re.fullmatch(r"\s*([\w-]+)\s*\((.*)\)\s*", text)
        try:
            arguments = tuple(map(float, found[2].split(","))) if found else ()
        except ValueError:
            arguments = ()
        distribution = found[1].lower().replace("-", "") if found and arguments else text
        return name.removeprefix("1/"), Prior(distribution, arguments, name.startswith("1/"))

    @property
    def text(self) -> str:
        return self.distribution + (
            f"({', '.join(f'{v:.4g}' for v in self.arguments)})" if self.arguments else ""
        )

    @property
    def row(self) -> tuple[float, float, float, float]:
        """For kernels: the distribution's code, its arguments, and the sign of the logarithm."""
        return (
            list(DISTRIBUTIONS).index(self.distribution),
            self.arguments[0],
            self.arguments[-1],
            -1 if self.reciprocal else 1,
        )

    @property
    def support(self) -> tuple[float, float]:
        ends = {"uniform": self.arguments, "beta": (0.0, 1.0)}.get(
            self.distribution, (0.0, math.inf)
        )
        low, high = ends[0], ends[-1]
        return (1 / high, 1 / low if low else math.inf) if self.reciprocal else (low, high)

    def on_grid(self, lower: float, upper: float) -> tuple[Floats, Floats]:
        """Logarithms of values that span the prior within this range, and their probabilities."""
        code, a, b, sign = self.row
        low, high = math.log(max(lower, self.support[0])), math.log(min(upper, self.support[1]))
        for _ in range(3):
            logs = np.linspace(low, high, 2001)
            log_densities = log_density(int(code), a, b, sign * logs)
            inside = np.flatnonzero(log_densities >= log_densities.max() - 14)
            low, high = logs[max(inside[0] - 1, 0)], logs[min(inside[-1] + 1, len(logs) - 1)]
        probabilities = np.exp(log_densities - log_densities.max())
        return logs, probabilities / probabilities.sum()

    def log_quantiles(self, levels: Floats | float, lower: float, upper: float) -> Floats:
        logs, probabilities = self.on_grid(lower, upper)
        return np.asarray(np.interp(levels, np.cumsum(probabilities) - probabilities / 2, logs))
