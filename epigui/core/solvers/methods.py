"""The deterministic solvers on offer."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from epigui.core.messages import InputError, mark, require_one_of, tr
from epigui.core.solvers import dormand_prince, euler
from epigui.core.solvers.source import Source

MAX_FIXED_STEPS = 100_000_000


@dataclass(frozen=True)
class Method:
    title: str
    body: Callable[[Source], list[str]]
    default_step: float  # For the error-controlled solver, the largest step allowed.


METHODS = {
    "ode": Method(mark("Error-controlled ODE"), dormand_prince.body, math.inf),
    "euler": Method(mark("Euler's method"), euler.body, 0.1),
    "discrete": Method(mark("Discrete time"), euler.body, 1.0),
}


def check_positive(what: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise InputError(
            "not_positive", "{what} must be above 0, but is {value}.", what=what, value=float(value)
        )


def step_of(method: str, step: float | None) -> float:
    require_one_of(tr("solver"), method, METHODS)
    if step is None:
        return METHODS[method].default_step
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
