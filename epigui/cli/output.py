"""Results to standard output and to files; everything else to standard error."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from dataclasses import replace
from types import TracebackType

from epigui.core.base.direction import undirected
from epigui.core.base.messages import Message, tr
from epigui.core.base.progress import Progress
from epigui.core.base.serialise import to_json
from epigui.core.project.contents import Project, ReportPlan
from epigui.core.project.storage import open_project, save_project
from epigui.report import export
from epigui.report.blocks import Document, Notices
from epigui.report.composition import unnamed
from epigui.report.documents import document_of, name_of
from epigui.report.writers.csv_writer import csv_text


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


def tell(message: Message | str, is_warning: bool = False) -> None:
    kind = tr("warning") if is_warning else tr("note")
    print(undirected(f"{kind}: {message}"), file=sys.stderr)


def print_notices(document: Document) -> None:
    notices = [block for block in document.blocks if isinstance(block, Notices)]
    for block in sorted(notices, key=lambda block: block.are_warnings):
        for message in block.messages:
            tell(message, block.are_warnings)


def first_sheet(document: Document) -> str:
    return csv_text(document.sheets[0])


def report_plan(arguments: Namespace, saved: ReportPlan) -> ReportPlan:
    given = {name: getattr(arguments, name) for name in ("title", "author", "notes", "language")}
    return replace(saved, **{name: text for name, text in given.items() if text is not None})


def _keep(result: object, arguments: Namespace) -> None:
    path = arguments.project
    project = open_project(path) if path.exists() else Project()
    project = replace(project, data=project.data or getattr(arguments, "opened", None))
    save_project(project.adding(arguments.name or name_of(result), result), path)


def deliver(
    arguments: Namespace,
    result: object,
    text: Callable[[Document], str | Iterable[str]],
    json: object,
) -> None:
    """The result is printed first, so that it is not lost if a file cannot be written."""
    document = document_of(result)
    printed = to_json(json) + "\n" if arguments.json else text(document)
    sys.stdout.writelines([printed] if isinstance(printed, str) else printed)
    sys.stdout.flush()
    print_notices(document)
    if arguments.project:
        _keep(result, arguments)
    if arguments.out:
        export.write_sheets(document, arguments.out)
    if arguments.report:
        export.write_report(unnamed(result), arguments.report, report_plan(arguments, ReportPlan()))
    if arguments.script:
        export.write_script(result, arguments.script)
    if arguments.plot:
        export.write_figure(export.numbered_figure(document, 1), arguments.plot)
