"""The estimators on offer. Each is a module with `estimate(likelihood, plan, progress)`."""

from dataclasses import dataclass

from epigui.core.messages import mark


@dataclass(frozen=True)
class Method:
    title: str
    summary: str
    module: str  # Imported when it runs, so that listing the methods costs nothing.
    noise: str | None = None  # The only noise family it can use.
    pools_noise: bool = False  # One dispersion for all series, which is not reported.


METHODS = {
    "mle": Method(
        mark("Maximum likelihood"),
        mark("Weighs each point by how noisy it is expected to be. The usual choice."),
        "epigui.core.estimators.maximum_likelihood",
    ),
    "ls": Method(
        mark("Least squares"),
        mark("Gives every point the same weight, so the largest counts decide the fit."),
        "epigui.core.estimators.least_squares",
        noise="normal",
        pools_noise=True,
    ),
}
