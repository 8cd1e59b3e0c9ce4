"""`epigui data`."""

from argparse import Namespace

from epigui.cli.options import add_data_options, add_output_options, read_data
from epigui.cli.output import deliver, first_sheet
from epigui.cli.parsing import Parser
from epigui.core.base.direction import undirected
from epigui.core.base.messages import coded
from epigui.core.data.cleaning import with_active
from epigui.report.results.data import data_sheet, findings_json, group_sheet


def configure(parser: Parser) -> None:
    add_data_options(parser)
    add_output_options(parser)


def execute(arguments: Namespace) -> None:
    data = read_data(arguments)
    if not arguments.column:
        data = with_active(data)
    sheet = data_sheet(data)
    json = {
        "reading": undirected(data.reading),
        "data": sheet.columns,
        "columns": {s.role: {"column": s.column, "kind": s.kind} for s in data.series},
        "interval": data.interval,
        "time_unit": data.time_unit,
        "population": data.population,
        **findings_json(data),
        "notes": coded(data.notes),
    }
    if data.parts:
        json["by_group"] = group_sheet(data).columns
    deliver(arguments, data, first_sheet, json)
