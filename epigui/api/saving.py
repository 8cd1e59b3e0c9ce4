"""Results to files, and back."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.data.dataset import Dataset
from epigui.core.project import kinds, storage
from epigui.core.project.contents import Entry, Project, ReportPlan
from epigui.core.project.plain import from_plain, unlisted
from epigui.core.run import run
from epigui.report import export
from epigui.report.documents import document_of
from epigui.report.writers.text_writer import document_text


def _entries(results: object) -> list[Entry]:
    if isinstance(results, Mapping):
        return [Entry(i, str(name), result) for i, (name, result) in enumerate(results.items(), 1)]
    several = results if isinstance(results, list | tuple) else [results]
    return [Entry(i, "", result) for i, result in enumerate(several, 1)]


def save_report(
    result: object,
    path: str | Path,
    *,
    title: str = "",
    author: str = "",
    notes: str = "",
    language: str | None = None,
) -> None:
    """Write a result, a list of them, or a mapping from names to them, as the suffix says."""
    export.write_report(_entries(result), Path(path), ReportPlan(title, author, notes, language))


def save_csv(result: object, folder: str | Path) -> list[Path]:
    """Write the result's tables into a folder, and return the files' paths."""
    return export.write_sheets(document_of(result), Path(folder))


def save_figure(result: object, path: str | Path, number: int = 1) -> None:
    """Write a figure, numbered as in the report, as PNG, SVG or PDF."""
    export.write_figure(export.numbered_figure(document_of(result), number), Path(path))


def save_script(result: object, path: str | Path) -> None:
    """Write a Python script that computes the result again."""
    export.write_script(result, Path(path))


def as_text(result: object) -> str:
    """The result's sentences and tables."""
    return document_text(document_of(result))


def save_project(results: Mapping[str, object], path: str | Path) -> None:
    """Write a new project that holds these results, by name."""
    project = Project()
    for name, result in results.items():
        project = project.adding(str(name), result)
    storage.save_project(project, Path(path))


def open_project(path: str | Path) -> dict[str, Any]:
    """A project's results by name, as they were saved."""
    return {entry.name: entry.result for entry in storage.open_project(Path(path)).results}


def run_again(result: Any, data: Dataset | None = None) -> Any:
    """The result computed anew with the same settings and seed, perhaps on other data."""
    if data and kinds.data_of(result) is None:
        raise InputError("uses_no_data", "This result was not made from data.")
    return kinds.run_again(result, data=data)


def run_spec(kind: str, spec: Mapping[str, Any], *, format: int) -> Any:
    """Run a spec that is written out as in a project of this format; exported scripts do so."""
    computed = {key: known.spec for key, known in kinds.RESULT_KINDS.items() if known.spec}
    require_one_of(tr("kind of result"), kind, computed)
    try:
        storage.check_format(format, kind)
        for key in spec:
            require_one_of(tr("setting"), key, [f.name for f in fields(computed[kind])])
        read: Any = from_plain(dict(spec), computed[kind], unlisted)
    except ValueError as error:
        raise InputError("bad_spec", "The spec cannot be read: {why}.", why=error) from None
    return run(read)
