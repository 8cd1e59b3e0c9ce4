"""Lessons made in the window, and hand-ins: archives like a project's, with one for each screen."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from epigui.core.base.messages import InputError
from epigui.core.project.archive import ArchiveReader, ArchiveWriter
from epigui.core.project.contents import Project
from epigui.core.project.index import DAMAGE, read_index, write_index

FORMAT = 2
MAX_PACKED = 50_000_000


def is_packed(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def pack(index: Mapping[str, Any], screens: Mapping[str, Project], name: str) -> bytes:
    """Data that several screens show are kept once."""
    archive = ArchiveWriter()
    saved = {key: write_index(screen, archive) for key, screen in screens.items()}
    content = archive.packed({"format": FORMAT, **index, "screens": saved}, name)
    if len(content) > MAX_PACKED:
        raise InputError(
            "lesson_too_large",
            "A lesson holds {limit} MB at most. Remove a step, or use smaller data.",
            limit=MAX_PACKED / 1e6,
        )
    return content


@contextmanager
def unpacking(content: bytes, path: Path) -> Iterator[tuple[dict[str, Any], ArchiveReader]]:
    """The index and its archive. Whatever cannot be read of them meanwhile is named as damage."""
    try:
        archive = ArchiveReader(content, path.name)
        index = archive.index()
        if "lesson" not in index:
            raise InputError(
                "not_a_lesson", "“{name}” is neither a lesson nor a hand-in.", name=path.name
            )
        if index["format"] > FORMAT:
            raise InputError(
                "newer_file", "“{name}” needs a newer version of EpiGUI.", name=path.name
            )
        yield index, archive
    except DAMAGE:
        raise InputError(
            "damaged_lesson",
            "“{name}” is damaged, or is neither a lesson nor a hand-in.",
            name=path.name,
        ) from None


def read_screens(index: Mapping[str, Any], archive: ArchiveReader, name: str) -> dict[str, Project]:
    screens = {key: read_index(archive, name, saved) for key, saved in index["screens"].items()}
    if any(screen.unreadable for screen in screens.values()):
        raise ValueError("a screen cannot be read")
    return screens
