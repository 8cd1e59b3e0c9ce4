"""The fallback for stiff problems: LSODA through SciPy."""

import warnings
from functools import lru_cache, partial
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from epigui.core.base.arrays import Floats
from epigui.core.models.expansion import Expansion, expansion_of
from epigui.core.models.model import Model
from epigui.core.solvers import status
from epigui.core.solvers.code_writer import CodeWriter
from epigui.core.solvers.jit import interpreted

# Failure is read from the returned report. A local filter would not be thread-safe.
warnings.filterwarnings("ignore", category=ODEintWarning)


def _derivatives_of_groups(
    expansion: Expansion, row: Floats, time: float, values: Floats
) -> Floats:
    rates = expansion.rates_at(values, row[: expansion.size], time)
    changes = expansion.staged.stoichiometry @ rates.reshape(-1, expansion.group_count)
    return np.concatenate([changes.ravel(), rates])


@lru_cache(maxsize=64)
def _derivatives(model: Model) -> Any:
    if model.groups:
        return partial(_derivatives_of_groups, expansion_of(model))
    writer = CodeWriter(model)
    changes = [writer.change(i, "k") for i in writer.compartments]
    result = ", ".join([*changes, writer.over_transitions(", ", "k{j}")])
    body = [*writer.unpack(), *writer.rates("k", "x", "t"), f"return [{result}]"]
    return interpreted("state, t, parameters", body)


def solve_stiff(
    model: Model, parameters: Floats, state: Floats, times: Floats, tolerance: float, out: Floats
) -> int:
    """Fills `out` like the compiled solvers and returns a status."""
    size = len(state)
    start = np.concatenate([state, np.zeros(out.shape[1] - size)])
    try:
        with np.errstate(divide="raise", invalid="raise", over="raise"):
            path, report = odeint(
                _derivatives(model),
                start,
                times,
                args=(parameters,),
                rtol=tolerance,
                atol=1e-12,
                mxstep=20_000,
                full_output=True,
            )
    except (ArithmeticError, ValueError):
        return status.FAILED
    if report["message"] != "Integration successful." or not np.isfinite(path).all():
        return status.FAILED
    if path[:, :size].min() < -1e-6 * state.sum():
        return status.NEGATIVE
    out[:, :size] = np.maximum(path[:, :size], 0.0)
    out[:, size:] = np.diff(path[:, size:], axis=0, prepend=0.0)
    return status.OK
