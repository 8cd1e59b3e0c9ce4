"""A study, described."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from epigui.core.base.messages import Message, coded, listing, message, number, tr
from epigui.core.data.dataset import role_title
from epigui.core.estimators.methods import METHODS
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.likelihoods.kinds import LIKELIHOODS
from epigui.core.study import spec as fields
from epigui.core.study.designs import prior_texts
from epigui.core.study.result import Study
from epigui.core.study.spec import PROCESSES, Estimator, StudySpec
from epigui.core.study.summary import Performance, parts_of, summary_records
from epigui.report.automatic_names import scenario_title
from epigui.report.blocks import Block, Document, Notices, Sheet, Table, as_detail
from epigui.report.results import study_tables as tables
from epigui.report.results.study_figures import box_figure, length_figures

_MOST_BOX_FIGURES = 24
_FEWEST_FITS, _POOR_COVERAGE = 10, 0.5


def _assignments(spec: StudySpec, values: dict[str, float]) -> str:
    return listing((f"{spec.model.label(n)} = {number(v, 9)}" for n, v in values.items()), 100)


def _estimator_text(spec: StudySpec, estimator: Estimator) -> str:
    parts = [tr(METHODS[estimator.method].title)]
    if estimator.likelihood:
        parts.append(tr(LIKELIHOODS[estimator.likelihood].title))
    if estimator.method != "ls":
        parts.append(
            tables.noise_title(estimator.noise) if estimator.noise else tr("the true distribution")
        )
        is_known = estimator.knows_spread and not estimator.noise
        if is_known:
            parts.append(tr("its dispersion known"))
    parts += (
        f"{spec.model.label(name)} ~ {text}" for name, text in prior_texts(estimator.priors).items()
    )
    if estimator.draws:
        parts.append(tr("{count} draws").format(count=number(estimator.draws)))
    return listing(parts, 100)


def _design_table(spec: StudySpec) -> Table:
    noises = (
        tables.noise_title(noise)
        + (f" ({name} = {number(v)})" if (name := FAMILIES[noise].parameter) else "")
        for noise, v in spec.noises.items()
    )
    step = [(tr("Time step"), number(spec.step))] if spec.step and spec.process != "ode" else []
    varied = [set(values) for values in spec.scenarios.values()]
    assumed = {
        p.name: p.default for p in spec.model.parameters if not all(p.name in v for v in varied)
    }
    lines = [
        (tr("Model"), spec.model.title),
        (tr("Process"), tr(PROCESSES[spec.process])),
        (tr("Time between points"), number(spec.every)),
        *step,
        (tr("Noise"), listing(noises)),
        (tr("Observed"), listing(map(role_title, spec.observed), 100)),
        (tr("Estimated"), listing(map(spec.model.label, spec.estimated), 100)),
        (tr("In every scenario"), _assignments(spec, assumed | spec.values)),
        *(
            (scenario_title(name), _assignments(spec, values))
            for name, values in spec.scenarios.items()
        ),
        *((tables.estimator_title(e.name), _estimator_text(spec, e)) for e in spec.estimators),
        (tr("Replicates"), number(spec.replicates)),
    ]
    return Table(
        tr("Design"),
        ("", ""),
        lines,
        key="design",
        caption=tr("The design: model, true values, noise and estimators"),
    )


def _replicate_sheet(study: Study) -> Sheet:
    spec, cells = study.spec, study.spec.cells
    done = np.isfinite(study.records[..., fields.STATUS])
    places, records = np.argwhere(done).tolist(), study.records[done]
    reasons = {(f.cell, f.replicate, f.estimator): f.reason.text for f in study.failures}
    columns: dict[str, Any] = {
        part: [getattr(cells[c], part) for c, _, _ in places] for part in vars(cells[0])
    }
    columns["method"] = [spec.estimators[i].name for _, _, i in places]
    columns["replicate"] = [r + 1 for _, r, _ in places]
    columns["status"] = [tables.STATUSES[int(s)] for s in records[:, fields.STATUS]]
    *estimates, paths = parts_of(study.spec, records)
    for i, name in enumerate(spec.estimated):
        for part, values in zip(("estimate", "lower", "upper"), estimates, strict=True):
            columns[f"{part}_{name}"] = values[:, i]
    for name, squares in zip(spec.model.compartment_names, paths.T, strict=True):
        columns[f"path_rmse_{name}"] = np.sqrt(squares)
    columns |= {"seconds": records[:, fields.SECONDS], "ess": records[:, fields.ESS]}
    return Sheet(
        "replicates", columns | {"reason": [reasons.get((c, r, i), "") for c, r, i in places]}
    )


def _poor_coverage(rows: list[Performance]) -> Iterator[Message]:
    """Fits can converge, and yet be confidently wrong."""
    for name in dict.fromkeys(row.estimator for row in rows):
        own = [
            row for row in rows if row.estimator == name and row.fits - row.failed >= _FEWEST_FITS
        ]
        lowest = [min(q["coverage"].value for q in row.quantities.values()) for row in own]
        if poor := [share for share in lowest if share < _POOR_COVERAGE]:
            yield message(
                "poor_coverage",
                "The 95% intervals of “{name}” mostly miss the truth in {count} of the cells "
                "(coverage down to {share}). Open one of its fits to see why; a prior far from "
                "the truth is a common cause.",
                name=tables.estimator_title(name),
                count=len(poor),
                share=f"{min(poor):.0%}",
            )


def _warnings(study: Study, rows: list[Performance]) -> tuple[Message, ...]:
    done, planned = sum(row.fits for row in rows), len(rows) * study.spec.replicates
    unfinished = message(
        "unfinished",
        "These are the first {done} of {planned} fits.",
        done=float(done),
        planned=float(planned),
    )
    failed, unconverged = sum(r.failed for r in rows), sum(r.unconverged for r in rows)
    troubled = message(
        "troubled_fits",
        "Of {done} fits, {failed} failed and {unconverged} did not converge.",
        done=float(done),
        failed=float(failed),
        unconverged=float(unconverged),
    )
    warnings = [*study.warnings, *_poor_coverage(rows)]
    if done < planned:
        warnings.insert(0, unfinished)
    if failed + unconverged:
        warnings.append(troubled)
    return tuple(warnings)


def overview_blocks(study: Study, rows: list[Performance]) -> tuple[Block, ...]:
    return (
        Notices(_warnings(study, rows), tr("Warnings"), True),
        tables.wins_table(study, rows),
        *tables.average_tables(study, rows),
        *length_figures(study, rows),
        *tables.length_tables(study, rows),
        *tables.failure_tables(study),
        _design_table(study.spec),
        Notices(study.notes, tr("Notes")),
    )


def study_json(study: Study) -> dict[str, Any]:
    rows = study.performances()
    return {
        "rows": summary_records(rows),
        "warnings": coded(_warnings(study, rows)),
        "notes": coded(study.notes),
    }


def describe_study(study: Study) -> Document:
    rows, size = study.performances(), len(study.spec.lengths)
    firsts = range(0, len(study.records), size)[:_MOST_BOX_FIGURES]
    boxes = [box_figure(study, range(first, first + size)) for first in firsts]
    *overview, notes = overview_blocks(study, rows)
    # With one sample size there is no curve to draw, and the box plots take its place.
    shown = 0 if size > 1 else 1
    blocks = (
        *overview,
        *boxes[:shown],
        *as_detail(boxes[shown:]),
        *tables.detail_tables(study, rows),
        notes,
    )
    sheets = Sheet.from_records("summary", summary_records(rows)), _replicate_sheet(study)
    return Document(
        tr("Study: {name}").format(name=tr(study.spec.name)), blocks, sheets, study.spec.seed
    )
