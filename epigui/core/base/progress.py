"""How a running analysis reports progress and learns that it is no longer wanted."""

from collections.abc import Callable


class Cancelled(Exception):
    """Raised inside an analysis to unwind it."""


class Progress:
    """Ignores every report. Callers that care override `update`, which may raise `Cancelled`."""

    def update(self, fraction: float, preview: Callable[[], object] | None = None) -> None:
        """Report the share done. `preview` is lazy, since most reports are never shown."""


class Part(Progress):
    """A stage of a longer piece of work. Its previews are dropped unless they are wanted."""

    def __init__(self, whole: Progress, start: float, end: float, previews: bool = False) -> None:
        self._whole, self._start, self._end, self._previews = whole, start, end, previews

    def update(self, fraction: float, preview: Callable[[], object] | None = None) -> None:
        done = self._start + fraction * (self._end - self._start)
        self._whole.update(done, preview if self._previews else None)


SILENT = Progress()
