"""A whole project as the index of its file, and back. docs/projects.md describes the keys."""

import tokenize
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import msgspec

from epigui.core.base.messages import InputError, mark, tr
from epigui.core.outbreak.outbreak import Outbreak, Outbreaks
from epigui.core.outbreak.privacy import without_unused_columns
from epigui.core.project import format_1
from epigui.core.project.archive import ZIP_FAULTS, ArchiveReader, ArchiveWriter
from epigui.core.project.codecs import Apart, Context
from epigui.core.project.contents import Entry, Project, Unreadable
from epigui.core.project.formats import FAULTS, FORMAT, context_for
from epigui.core.project.kinds import kind_of
from epigui.core.project.schema.data import OUTBREAK
from epigui.core.project.schema.pages import ARRANGEMENT, SETTINGS
from epigui.core.project.schema.results import RESULTS
from epigui.version import __version__

# NumPy's header parser raises the last two.
DAMAGE = (*FAULTS, *ZIP_FAULTS, SyntaxError, tokenize.TokenError)
_Saved = dict[str, Any]
_PART_TITLES = {
    "result": mark("Result"),
    "outbreak": mark("Data"),
    "models": mark("Your models"),
    "describing": mark("Describe"),
    "simulating": mark("Simulate"),
    "fitting": mark("Fit"),
    "other_fits": mark("Fit"),
    "monitoring": mark("Monitor"),
    "forecasting": mark("Forecast"),
    "design": mark("Study"),
    "report": mark("Report"),
    "figure_style": mark("Style of figures"),
}


def reason_of(error: Exception) -> str:
    return " ".join(str(error).split()).rstrip(".")[:200] or type(error).__name__


def _write_result(result: object, context: Context) -> _Saved:
    kind = kind_of(result)
    return {"kind": kind, "result": Apart(RESULTS[kind]).write(result, context)}


def _write_entry(entry: Entry, context: Context) -> _Saved:
    return {
        "number": entry.number,
        "name": entry.name,
        "version": entry.version,
        "outbreak": entry.outbreak,
        "arrangement": ARRANGEMENT.write(entry.arrangement, context),
        **_write_result(entry.result, context),
    }


def _write_outbreak(outbreak: Outbreak, context: Context) -> _Saved:
    if not outbreak.keeps_all_columns:
        outbreak = replace(outbreak, reading=without_unused_columns(outbreak.reading))
    return OUTBREAK.write(outbreak, context)


def write_index(project: Project, archive: ArchiveWriter) -> _Saved:
    context = Context(archive)
    index: _Saved = {
        "format": FORMAT,
        "version": __version__,
        "outbreaks": [_write_outbreak(one, context) for one in project.outbreaks.items],
        "outbreak": project.outbreaks.chosen,
        "last_outbreak": project.outbreaks.last_number,
        "results": [_write_entry(entry, context) for entry in project.results],
        "views": [_write_result(view, context) for view in project.views],
        "page": project.page,
        "unreadable": [
            {"part": one.part, "format": one.format, "saved": one.saved, "reason": one.reason}
            for one in project.unreadable
        ],
    }
    for key, field in SETTINGS.items():
        if (value := getattr(project, field.attribute)) is not None:
            index[key] = Apart(field.codec).write(value, context)
    for one in project.unreadable:
        archive.members = one.members | archive.members
    return index


def _read_result(saved: _Saved, context: Context) -> Any:
    if saved["kind"] not in RESULTS:
        raise ValueError(f"unknown kind {saved['kind']!r}")
    return Apart(RESULTS[saved["kind"]]).read(saved["result"], context)


def _read_entry(saved: _Saved, context: Context) -> Entry:
    about = saved["number"], saved["name"], saved["version"], saved.get("outbreak", 0)
    number, name, version, outbreak = msgspec.convert(about, tuple[int, str, str, int])
    arrangement = ARRANGEMENT.read(saved.get("arrangement", {}), context)
    return Entry(number, name, _read_result(saved, context), version, outbreak, arrangement)


class _Parts:
    """Reads a project part by part, and sets aside each that fails."""

    def __init__(self, archive: ArchiveReader, name: str) -> None:
        self._archive, self._name = archive, name
        self._failed: list[Unreadable] = []

    def read(self, part: str, saved: Any, format: int, read: Callable[[Any, Context], Any]) -> Any:
        """None if it cannot be read."""
        try:
            return read(saved, context_for(format, self._name, self._archive))
        except (*DAMAGE, InputError) as error:
            self.set_aside(part, saved, format, reason_of(error))
            return None

    def set_aside(self, part: str, saved: Any, format: int, reason: str) -> None:
        name = (
            saved.get("name") if part in ("result", "outbreak") and isinstance(saved, dict) else ""
        )
        name = name if name and isinstance(name, str) else tr(_PART_TITLES.get(part, part))
        self._failed.append(Unreadable(part, name, reason, format, saved, {}))

    def unreadable(self) -> tuple[Unreadable, ...]:
        members_of = self._archive.members_of
        return tuple(replace(one, members=members_of(one.saved)) for one in self._failed)


def _with_entry(project: Project, entry: Entry) -> Project:
    """Under another number or name, should its own have been taken while it was unreadable."""
    numbers = [other.number for other in project.results]
    if entry.number in numbers:
        entry = replace(entry, number=max(numbers) + 1)
    if any(other.name == entry.name for other in project.results):
        entry = replace(entry, name=project.free_name(entry.name))
    return replace(project, results=(*project.results, entry))


def read_index(archive: ArchiveReader, name: str, saved: object = None) -> Project:
    """The archive's own index, or one that is `saved` within it. Raises only if that is damaged."""
    index = msgspec.convert(archive.index() if saved is None else saved, _Saved)
    format, parts = index["format"], _Parts(archive, name)
    context = context_for(format, name, archive)
    if format == 1:
        index = format_1.upgraded_index(index)
    outbreaks = [parts.read("outbreak", one, format, OUTBREAK.read) for one in index["outbreaks"]]
    chosen, last = msgspec.convert((index["outbreak"], index["last_outbreak"]), tuple[int, int])
    known = Outbreaks(tuple(filter(None, outbreaks)), chosen, last)
    project = Project(
        known if known.current else known.without(chosen), page=str(index.get("page", "results"))
    )
    for key, field in SETTINGS.items():
        if index.get(key) is not None:
            value = parts.read(key, index[key], format, Apart(field.codec).read)
            project = project if value is None else replace(project, **{field.attribute: value})
    waiting = [
        {"part": "result", "format": format, "saved": one}
        for one in msgspec.convert(index["results"], list)
    ]
    # A result that an earlier version could not read is tried again.
    for one in (*waiting, *index.get("unreadable", ())):
        if one["part"] != "result":
            parts.set_aside(one["part"], one["saved"], one["format"], str(one["reason"]))
        elif entry := parts.read("result", one["saved"], one["format"], _read_entry):
            project = _with_entry(project, entry)
    # A page must not pass off what another version computed as its own answer.
    if index["version"] == __version__:
        project = replace(project, views=_read_views(index.get("views", ()), context))
    if format == 1:
        project = format_1.with_one_outbreak(project, index)
    return replace(project, unreadable=parts.unreadable())


def _read_views(saved: list[_Saved], context: Context) -> tuple[Any, ...]:
    views = []
    for one in saved:
        with suppress(*DAMAGE, InputError):  # Its page computes it again.
            views.append(_read_result(one, context))
    return tuple(views)
