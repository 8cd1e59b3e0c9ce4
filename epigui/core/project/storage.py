"""Save and open projects. docs/projects.md describes the file."""

import tokenize
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

from epigui.core.base.files import write_bytes
from epigui.core.base.messages import InputError
from epigui.core.project.archive import Reader, Writer
from epigui.core.project.contents import Project
from epigui.core.project.kinds import RESULT_KINDS, kind_of
from epigui.core.project.plain import from_plain, to_plain
from epigui.version import __version__

SUFFIX = ".epigui"
FORMAT = 1
_FAULTS = (
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    SyntaxError,
    TypeError,
    ValueError,
    tokenize.TokenError,
    zipfile.BadZipFile,
    zlib.error,
)


def is_project(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


def check_format(number: object, name: str) -> None:
    if type(number) is not int or number < 1:
        raise ValueError(f"format is {number!r}")
    if number > FORMAT:
        raise InputError("newer_file", "“{name}” needs a newer version of EpiGUI.", name=name)


def save_project(project: Project, path: Path) -> None:
    writer = Writer()
    if opened := project.data:  # The other sheets are in a file that stays behind.
        source = replace(opened.source, paths=(), sheets=())
        project = replace(project, data=replace(opened, source=source))
    content = {"format": FORMAT, "version": __version__, **to_plain(project, writer.add)}
    for entry, saved in zip(project.results, content["results"], strict=True):
        saved["kind"] = kind_of(entry.result)
    content["views"] = [
        {"kind": kind_of(view), "result": saved}
        for view, saved in zip(project.views, content["views"], strict=True)
    ]
    # A link stays a link, to the new file.
    write_bytes(path.resolve(), writer.packed(content, path.name), durable=True)


def _project(content: dict[str, Any], reader: Reader) -> Project:
    def result(saved: dict[str, Any]) -> Any:
        return from_plain(saved["result"], RESULT_KINDS[saved["kind"]].result, reader.array)

    if content.get("data"):  # A file from elsewhere must not name files to be read.
        content["data"]["source"] |= {"paths": [], "sheets": []}
    entries = [{**saved, "result": None} for saved in content["results"]]
    project = from_plain({**content, "results": entries, "views": []}, Project, reader.array)
    results = (
        replace(entry, result=result(saved))
        for entry, saved in zip(project.results, content["results"], strict=True)
    )
    # A page must not pass off what another version computed as its own answer.
    views = content.get("views", []) if content["version"] == __version__ else []
    project = replace(project, results=tuple(results), views=tuple(map(result, views)))
    for part in ("number", "name"):
        if len({getattr(entry, part) for entry in project.results}) < len(project.results):
            raise ValueError(f"two results have the same {part}")
    return project


def open_project(path: Path) -> Project:
    try:
        reader = Reader(path)
        content = reader.content()
        check_format(content["format"], path.name)
        try:
            return _project(content, reader)
        except InputError as error:
            raise ValueError(error) from None
    except _FAULTS as error:
        raise InputError(
            "damaged_project",
            "“{name}” is damaged, or is not an EpiGUI project ({why}). It has not been changed.",
            name=path.name,
            why=str(error)[:200] or type(error).__name__,
        ) from None
