"""Finished batches on disk, a file each, so that a study that is stopped in any way goes on."""

import hashlib
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from epigui.core.base import cache
from epigui.core.base.arrays import Floats
from epigui.core.base.serialise import from_json, to_json
from epigui.core.study.spec import Failure, StudySpec

_DESIGN = "design"


@dataclass(frozen=True, eq=False)
class Batch:
    cell: int
    first: int
    records: Floats  # Replicate, estimator, field.
    failures: tuple[Failure, ...]


def design_text(spec: StudySpec) -> str:
    return to_json(spec.local)


class Journal:
    def __init__(self, spec: StudySpec) -> None:
        self._design = design_text(spec).encode()
        self.folder = cache.folder("studies") / hashlib.sha256(self._design).hexdigest()[:24]

    def batches(self) -> Iterator[Batch]:
        """A damaged batch is left out, and so is run again."""
        for path in _found(self.folder, "*.batch"):
            if content := cache.read_entry(path):
                yield from_json(content.decode(), Batch)

    def keep(self, batch: Batch) -> None:
        """Where the cache cannot be written, the study goes on without it."""
        if cache.read_entry(self.folder / _DESIGN) is None:
            cache.drop_old_stamps("studies")
            cache.write_entry(self.folder / _DESIGN, self._design)
        path = self.folder / f"{batch.cell}-{batch.first}.batch"
        cache.write_entry(path, to_json(batch).encode())

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def _found(folder: Path, pattern: str) -> list[Path]:
    """Oldest first."""
    try:
        return sorted(folder.glob(pattern), key=lambda path: path.stat().st_mtime)
    except OSError:
        return []


def unfinished() -> StudySpec | None:
    """The study that was begun last and has not ended."""
    designs = _found(cache.folder("studies"), f"*/{_DESIGN}")
    content = cache.read_entry(designs[-1]) if designs else None
    return from_json(content.decode(), StudySpec) if content else None
