"""Results to standard output and to files; everything else to standard error."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from types import TracebackType

from epigui.core.messages import tr
from epigui.core.progress import Progress
from epigui.core.serialise import to_json
from epigui.report import export
from epigui.report.blocks import Document, Notices


class TerminalProgress(Progress):
    """A percentage on standard error, if that is a terminal."""

    def __init__(self) -> None:
        self._shown = ""

    def update(self, fraction: float, preview: Callable[[], object] | None = None) -> None:
        self._show(f"{fraction:4.0%}")

    def _show(self, text: str) -> None:
        if text != self._shown and sys.stderr.isatty():
            print(f"\r{text:4}\r", end="", file=sys.stderr, flush=True)
            self._shown = text

    def __enter__(self) -> "TerminalProgress":
        return self

    def __exit__(self, kind: type | None, error: object, trace: TracebackType | None) -> None:
        self._show("")


def deliver(
    arguments: Namespace, document: Document, text: Callable[[], str | Iterable[str]], json: object
) -> None:
    """The result is printed first, so that it is not lost if a file cannot be written."""
    printed = to_json(json) + "\n" if arguments.json else text()
    sys.stdout.writelines([printed] if isinstance(printed, str) else printed)
    sys.stdout.flush()
    notices = [block for block in document.blocks if isinstance(block, Notices)]
    for block in sorted(notices, key=lambda block: block.are_warnings):
        for message in block.messages:
            print(
                f"{tr('warning') if block.are_warnings else tr('note')}: {message.text}",
                file=sys.stderr,
            )
    if arguments.out:
        export.write_sheets(document, arguments.out)
    if arguments.report:
        export.write_report(document, arguments.report)
    if arguments.plot:
        export.write_figure(export.numbered_figure(document, 1), arguments.plot)
