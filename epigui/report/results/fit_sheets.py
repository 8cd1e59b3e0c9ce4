"""The numbers of a fit, in full precision."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from epigui.core.base.messages import Message, coded
from epigui.core.estimators.spec import Curve, Estimate, FitResult
from epigui.core.models.quantities import fraction
from epigui.report.blocks import Sheet
from epigui.report.results.data import time_column
from epigui.report.results.groups import group_sheets
from epigui.report.results.verdict import verdict_json, verdict_sheet

# Those that only some fits have.
OPTIONAL_SHEETS = ("draws", "paths", "profiles", "posterior", "curves", "known", "contacts")


def estimate_numbers(estimate: Estimate, is_sampled: bool = False) -> dict[str, float | None]:
    names = ["value", "se", "lower", "upper"]
    if is_sampled:
        names += ["ess", "tail_ess", "rhat"]
    return {name: getattr(estimate, name) for name in names}


def fixed_values(result: FitResult) -> dict[str, float]:
    """What was not estimated; a remainder that follows from estimates is included."""
    if result.guided:
        assumed = result.guided.assumed.items()
        return {name: e.value for name, e in assumed if e.value is not None and e.lower is None}
    unused, model = {"sigma"}, result.spec.model
    fractions = {model.fraction_of(one.role, result.values) for one in result.residuals} - {None}
    if fractions and fraction() not in fractions:  # Each series has its own.
        unused.add(fraction().name)
    # A total that every group replaces is only their sum.
    unused |= {n for n in model.compartment_names if result.estimates.keys() & model.in_groups(n)}
    hidden = unused - set(result.spec.fixed)
    return {n: v for n, v in result.values.items() if n not in result.estimates and n not in hidden}


def other_findings(result: FitResult) -> list[Message]:
    """What was found in the fitted series and is not among the warnings."""
    if result.guided:  # It says itself what it did about them.
        return []
    fitted = {residuals.role for residuals in result.residuals}
    found = [f.message for f in result.spec.data.findings if f.role in fitted]
    return [message for message in found if message not in result.warnings]


def _statistics(result: FitResult) -> dict[str, float]:
    return {
        name: getattr(result, name)
        for name in ("loglik", "loglik_se", "aic", "bic", "waic", "sse", "observations")
    }


def path_records(result: FitResult, path: Curve) -> list[dict[str, Any]]:
    band = np.full((2, len(path.times)), np.nan) if path.confidence is None else path.confidence
    rows = zip(time_column(result.spec.data, path.times), path.mean, *band, strict=True)
    return [dict(zip(("time", "value", "lower", "upper"), row, strict=True)) for row in rows]


def _further_sheets(result: FitResult) -> Iterator[Sheet]:
    if result.draws:
        yield Sheet("draws", {**result.draws})
    if result.paths:
        records = [
            {"name": p.role, **record} for p in result.paths for record in path_records(result, p)
        ]
        yield Sheet.from_records("paths", records)
    if result.profiles:
        records = [
            {"name": p.name, "value": value, "loglik": loglik}
            for p in result.profiles
            for value, loglik in zip(p.values, p.logliks, strict=True)
        ]
        yield Sheet.from_records("profiles", records)
    if posterior := result.posterior:
        chain, draw = np.indices(posterior.log_posterior.shape, dtype=np.float64).reshape(2, -1) + 1
        values = dict(zip(posterior.names, posterior.chains.reshape(len(chain), -1).T, strict=True))
        more = {
            "log_posterior": posterior.log_posterior.ravel(),
            "converged": np.full(len(chain), float(result.converged)),
        }
        yield Sheet("posterior", {"chain": chain, "draw": draw, **values, **more})


def fit_json(result: FitResult) -> dict[str, Any]:
    result = result.by_group
    spec = result.spec
    return {
        "verdict": verdict_json(result),
        "model": spec.model.title,
        "method": spec.method,
        "noise": result.noise,
        "likelihood": result.likelihood,
        "changes": {n: time_column(spec.data, np.array(t)) for n, t in result.changes.items()},
        "paths": {path.role: path_records(result, path) for path in result.paths},
        "acceptance": result.posterior and result.posterior.acceptance,
        "time_unit": spec.data.time_unit,
        "start": time_column(spec.data, np.array([result.start]))[0],
        "estimates": {
            name: estimate_numbers(e, bool(result.posterior))
            for name, e in result.estimates.items()
        },
        "derived": {
            name: estimate_numbers(e, bool(result.posterior)) for name, e in result.derived.items()
        },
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
    flag = "" if result.converged else ", not converged"
    rows = [
        *((name, "estimated" + flag, e) for name, e in result.estimates.items()),
        *((name, "derived" + flag, e) for name, e in result.derived.items()),
        *((name, "fixed", Estimate(value)) for name, value in fixed_values(result).items()),
    ]
    records = [
        {"name": name, **estimate_numbers(e, bool(result.posterior)), "status": status}
        for name, status, e in rows
    ]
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
        *_further_sheets(result),
        Sheet("trajectory", {"time": time_column(data, result.times[rows]), **dict(states)}),
        Sheet("statistics", {"name": list(statistics), "value": list(statistics.values())}),
        Sheet("warnings", {"code": [w.code for w in warnings], "text": [w.text for w in warnings]}),
        verdict_sheet(result),
        *group_sheets(result.spec.model),
    )
