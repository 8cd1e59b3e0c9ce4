"""`epigui run`."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from epigui.cli.options import add_report_options
from epigui.cli.output import (
    TerminalProgress,
    print_notices,
    tell_about,
    write_report,
    write_then_print,
)
from epigui.cli.parsing import Parser
from epigui.cli.plotting import add_plot_options, write_plot
from epigui.cli.streams import print_out, tell
from epigui.core.base.messages import InputError, coded, require_one_of, tr
from epigui.core.base.outputs import protect
from epigui.core.base.serialise import to_json
from epigui.core.project.contents import Entry
from epigui.core.project.kinds import kind_of, run_again
from epigui.core.project.storage import open_project
from epigui.report import export
from epigui.report.blocks import Notices
from epigui.report.documents import document_of
from epigui.report.naming import is_called, title_of
from epigui.report.reproducing import TOLERANCE, largest_difference, verdict
from epigui.report.selection import choices
from epigui.report.writers.text_writer import document_text
from epigui.version import __version__


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add(
        "project_file",
        type=Path,
        metavar="PROJECT",
        help=tr("a project file, which is left unchanged"),
    )
    parser.add_repeated("--only", "NAME", str, tr("only the result of this name"))
    add("--saved", action="store_true", help=tr("use the saved numbers, and compute nothing"))
    add(
        "--strict",
        action="store_true",
        help=tr("exit with 1 if any number differs from the saved one"),
    )
    add_report_options(parser)
    add_plot_options(parser)


def _json(entry: Entry, difference: float | None) -> dict[str, Any]:
    document = document_of(entry.result)
    notices = (b for b in document.blocks if isinstance(b, Notices) and b.are_warnings)
    return {
        "name": entry.name,
        "kind": kind_of(entry.result),
        "reproduced": None if difference is None else difference <= TOLERANCE,
        "largest_difference": difference,
        "tables": {sheet.name: sheet.columns for sheet in document.sheets},
        "report_keys": [choice.key for choice in choices(entry, is_full=True)],
        "warnings": coded(message for block in notices for message in block.messages),
    }


def _computed_again(entry: Entry) -> tuple[Entry, float]:
    with TerminalProgress() as progress:
        again = run_again(entry.result, progress)
    difference = largest_difference(entry.result, again)
    tell(verdict(entry, difference), is_warning=difference > TOLERANCE)
    return replace(entry, result=again, version=__version__), difference


def execute(arguments: Namespace) -> int:
    project = open_project(arguments.project_file)
    protect(digests=project.outbreaks.digests)
    tell_about(project, arguments.project_file)
    for name in arguments.only:
        if not any(is_called(entry, name) for entry in project.results):
            require_one_of(tr("result"), name, list(map(title_of, project.results)))
    saved = [
        entry
        for entry in project.in_report_order()
        if not arguments.only or any(is_called(entry, name) for name in arguments.only)
    ]
    if not saved:
        raise InputError(
            "no_results", "“{name}” holds no results.", name=arguments.project_file.name
        )
    if arguments.plot and len(saved) > 1:
        raise InputError("usage", "--plot draws one result. Name it with --only.")
    outcomes = [(entry, None) if arguments.saved else _computed_again(entry) for entry in saved]
    entries, writes = [entry for entry, _ in outcomes], list[Callable[[], object]]()
    if arguments.out:
        writes.append(
            partial(export.write_sheet_folders, export.sheet_folders(entries, arguments.out))
        )
    if arguments.report:
        chosen = [e for e in entries if arguments.only or e.number not in project.report.left_out]
        writes.append(partial(write_report, chosen, project.report, arguments))
    if arguments.plot:
        document = document_of(entries[0].result)
        writes.append(partial(write_plot, document, arguments, project.figure_style))

    def show() -> None:
        for entry in entries:
            document = document_of(entry.result)
            if not arguments.json:
                print_out(document_text(replace(document, title=title_of(entry))) + "\n")
            print_notices(document)
        if arguments.json:
            unreadable = [{"name": one.name, "reason": one.reason} for one in project.unreadable]
            results = [_json(*outcome) for outcome in outcomes]
            print_out(to_json({"results": results, "unreadable": unreadable}) + "\n")

    write_then_print(writes, show)
    is_incomplete = bool(project.unreadable) and not arguments.only
    has_differences = any((difference or 0) > TOLERANCE for _, difference in outcomes)
    return int(arguments.strict and (has_differences or is_incomplete))
