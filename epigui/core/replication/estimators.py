"""Al-Shamarti and Alaa: three estimators of a stochastic SEIR model, compared by simulation."""

import math
from collections.abc import Iterator
from dataclasses import replace

from epigui.core.base.messages import InputError
from epigui.core.base.progress import Part, Progress
from epigui.core.data.dataset import Dataset
from epigui.core.diseases.knowledge import INFECTIOUS, LATENT
from epigui.core.estimators.spec import FitResult
from epigui.core.replication.fits import doubts_about, guided_fit
from epigui.core.replication.needs import population_of
from epigui.core.replication.published import is_as_published
from epigui.core.replication.spec import Counterpart, Replication, ReplicationSpec
from epigui.core.study.designs import presets
from epigui.core.study.result import Study
from epigui.core.study.running import run_study
from epigui.core.study.spec import StudySpec
from epigui.core.study.summary import Measure, Performance, average

TIE = "tie"
# The paper's scenarios are its estimates from real data, times these.
_FACTORS = {"Low": 0.5, "True": 1.0, "High": 1.5}


def _outbreak_fit(spec: ReplicationSpec, data: Dataset, progress: Progress) -> FitResult:
    known = spec.knowledge
    if not (known and known.mean(LATENT) and known.mean(INFECTIOUS)):
        raise InputError(
            "needs_disease",
            "This study simulates outbreaks like yours, at the rates of a SEIR model fitted to it. "
            "Counts alone cannot tell the latent and infectious periods, so choose the disease "
            "first, or give both periods.",
        )
    population_of(data)
    result = guided_fit(data, known, spec.seed, progress)
    if not result.verdict.is_usable:
        raise InputError(
            "unusable_fit",
            "The fit to “{name}” is unusable, so it gives no rates to simulate at. {reason}",
            name=data.title,
            reason=result.verdict.reasons[0].message,
        )
    return result


def _design_like(outbreak: FitResult, design: StudySpec) -> StudySpec:
    """As the paper does: rates from a fit, and an initial state from the outbreak's means."""
    guidance, r0 = outbreak.spec.guidance, outbreak.derived["R0"].value
    assert guidance and r0
    latent, infectious = guidance.knowledge.mean(LATENT), guidance.knowledge.mean(INFECTIOUS)
    assert latent and infectious
    rates = {"alpha": 1 / latent, "beta": r0 / infectious, "gamma": 1 / infectious}
    scenarios = {
        scenario: {name: float(f"{factor * rate:.4g}") for name, rate in rates.items()}
        for scenario, factor in _FACTORS.items()
    }
    means = dict(zip(outbreak.spec.model.compartment_names, outbreak.states.mean(0), strict=True))
    values = {name: float(math.ceil(means[name])) for name in ("E", "I", "R")}
    values["N"] = population_of(outbreak.spec.data)
    # Enough Euler steps in a day for the fastest rate.
    steps = max(10, math.ceil(5 * max(scenarios["High"].values())))
    return replace(design, scenarios=scenarios, values=values, every=1.0, step=1 / steps)


def _measured(table: str, row: str, estimator: str, measure: Measure) -> Counterpart:
    value, error = (part if math.isfinite(part) else None for part in measure)
    return Counterpart(table, row, estimator, value, error)


def _cells(rows: list[Performance]) -> Iterator[Counterpart]:
    for one in rows:
        table, row = f"cells-{one.cell.length}", f"{one.cell.scenario} {one.cell.noise}"
        yield _measured(table, row, one.estimator, one.rmse)
        if one.is_lowest:
            yield Counterpart(table, row, "best", one.estimator if one.verdict == "best" else TIE)


def _totals(study: Study, estimator: str, rows: list[Performance]) -> Iterator[Counterpart]:
    """Of one estimator's cells."""
    for length in study.spec.lengths:
        own = [one for one in rows if one.cell.length == length]
        yield _measured("means", str(length), estimator, average([one.rmse for one in own]))
        for noise in study.spec.noises:
            mean = average([one.rmse for one in own if one.cell.noise == noise])
            yield _measured(f"noises-{length}", noise, estimator, mean)
    counts = {
        "lowest": sum(one.is_lowest for one in rows),
        "clearly": sum(one.verdict == "best" for one in rows),
        "failed": sum(one.failed for one in rows),
    }
    for name, count in counts.items():
        yield Counterpart("wins", name, estimator, float(count))
    for name in ("I", "R"):
        yield _measured("wins", name, estimator, average([one.paths[name] for one in rows]))


def _lowest_by_noise(counterparts: list[Counterpart]) -> Iterator[Counterpart]:
    lines: dict[tuple[str, str], list[tuple[float, str]]] = {}
    for one in counterparts:
        if one.table.startswith("noises") and isinstance(one.value, float):
            lines.setdefault((one.table, one.row), []).append((one.value, one.column))
    for (table, row), means in lines.items():
        yield Counterpart(table, row, "best", min(means)[1])


def replicate(spec: ReplicationSpec, progress: Progress) -> Replication:
    if spec.replicates < 2:
        raise InputError("bad_count", "A Monte Carlo error needs at least 2 replicates.")
    design = replace(
        presets()["seir-paper"], replicates=spec.replicates, seed=spec.seed, workers=spec.workers
    )
    outbreak = None
    if spec.data:
        outbreak = _outbreak_fit(spec, spec.data, Part(progress, 0.0, 0.05))
        design = _design_like(outbreak, design)
    study = run_study(design, Part(progress, 0.05 if outbreak else 0.0, 1.0))
    rows = study.performances()
    counterparts = list(_cells(rows))
    for name in (estimator.name for estimator in design.estimators):
        counterparts += _totals(study, name, [one for one in rows if one.estimator == name])
    return Replication(
        spec,
        is_as_published(spec),
        (*counterparts, *_lowest_by_noise(counterparts)),
        guided_fit=outbreak,
        study=study,
        warnings=(*(doubts_about(outbreak) if outbreak else ()), *study.warnings),
    )
