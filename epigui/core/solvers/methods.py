"""The solvers on offer."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from epigui.core.base.messages import InputError, mark, require_one_of, tr
from epigui.core.solvers import dormand_prince, euler, gillespie, sde, tau_leap
from epigui.core.solvers.code_writer import CodeWriter

MAX_FIXED_STEPS = 100_000_000
Body = Callable[[CodeWriter], list[str]]


@dataclass(frozen=True)
class SolverMethod:
    title: str
    summary: str
    body: Body
    default_step: float  # For the error-controlled and the exact solver, the largest allowed.
    seconds: float = 0.0  # Roughly, per transition and step or event; for stochastic methods.
    whole_people: bool = False

    @property
    def is_stochastic(self) -> bool:
        return self.seconds > 0


@dataclass(frozen=True)
class DrawDistribution:
    title: str
    spread: float
    spread_title: str = ""


DETERMINISTIC = {
    "ode": SolverMethod(
        mark("Error-controlled ODE"),
        mark("The differential equations, solved to about eight digits."),
        dormand_prince.body,
        math.inf,
    ),
    "euler": SolverMethod(
        mark("Euler's method"), mark("Straight steps of a fixed length."), euler.body, 0.1
    ),
    "discrete": SolverMethod(
        mark("Discrete time"), mark("Euler's method with one step a unit of time."), euler.body, 1.0
    ),
}
METHODS = DETERMINISTIC | {
    "sde": SolverMethod(
        mark("Stochastic differential equations"),
        mark("Quick, and good once there are dozens of cases. Rates can be noisy too."),
        sde.ito,
        0.1,
        1e-8,
    ),
    "gillespie": SolverMethod(
        mark("Exact events (Gillespie)"),
        mark("Every infection and recovery, one by one. Best for small outbreaks."),
        gillespie.body,
        0.25,
        8e-9,
        True,
    ),
    "tau-leap": SolverMethod(
        mark("Tau-leaping"),
        mark("Whole people, moved in batches. Close to exact, for any population."),
        tau_leap.body,
        0.1,
        5e-8,
        True,
    ),
    "step-draw": SolverMethod(
        mark("Step and draw"),
        mark("Each state is drawn around Euler's prediction. The population is not conserved."),
        euler.body,
        0.1,
        1e-8,
    ),
}
SENSES = {
    "ito": SolverMethod(mark("Itô (Euler–Maruyama)"), "", sde.ito, 0.1),
    "stratonovich": SolverMethod(mark("Stratonovich (Heun)"), "", sde.stratonovich, 0.1),
}
DRAW_DISTRIBUTIONS = {
    "poisson": DrawDistribution(mark("Poisson"), 1.0),
    "negbin": DrawDistribution(mark("Negative binomial"), 25.0, mark("Size k")),
    "gamma": DrawDistribution(mark("Gamma"), 25.0, mark("Shape")),
    "uniform": DrawDistribution(mark("Uniform"), 0.25, mark("Half-width")),
}


def method_of(name: str) -> SolverMethod:
    require_one_of(tr("solver"), name, METHODS)
    return METHODS[name]


def check_positive(what: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise InputError(
            "not_positive", "{what} must be above 0, but is {value}.", what=what, value=float(value)
        )


def step_of(method: str, step: float | None) -> float:
    default = method_of(method).default_step
    if step is None:
        return default
    check_positive(tr("The time step"), step)
    if method == "discrete" and step != 1:
        raise InputError(
            "discrete_step", "Discrete time has a step of 1. For another step use Euler's method."
        )
    return float(step)


def check_step_count(span: float, step: float, limit: int = MAX_FIXED_STEPS) -> None:
    if span / step > limit:
        raise InputError(
            "too_many_steps",
            "A step of {step} needs {count} steps; the limit is {limit}. Use a larger step.",
            step=step,
            count=span / step,
            limit=float(limit),
        )
