"""Save, open and update project files."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from epigui.core.base.files import read_bytes
from epigui.core.base.locks import locked
from epigui.core.base.messages import InputError
from epigui.core.base.outputs import check_output, write_output
from epigui.core.project.archive import MAX_FILE, ArchiveReader, ArchiveWriter
from epigui.core.project.contents import Project
from epigui.core.project.index import DAMAGE, read_index, reason_of, write_index

SUFFIX = ".epigui"
# Tells one saved state of a file from another. None: there is no such file.
Stamp = tuple[int, int, int] | None


def is_project(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


def stamp_of(path: Path) -> Stamp:
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_mtime_ns, found.st_size, found.st_ino


def open_project(path: Path, is_input: bool = True) -> Project:
    """A part that cannot be read is in the project's `unreadable`, and the rest is whole."""
    content = read_bytes(path, MAX_FILE, is_input)
    try:
        return read_index(ArchiveReader(content, path.name), path.name)
    except DAMAGE as error:
        raise InputError(
            "damaged_project",
            "“{name}” is damaged, or is not an EpiGUI project ({why}). It has not been changed.",
            name=path.name,
            why=reason_of(error),
        ) from None


def _not_saved(path: Path, part: str, reason: str) -> InputError:
    return InputError(
        "save_unverified",
        "“{name}” was not saved, since “{part}” would not open again ({why}). Any earlier file is "
        "unchanged. Export or delete that part, and save again.",
        name=path.name,
        part=part,
        why=reason,
    )


def _read_back(project: Project, path: Path, written: Path) -> None:
    try:
        again = open_project(written, is_input=False)
    except InputError as error:
        raise _not_saved(path, path.name, str(error.message.values.get("why", error))) from None
    known = [(one.part, one.saved) for one in project.unreadable]
    if lost := [one for one in again.unreadable if (one.part, one.saved) not in known]:
        raise _not_saved(path, lost[0].name, lost[0].reason)


def _write(project: Project, path: Path) -> None:
    archive = ArchiveWriter()
    content = archive.packed(write_index(project, archive), path.name)
    write_output(path, content, durable=True, check=partial(_read_back, project, path))


def save_project(
    project: Project, path: Path, may_replace: Callable[[Stamp], bool] = lambda _: True
) -> Stamp:
    """The new file replaces the old one only once it has been opened again from the disk."""
    check_output(path)
    with locked(path):
        if not may_replace(stamp_of(path)):
            raise InputError(
                "changed_on_disk",
                "Another program has changed “{name}” since it was opened.",
                name=path.name,
            )
        _write(project, path)
        return stamp_of(path)


def update_project(path: Path, edit: Callable[[Project], Project]) -> Project:
    """Open, change and save a project, new or not, while no other program can."""
    check_output(path)
    with locked(path):
        project = edit(open_project(path, is_input=False) if path.exists() else Project())
        _write(project, path)
    return project
