"""A model's compiled deterministic solver."""

import math
from functools import lru_cache

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import require_one_of, tr
from epigui.core.models.expansion import expansion_of
from epigui.core.models.model import Model
from epigui.core.solvers import jit, kernels, status
from epigui.core.solvers.code_writer import CodeWriter
from epigui.core.solvers.group_writer import GroupWriter
from epigui.core.solvers.methods import DETERMINISTIC, Body, step_of
from epigui.core.solvers.stiff import solve_stiff

TOLERANCE = 1e-8


@lru_cache(maxsize=256)
def _lines(model: Model, body: Body) -> list[str]:
    writer = GroupWriter(model) if model.groups else CodeWriter(model)
    return writer.finished(body(writer))


@lru_cache(maxsize=256)
def address_of(model: Model, body: Body) -> int:
    return jit.compiled_address(kernels.ARGUMENTS, _lines(model, body), kernels.SIGNATURE)


def is_compiled(model: Model, method: str = "ode") -> bool:
    return jit.is_ready(
        kernels.ARGUMENTS, _lines(model, DETERMINISTIC[method].body), kernels.SIGNATURE
    )


class UncompiledSolver:
    """Slower to run, but ready at once: it fills the wait for a new model to compile."""

    method = "ode"
    step = math.inf

    def __init__(self, model: Model) -> None:
        self.model = model

    def solve(self, parameters: Floats, state: Floats, times: Floats) -> Floats:
        path = np.empty((len(times), expansion_of(self.model).width))
        status.raise_for(solve_stiff(self.model, parameters, state, times, TOLERANCE, path), "ode")
        return path


class Solver:
    """A path has a row per time: the compartments, then each transition's flow since the last row.

    Parameters, states and paths are laid out as its `expansion` says. Times must increase; the
    first is the state's.
    """

    def __init__(
        self,
        model: Model,
        method: str = "ode",
        step: float | None = None,
        tolerance: float = TOLERANCE,
    ) -> None:
        require_one_of(tr("solver"), method, DETERMINISTIC)
        self.model = model
        self.method = method
        self.step = step_of(method, step)
        self.tolerance = tolerance
        self.address = address_of(model, DETERMINISTIC[method].body)
        self.expansion = expansion_of(model)

    def solve(self, parameters: Floats, state: Floats, times: Floats) -> Floats:
        path = np.empty((len(times), self.expansion.width))
        values = (
            np.append(parameters, self.expansion.constants) if self.model.groups else parameters
        )
        outcome = kernels.solve(self.address, values, state, times, self.tolerance, self.step, path)
        if outcome == status.STIFF:
            outcome = solve_stiff(self.model, parameters, state, times, self.tolerance, path)
        if outcome:
            status.raise_for(outcome, self.method)
        return path
