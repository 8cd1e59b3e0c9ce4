"""Mohsin: the SIR model by maximum likelihood with normal errors; and then the guided fit."""

import math
from collections.abc import Iterator

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import EpiGUIError, Message, mark, message
from epigui.core.base.progress import Part, Progress
from epigui.core.data.cleaning import cut
from epigui.core.data.dataset import Dataset
from epigui.core.estimators.fitting import fit
from epigui.core.estimators.spec import FitResult, FitSpec
from epigui.core.models.library import load_model
from epigui.core.replication.fits import doubts_about, guided_fit
from epigui.core.replication.needs import (
    data_of_spec,
    has_series,
    population_of,
    require_series,
)
from epigui.core.replication.papers import IRAQ, paper_named
from epigui.core.replication.published import is_as_published
from epigui.core.replication.spec import Counterpart, Replication, ReplicationSpec
from epigui.core.solvers.simulation import simulate
from epigui.core.solvers.spec import SimulationResult, SimulationSpec

RATES = ("beta", "gamma")
COMPARTMENTS = ("S", "I", "R")
# The paper does not state the rates behind its Table 4. These solve to it in every cell.
TABLE_4_RATES = {"beta": 3.0, "gamma": 0.47778}
# Its Figure 1 is a sketch of a typical epidemic, without values.
TYPICAL_RATES = {"beta": 0.3, "gamma": 0.1}
_TABLE_STEPS = 20
_FINE = 10  # Points of a curve for each row of the table.


def _printed_rates(table: str) -> dict[str, float]:
    return {name: paper_named(IRAQ).printed_number(table, name, "value") for name in RATES}


def _from_one_case(
    rates: dict[str, float], population: float, until: float, every: float
) -> SimulationResult:
    values = {**rates, "N": population, "I": 1.0}
    return simulate(SimulationSpec(load_model("sir"), until, values, every))


def _from_first_case(data: Dataset, role: str) -> Dataset:
    """The model's one first case would otherwise precede the outbreak."""
    first = int(np.argmax(data[role] > 0))
    return cut(data, float(data.times[first]), None) if first else data


def _normal_fit(data: Dataset, seed: int, progress: Progress) -> FitResult:
    """As in the paper: one first case, every infection counted, and both rates estimated."""
    role = "I" if has_series(data, "I") and not has_series(data, "cases") else "cases"
    if role == "cases":
        require_series(data, (role,))
    spec = FitSpec(
        load_model("sir"),
        _from_first_case(data.only([role]), role),
        noise="normal",
        fixed={"N": population_of(data), "I": 1.0},
        guesses=_printed_rates("table-2"),
        seed=seed,
    )
    return fit(spec, progress)


def _try_guided_fit(
    spec: ReplicationSpec, data: Dataset, progress: Progress
) -> tuple[FitResult | None, list[Message]]:
    """With its warnings, or with the reason why there is none."""
    if spec.knowledge is None:
        text = mark("The guided fit is left out, since it needs to know the disease.")
        return None, [message("no_guided_fit", text)]
    try:
        result = guided_fit(data, spec.knowledge, spec.seed, progress)
    except EpiGUIError as error:
        text = mark("The guided fit could not be made: {reason}")
        return None, [message("no_guided_fit", text, reason=error.message)]
    return result, doubts_about(result)


def _starting_values(population: float) -> Iterator[Counterpart]:
    values = {**_printed_rates("table-2"), "N": population, "S": population - 1, "I": 1.0, "R": 0.0}
    for name, value in values.items():
        yield Counterpart("table-2", name, "value", value)


def _implications(
    column: str, rates: dict[str, float], expected: Floats, observed: Floats
) -> Iterator[Counterpart]:
    values = {
        "R0": rates["beta"] / rates["gamma"],
        "period": 1 / rates["gamma"],
        "peak": float(expected.max()),
        "rmse": float(np.sqrt(np.mean((expected - observed) ** 2))),
    }
    for name, value in values.items():
        yield Counterpart("table-3", name, column, value)


def _course(run: SimulationResult) -> Floats:
    return np.column_stack([run.times, run.states])


def _course_table(course: Floats) -> Iterator[Counterpart]:
    for time, *state in (*course[:-1:_FINE].tolist(), course[-1].tolist()):
        for name, value in zip(COMPARTMENTS, state, strict=True):
            yield Counterpart("table-4", f"{time:.6g}", name, value)


def replicate(spec: ReplicationSpec, progress: Progress) -> Replication:
    data, has_printed = data_of_spec(spec), is_as_published(spec)
    normal = _normal_fit(data, spec.seed, Part(progress, 0.0, 0.5))
    population, (residuals,) = population_of(data), normal.residuals
    rates = {name: normal.values[name] for name in RATES}
    counterparts = [
        *_starting_values(population),
        *(Counterpart("table-3", name, "value", value) for name, value in rates.items()),
        *_implications("value", rates, residuals.fitted, residuals.observed),
    ]
    curves, until = {}, float(data.times[-1] - normal.start)
    if has_printed:
        printed = _printed_rates("table-3")
        new_cases = _from_one_case(printed, population, until, 1.0).flows[1:, 0]
        counterparts += _implications("at_printed", printed, new_cases, residuals.observed)
        curves["at_printed"] = np.column_stack([data.times, new_cases])
        curves["typical"] = _course(_from_one_case(TYPICAL_RATES, 1000.0, 160.0, 1.0))
        rates, until = TABLE_4_RATES, float(_TABLE_STEPS)
    step = math.ceil(until / _TABLE_STEPS) if until >= 2 else until / _TABLE_STEPS
    curves["course"] = _course(_from_one_case(rates, population, until, step / _FINE))
    counterparts += _course_table(curves["course"])
    guided, warnings = _try_guided_fit(spec, data, Part(progress, 0.5, 1.0))
    return Replication(
        spec,
        has_printed,
        tuple(counterparts),
        curves,
        fit=normal,
        guided_fit=guided,
        warnings=(*doubts_about(normal), *warnings),
    )
