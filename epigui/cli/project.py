"""`epigui project`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from epigui.cli.output import tell_about
from epigui.cli.parsing import Parser
from epigui.cli.streams import print_out, tell
from epigui.core.base.direction import undirected
from epigui.core.base.messages import listing, titled, tr
from epigui.core.base.serialise import to_json
from epigui.core.outbreak.outbreak import Outbreak
from epigui.core.outbreak.privacy import unused_columns
from epigui.core.project.contents import Project
from epigui.core.project.kinds import kind_of
from epigui.core.project.storage import open_project, update_project
from epigui.report.naming import title_of
from epigui.report.results.data import extent_sentence


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("project_file", type=Path, metavar="PROJECT", help=tr("a project file"))
    add(
        "--strip",
        action="store_true",
        help=tr("remove the columns of its line lists that no analysis uses"),
    )
    add("--json", action="store_true", help=tr("print the result as JSON"))


def _outbreak_json(outbreak: Outbreak) -> dict[str, Any]:
    data = outbreak.data
    return {
        "name": outbreak.name,
        "place": outbreak.place,
        "population": data.population if data else None,
        "waves": [data.time_text(start) for start in outbreak.waves]
        if data and outbreak.waves
        else None,
        "series": data.roles if data else (),
        "unused_columns": unused_columns(outbreak.reading),
    }


def _json(project: Project) -> dict[str, Any]:
    names = {one.number: one.name for one in project.outbreaks.items}
    return {
        "outbreaks": list(map(_outbreak_json, project.outbreaks.items)),
        "results": [
            {
                "name": e.name,
                "kind": kind_of(e.result),
                "outbreak": names.get(e.outbreak),
                "outdated": project.is_outdated(e),
            }
            for e in project.results
        ],
        "unreadable": [{"name": one.name, "reason": one.reason} for one in project.unreadable],
    }


def _text(project: Project) -> str:
    lines = []
    for outbreak in project.outbreaks.items:
        lines.append(
            titled(outbreak.title, extent_sentence(outbreak.data))
            if outbreak.data
            else outbreak.title
        )
        lines += [f"  {title_of(entry)}" for entry in project.results_of(outbreak)]
    if others := [e for e in project.results if not project.outbreaks.numbered(e.outbreak)]:
        lines += [tr("Other results"), *(f"  {title_of(entry)}" for entry in others)]
    return undirected("".join(line + "\n" for line in lines))


def execute(arguments: Namespace) -> None:
    path = arguments.project_file
    project = open_project(path, is_input=False)
    unused = [name for one in project.outbreaks.items for name in unused_columns(one.reading)]
    if arguments.strip and unused:
        update_project(path, lambda held: replace(held, outbreaks=held.outbreaks.stripped()))
        project = open_project(path)
        tell(tr("Removed from the project: {columns}.").format(columns=listing(unused)))
    elif arguments.strip:
        tell(tr("The project has no line list with unused columns."))
    tell_about(project, path)
    print_out(to_json(_json(project)) + "\n" if arguments.json else _text(project))
