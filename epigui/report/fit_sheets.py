"""The numbers of a fit, in full precision."""

from typing import Any

import numpy as np

from epigui.core.estimators.spec import Estimate, FitResult
from epigui.core.messages import Message, coded
from epigui.report.blocks import Sheet
from epigui.report.data import time_column


def _numbers(estimate: Estimate) -> dict[str, float | None]:
    return {name: getattr(estimate, name) for name in ("value", "se", "lower", "upper")}


def fixed_values(result: FitResult) -> dict[str, float]:
    """What was not estimated; a remainder that follows from estimates is included."""
    hidden = {"sigma"} - set(result.spec.fixed)
    return {n: v for n, v in result.values.items() if n not in result.estimates and n not in hidden}


def other_findings(result: FitResult) -> list[Message]:
    """What was found in the fitted series and is not among the warnings."""
    fitted = {residuals.role for residuals in result.residuals}
    found = [f.message for f in result.spec.data.findings if f.role in fitted]
    return [message for message in found if message not in result.warnings]


def _statistics(result: FitResult) -> dict[str, float]:
    return {name: getattr(result, name) for name in ("loglik", "aic", "bic", "sse", "observations")}


def fit_json(result: FitResult) -> dict[str, Any]:
    spec = result.spec
    return {
        "model": spec.model.name,
        "method": spec.method,
        "noise": result.noise,
        "time_unit": spec.data.time_unit,
        "start": time_column(spec.data, np.array([result.start]))[0],
        "estimates": {name: _numbers(e) for name, e in result.estimates.items()},
        "derived": {name: _numbers(e) for name, e in result.derived.items()},
        "fixed": fixed_values(result),
        **_statistics(result),
        "series": {r.role: {"r2": r.r2, "rmse": r.rmse} for r in result.residuals},
        "converged": result.converged,
        "seed": spec.seed,
        "warnings": coded(result.warnings),
        "notes": coded((*spec.data.notes, *other_findings(result), *result.notes)),
        "steps": coded(spec.data.steps),
    }


def _estimates(result: FitResult) -> Sheet:
    rows = [
        *((name, "estimated", e) for name, e in result.estimates.items()),
        *((name, "derived", e) for name, e in result.derived.items()),
        *((name, "fixed", Estimate(value)) for name, value in fixed_values(result).items()),
    ]
    records = [{"name": name, **_numbers(e), "status": status} for name, status, e in rows]
    return Sheet.from_records("estimates", records)


def _residuals(result: FitResult) -> Sheet:
    records = []
    for one, curve in zip(result.residuals, result.curves, strict=True):
        bands = {
            f"{name}_{side}": np.interp(one.times, curve.times, band[row])
            for name, band in (("confidence", curve.confidence), ("prediction", curve.prediction))
            for row, side in enumerate(("lower", "upper"))
            if band is not None
        }
        columns = {
            "time": time_column(result.spec.data, one.times),
            "series": [one.role] * len(one.times),
            "observed": one.observed,
            "fitted": one.fitted,
            "residual": one.observed - one.fitted,
            "deviance_residual": one.deviance,
            **bands,
        }
        records += [
            dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
        ]
    return Sheet.from_records("residuals", records)


def fit_sheets(result: FitResult) -> tuple[Sheet, ...]:
    data = result.spec.data
    rows = np.isin(result.times, [result.start, *data.times])
    states = zip(result.spec.model.compartment_names, result.states[rows].T, strict=True)
    statistics: dict[str, float | None] = {**_statistics(result), "converged": result.converged}
    for r in result.residuals:
        statistics |= {f"r2_{r.role}": r.r2, f"rmse_{r.role}": r.rmse}
    warnings = result.warnings
    return (
        _estimates(result),
        _residuals(result),
        *[Sheet("draws", {**result.draws})] * bool(result.draws),
        Sheet("trajectory", {"time": time_column(data, result.times[rows]), **dict(states)}),
        Sheet("statistics", {"name": list(statistics), "value": list(statistics.values())}),
        Sheet("warnings", {"code": [w.code for w in warnings], "text": [w.text for w in warnings]}),
    )
