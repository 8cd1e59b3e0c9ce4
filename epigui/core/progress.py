"""How a running analysis reports progress and learns that it is no longer wanted."""

from collections.abc import Callable


class Cancelled(Exception):
    """Raised inside an analysis to unwind it."""


class Progress:
    """Ignores every report. Callers that care override `update`, which may raise `Cancelled`."""

    def update(self, fraction: float, preview: Callable[[], object] | None = None) -> None:
        """Report the share done. `preview` is lazy, since most reports are never shown."""


SILENT = Progress()
