"""Finished batches on disk, a file each, so that a study that is stopped in any way goes on."""

import hashlib
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from epigui.core.arrays import Floats
from epigui.core.files import write_bytes
from epigui.core.locations import user_folder
from epigui.core.messages import InputError
from epigui.core.serialise import from_json, to_json
from epigui.core.study.spec import Failure, StudySpec
from epigui.version import __version__

_DESIGN = "design"


@dataclass(frozen=True, eq=False)
class Batch:
    cell: int
    first: int
    records: Floats  # Replicate, estimator, field.
    failures: tuple[Failure, ...]


def design_text(spec: StudySpec) -> str:
    return to_json(replace(spec, workers=None, scheduler=None))


def _root() -> Path:
    return user_folder("cache") / "studies" / __version__  # Another version may fit otherwise.


class Journal:
    def __init__(self, spec: StudySpec) -> None:
        self._design = design_text(spec).encode()
        self.folder = _root() / hashlib.sha256(self._design).hexdigest()[:24]

    def batches(self) -> Iterator[Batch]:
        for path in self.folder.glob("*.json"):
            with suppress(InputError, OSError, ValueError):  # A damaged batch is simply run again.
                yield from_json(path.read_text(encoding="utf-8"), Batch)

    def keep(self, batch: Batch) -> None:
        if not (self.folder / _DESIGN).exists():
            write_bytes(self.folder / _DESIGN, self._design)
        write_bytes(self.folder / f"{batch.cell}-{batch.first}.json", to_json(batch).encode())

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def unfinished() -> StudySpec | None:
    """The study that was begun last and has not ended."""
    with suppress(InputError, OSError, ValueError):
        newest = max(_root().glob(f"*/{_DESIGN}"), key=lambda path: path.stat().st_mtime)
        return from_json(newest.read_text(encoding="utf-8"), StudySpec)
    return None
