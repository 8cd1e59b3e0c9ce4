"""Performance measures with their Monte Carlo errors (Morris, White and Crowther 2019)."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.study import spec as fields
from epigui.core.study.spec import Cell, StudySpec

TIE = 1.96  # Monte Carlo standard errors of the paired difference.


class Measure(NamedTuple):
    value: float  # NaN where there is nothing to go on.
    mcse: float


@dataclass(frozen=True)
class Performance:
    """Of one estimator in one cell. Failed fits are only counted; unconverged ones take part."""

    cell: Cell
    estimator: str
    fits: int
    failed: int
    unconverged: int
    verdict: str  # "best", "tie" or "".
    is_lowest: bool
    rmse: Measure
    seconds: Measure
    median_ess: float
    # By quantity: bias, rmse, coverage, width, and the share without an interval.
    quantities: dict[str, dict[str, Measure]]
    paths: dict[str, Measure]  # The RMSE of each compartment's trajectory.


def mean_of(values: Floats) -> Measure:
    count = len(values)
    mean = float(values.sum()) / count if count else math.nan
    spread = float((values - mean) @ (values - mean))
    return Measure(mean, math.sqrt(spread / (count * (count - 1))) if count > 1 else math.nan)


def root_mean_of(squares: Floats) -> Measure:
    mean, error = mean_of(squares)
    return Measure(mean**0.5, error / (2 * mean**0.5) if mean else error)


def parts_of(spec: StudySpec, records: Floats) -> list[Floats]:
    """Estimates, lower limits, upper limits and trajectory errors."""
    edges = len(spec.estimated) * np.arange(1, 4)
    return np.split(records[..., fields.FIRST_ESTIMATE :], edges, axis=-1)


def verdicts(squares: Floats) -> list[tuple[str, bool]]:
    """From squared errors (replicate, estimator), on the replicates that all could fit."""
    takes_part = np.isfinite(squares).any(axis=0)
    shared = squares[np.isfinite(squares[:, takes_part]).all(axis=1)]
    if len(shared) < 2 or takes_part.sum() < 2:
        return [("", False)] * squares.shape[1]
    best = int(np.nanargmin(shared.mean(axis=0)))
    gaps = [mean_of(column - shared[:, best]) for column in shared.T]
    level = [gap.value <= TIE * gap.mcse for gap in gaps]
    return [
        (("best" if sum(level) == 1 else "tie") * at_top, i == best)
        for i, at_top in enumerate(level)
    ]


def _quantity(truth: float, values: Floats, lower: Floats, upper: Floats) -> dict[str, Measure]:
    has_interval = np.isfinite(upper - lower)
    return {
        "bias": mean_of(values - truth),
        "rmse": root_mean_of((values - truth) ** 2),
        "coverage": mean_of(np.where((lower <= truth) & (truth <= upper), 1.0, 0.0)),
        "width": mean_of((upper - lower)[has_interval]),
        "no_interval": mean_of(np.where(has_interval, 0.0, 1.0)),
    }


def performances(spec: StudySpec, cell_truths: Floats, cell_records: Floats) -> list[Performance]:
    found = []
    for cell, truths, records in zip(spec.cells, cell_truths, cell_records, strict=True):
        squares = ((parts_of(spec, records)[0] - truths) ** 2).mean(axis=-1)
        for i, verdict in enumerate(verdicts(squares)):
            status = records[:, i, fields.STATUS]
            own = records[status < fields.FAILED, i]
            *estimates, paths = (part.T for part in parts_of(spec, own))
            found.append(
                Performance(
                    cell,
                    spec.estimators[i].name,
                    int(np.isfinite(status).sum()),
                    int((status == fields.FAILED).sum()),
                    int((status == fields.UNCONVERGED).sum()),
                    *verdict,
                    root_mean_of(squares[status < fields.FAILED, i]),
                    mean_of(own[:, fields.SECONDS]),
                    float(np.median(own[:, fields.ESS])) if len(own) else math.nan,
                    dict(zip(spec.estimated, map(_quantity, truths, *estimates), strict=True)),
                    dict(zip(spec.model.compartment_names, map(root_mean_of, paths), strict=True)),
                )
            )
    return found


def average(measures: list[Measure]) -> Measure:
    """Of cells, whose series are independent."""
    values, errors = np.array(measures).T
    return Measure(float(values.mean()), float(np.linalg.norm(errors)) / len(errors))


def summary_records(rows: list[Performance]) -> list[dict[str, Any]]:
    records = []
    for row in rows:
        record = {**vars(row.cell), "method": row.estimator}
        record |= {"rmse": row.rmse.value, "rmse_mcse": row.rmse.mcse}
        record |= {n: getattr(row, n) for n in ("failed", "unconverged", "fits", "verdict")}
        measures = {f"{m}_{q}": v for q, own in row.quantities.items() for m, v in own.items()}
        measures |= {f"path_rmse_{name}": measure for name, measure in row.paths.items()}
        for name, measure in (measures | {"seconds": row.seconds}).items():
            record |= {name: measure.value, f"{name}_mcse": measure.mcse}
        records.append(record | {"median_ess": row.median_ess})
    return records
