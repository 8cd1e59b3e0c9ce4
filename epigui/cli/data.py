"""`epigui data`."""

import sys
from argparse import Namespace

from epigui.cli.options import add_data_options, add_output_options, read_data
from epigui.cli.output import deliver
from epigui.cli.parsing import Parser
from epigui.core.data.cleaning import with_active
from epigui.core.messages import coded, tr
from epigui.report.data import data_sheet, describe_data, extent_sentence, findings_json
from epigui.report.writers.csv_writer import csv_text


def configure(parser: Parser) -> None:
    add_data_options(parser)
    add_output_options(parser)


def execute(arguments: Namespace) -> None:
    data = read_data(arguments)
    if not arguments.column:
        data = with_active(data)
    sheet = data_sheet(data)
    json = {
        "data": sheet.columns,
        "columns": {s.role: {"column": s.column, "kind": s.kind} for s in data.series},
        "interval": data.interval,
        "time_unit": data.time_unit,
        "population": data.population,
        **findings_json(data),
        "notes": coded(data.notes),
    }
    print(f"{tr('note')}: {extent_sentence(data)}", file=sys.stderr)
    deliver(arguments, describe_data(data), lambda: csv_text(sheet), json)
