"""A replication as a document, as sheets and as JSON."""

from dataclasses import replace
from typing import Any

from epigui.core.base.direction import isolated, undirected
from epigui.core.base.language import current
from epigui.core.base.messages import coded, tr
from epigui.core.models.library import load_model
from epigui.core.replication.papers import EGYPT, ESTIMATORS, IRAQ, paper_named
from epigui.core.replication.spec import Replication
from epigui.report.blocks import Block, Document, ModelSketch, Notices, Paragraph, Sheet, Table
from epigui.report.results.data import data_notices, time_column
from epigui.report.results.replications import egypt, estimators, iraq
from epigui.report.results.replications.exhibits import Findings, PaperExhibit

_FINDINGS = {IRAQ: iraq.findings, EGYPT: egypt.findings, ESTIMATORS: estimators.findings}
_MODELS = {IRAQ: "sir", EGYPT: "sird", ESTIMATORS: "seir"}


def findings_of(result: Replication) -> Findings:
    return _FINDINGS[result.spec.paper](result)


def opening_blocks(result: Replication, findings: Findings) -> list[Block]:
    model, citation = (
        load_model(_MODELS[result.spec.paper]),
        paper_named(result.spec.paper).citation,
    )
    # Fits repeat the faults of the data among their own warnings; daily rates do not.
    is_unchecked = result.monitor and not result.has_printed
    return [
        Paragraph(findings.summary),
        Notices(result.warnings, tr("Warnings"), are_warnings=True),
        Paragraph(isolated(citation) if current().is_right_to_left else citation, tr("The paper")),
        Paragraph(findings.method, tr("Method")),
        ModelSketch(model, tr("Model: {name}").format(name=model.title), is_detail=True),
        *(data_notices(result.spec.data) if is_unchecked and result.spec.data else ()),
    ]


def _block(exhibit: PaperExhibit) -> Block:
    """The remark goes wherever its table or figure is moved."""
    block = replace(exhibit.block, key=exhibit.key, caption="", is_detail=False, abridged=None)
    if isinstance(block, Table):
        return replace(block, note=f"{exhibit.remark} {block.note}".strip())
    return replace(block, caption=f"{block.title}. {exhibit.remark}" if exhibit.remark else "")


def _records(result: Replication) -> list[dict[str, Any]]:
    records = []
    for one in result.counterparts:
        record: dict[str, Any] = {"table": one.table, "row": one.row, "column": one.column}
        if result.has_printed:
            record["printed"] = result.printed(one.table, one.row, one.column)
        records.append(
            record | {"ours": one.value, "mcse": one.mcse, "partial": int(one.is_partial)}
        )
    return records


def _curve_sheets(result: Replication) -> list[Sheet]:
    curves, data = result.curves, result.spec.data
    if "course" in curves:
        return [Sheet("course", dict(zip(("time", *"SIR"), curves["course"].T, strict=True)))]
    if not (data and "daily_actual" in curves):
        return []
    columns = {"time": time_column(data, curves["daily_actual"][:, 0])}
    for source in ("actual", "sird", "mlp"):
        for place, role in enumerate(("cases", "recovered", "deaths"), start=1):
            columns[f"{role}_{source}"] = curves[f"daily_{source}"][:, place]
        columns[f"active_{source}"] = curves[f"total_{source}"][:, -1]
    return [Sheet("days", columns)]


def describe_replication(result: Replication) -> Document:
    findings = findings_of(result)
    blocks = *opening_blocks(result, findings), *map(_block, findings.exhibits)
    sheets = Sheet.from_records("replication", _records(result)), *_curve_sheets(result)
    return Document(result.title, blocks, sheets, result.spec.seed)


def replication_json(result: Replication) -> dict[str, Any]:
    findings = findings_of(result)
    return {
        "paper": result.spec.paper,
        "citation": paper_named(result.spec.paper).citation,
        "has_printed": result.has_printed,
        "replicates": result.spec.replicates if result.study else None,
        "summary": undirected(findings.summary),
        "exhibits": [
            {
                "key": one.key,
                "caption": undirected(one.block.title),
                "remark": undirected(one.remark),
            }
            for one in findings.exhibits
        ],
        "values": _records(result),
        "warnings": coded(result.warnings),
    }
