"""Results to standard output and to files; everything else to standard error."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import TracebackType

from epigui.cli.parsing import by_name
from epigui.cli.plotting import check_plot_options, write_plot
from epigui.cli.streams import is_watched, print_error, print_out, tell
from epigui.core.base.messages import EpiGUIError, listing, tr
from epigui.core.base.outputs import check_outputs, protecting_inputs
from epigui.core.base.progress import Progress
from epigui.core.base.serialise import to_json
from epigui.core.outbreak.outbreak import Outbreak
from epigui.core.outbreak.privacy import privacy_warning, unused_columns
from epigui.core.project.contents import Entry, Project, ReportPlan
from epigui.core.project.kinds import with_data_name
from epigui.core.project.storage import is_project, update_project
from epigui.core.replication.spec import Replication
from epigui.report import export
from epigui.report.blocks import Document, Notices
from epigui.report.composition import unnamed
from epigui.report.documents import document_of
from epigui.report.naming import saved_name
from epigui.report.replication_project import with_replication
from epigui.report.selection import rearranged
from epigui.report.writers.csv_writer import csv_text


class TerminalProgress(Progress):
    """A percentage on standard error, if that is a terminal."""

    def __init__(self) -> None:
        self._shown = ""

    def update(self, fraction: float, preview: Callable[[], object] | None = None) -> None:
        self._show(f"{fraction:4.0%}")

    def _show(self, text: str) -> None:
        if text != self._shown and is_watched():
            print(f"\r{text:4}\r", end="", file=sys.stderr, flush=True)
            self._shown = text

    def __enter__(self) -> "TerminalProgress":
        return self

    def __exit__(self, kind: type | None, error: object, trace: TracebackType | None) -> None:
        self._show("")


def print_notices(document: Document) -> None:
    notices = [block for block in document.blocks if isinstance(block, Notices)]
    for block in sorted(notices, key=lambda block: block.are_warnings):
        for message in block.messages:
            tell(message, block.are_warnings)


def first_sheet(document: Document) -> str:
    return csv_text(document.sheets[0])


def write_report(entries: Sequence[Entry], saved: ReportPlan, arguments: Namespace) -> None:
    """What the options say goes before what the project says."""
    given = {name: getattr(arguments, name) for name in ("title", "author", "notes", "language")}
    given |= {"is_full": arguments.full, "is_greyscale": arguments.report_greyscale}
    plan = replace(saved, **{name: value for name, value in given.items() if value is not None})
    entries = rearranged(entries, arguments.include, arguments.exclude, by_name(arguments.caption))
    export.write_report(entries, arguments.report, plan)


def _named_files(arguments: Namespace) -> list[Path]:
    options = ("project", "state", "report", "script", "plot", "save_design", "copy", "hub")
    return [path for option in options if (path := getattr(arguments, option, None))]


def check_planned_outputs(arguments: Namespace) -> None:
    """Before the work, as far as the options tell."""
    check_plot_options(arguments)
    data_files = [Path(name) for name in getattr(arguments, "files", ())]
    with protecting_inputs(path for path in data_files if not is_project(path)):
        check_outputs(_named_files(arguments))


def write_then_print(writes: Iterable[Callable[[], object]], show: Callable[[], object]) -> None:
    """Every step is tried, so that a failure in one loses nothing else. The last error is raised.

    The files come first, since whatever reads standard output may stall or leave.
    """
    errors: list[EpiGUIError] = []
    for step in (*writes, show):
        try:
            step()
        except EpiGUIError as error:
            errors.append(error)
    for error_before in errors[:-1]:
        print_error(f"{tr('error')}: {error_before}")
    if errors:
        raise errors[-1]


def tell_about(project: Project, path: Path) -> None:
    """What anyone who opens this project should know."""
    for warning in project.warnings:
        tell(warning, is_warning=True)
    for outbreak in project.outbreaks.items:
        if outbreak.keeps_all_columns and (warning_text := privacy_warning(outbreak)):
            tell(f"{warning_text} (epigui project {path.name} --strip)", is_warning=True)


def _keep(result: object, arguments: Namespace) -> None:
    outbreak: Outbreak | None = getattr(arguments, "outbreak_read", None)

    def add(project: Project) -> Project:
        if isinstance(result, Replication):
            return with_replication(project, result, outbreak, arguments.name)
        if outbreak is None:
            return project.adding(arguments.name or saved_name(result), result)
        _, held = project.outbreaks.holding(outbreak)
        name = arguments.name or saved_name(with_data_name(result, held.name))
        if held.name != outbreak.name:
            tell(tr("In the project these data are the outbreak “{name}”.").format(name=held.name))
        return project.adding_with(outbreak, name, result)

    tell_about(update_project(arguments.project, add), arguments.project)
    if outbreak and not outbreak.keeps_all_columns and (unused := unused_columns(outbreak.reading)):
        text = tr("To protect the people in this list, the project leaves out: {columns}.")
        tell(text.format(columns=listing(unused)) + " (--keep-all-columns)")


def _write_sheets(document: Document, arguments: Namespace) -> None:
    check_outputs([*_named_files(arguments), *export.sheet_paths(document, arguments.out)])
    export.write_sheets(document, arguments.out)


def deliver(
    arguments: Namespace,
    result: object,
    text: Callable[[Document], str | Iterable[str]],
    json: object,
    more_writes: Iterable[Callable[[], object]] = (),
) -> None:
    if statement := getattr(arguments, "statement", ""):
        tell(statement)
    document, writes = document_of(result), list(more_writes)
    if arguments.project:
        writes.append(partial(_keep, result, arguments))
    if arguments.out:
        writes.append(partial(_write_sheets, document, arguments))
    if arguments.report:
        writes.append(partial(write_report, unnamed(result), ReportPlan(), arguments))
    if arguments.script:
        writes.append(partial(export.write_script, result, arguments.script))
    if arguments.plot:
        writes.append(partial(write_plot, document, arguments))

    def show() -> None:
        print_out(to_json(json) + "\n" if arguments.json else text(document))
        print_notices(document)
        if advice := getattr(arguments, "advice", ""):
            print_error(advice)

    write_then_print(writes, show)
