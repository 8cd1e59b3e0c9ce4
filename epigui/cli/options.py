"""Options that several commands share."""

from argparse import Namespace
from pathlib import Path

from epigui.cli.parsing import Parser, by_name, named_number, pair
from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.base.units import TIME_UNITS
from epigui.core.data.dataset import Dataset
from epigui.core.data.examples import examples
from epigui.core.data.reader import read
from epigui.core.data.request import CleaningStep, ColumnChoice, DataRequest
from epigui.core.data.source import open_example, open_files
from epigui.core.models.library import built_in_models
from epigui.core.models.settings import check_names
from epigui.core.project.contents import OpenData
from epigui.core.project.storage import SUFFIX
from epigui.report.export import REPORT_FORMATS, check_report_name


def add_model_options(parser: Parser) -> None:
    add = parser.add_argument
    add(
        "--model",
        default="sir",
        metavar="NAME|FILE",
        help=tr("{names}, or a model file").format(names=", ".join(built_in_models())),
    )
    parser.add_repeated(
        "--set",
        "NAME=VALUE",
        named_number,
        tr("fix a parameter, N, or a compartment's initial value"),
    )
    add("--step", type=float, metavar="DT", help=tr("the step of fixed-step methods (default 0.1)"))


def add_time_unit(parser: Parser) -> None:
    parser.add_argument(
        "--time-unit", choices=TIME_UNITS, help=tr("the unit of numeric times and of rates")
    )


def add_data_options(parser: Parser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help=tr("data files; several are joined by time"))
    add("--example", choices=examples(), help=tr("a built-in data set in place of files"))
    add("--time", metavar="COLUMN", help=tr("the time column, if it is not recognised"))
    parser.add_repeated(
        "--where", "COLUMN=VALUE", pair, tr("pick the rows of one place; * adds up all")
    )
    parser.add_repeated(
        "--column",
        "ROLE=COLUMN[:new|total|current]",
        pair,
        tr("what a column holds: cases, recovered, deaths, or a compartment such as I"),
    )
    add("--from", dest="first", metavar="T", help=tr("the first time to use"))
    add("--to", dest="last", metavar="T", help=tr("the last time to use"))
    add_time_unit(parser)
    add("--date-order", choices=("dmy", "mdy"), help=tr("whether the day or the month comes first"))
    add("--sheet", metavar="NAME", help=tr("the sheet of a workbook, or the file in a zip"))
    parser.add_repeated(
        "--clean",
        "FINDING[:ROLE]=REMEDY",
        CleaningStep.parse,
        tr("apply a remedy, such as revision=spread; `weeks` alone sums to weeks"),
    )
    add("--decimal", choices=("point", "comma"), help=tr("the decimal mark"))


def _report_path(text: str) -> Path:
    check_report_name(Path(text))  # Before the work, not after it.
    return Path(text)


def _project_path(text: str) -> Path:
    path = Path(text)
    require_one_of(tr("kind of project file"), path.suffix.lower(), [SUFFIX])
    return path


def add_report_options(parser: Parser) -> None:
    add = parser.add_argument
    add("--json", action="store_true", help=tr("print the result as JSON"))
    add("--out", type=Path, metavar="DIR", help=tr("also write the result's CSV files there"))
    kinds = tr("also write a report ({kinds})").format(kinds=", ".join(REPORT_FORMATS))
    add("--report", type=_report_path, metavar="FILE", help=kinds)
    add("--title", metavar="TEXT", help=tr("the report's title"))
    add("--author", metavar="TEXT", help=tr("the report's author"))
    add("--notes", metavar="TEXT", help=tr("text to open the report with"))


def add_output_options(parser: Parser) -> None:
    add = parser.add_argument
    add_report_options(parser)
    add(
        "--project",
        type=_project_path,
        metavar="FILE",
        help=tr("also keep the result in this project, new or not"),
    )
    add("--name", metavar="TEXT", help=tr("its name in the project"))
    add(
        "--script",
        type=Path,
        metavar="FILE",
        help=tr("also write a Python script that computes it"),
    )
    add(
        "--plot",
        type=Path,
        metavar="FILE",
        help=tr("also write the main figure (.png, .svg, .pdf)"),
    )
    add("--seed", type=int, default=1, help=tr("fixes every random number (default 1)"))


def read_data(arguments: Namespace) -> Dataset:
    if bool(arguments.files) == bool(arguments.example):
        raise InputError("no_files", "Give either data files or --example.")
    columns = tuple(ColumnChoice.parse(*choice) for choice in arguments.column) or None
    if example := examples().get(arguments.example):
        source, columns = open_example(example), columns or example.request.columns
    else:
        source = open_files(arguments.files, arguments.sheet)
    request = DataRequest(
        time=arguments.time,
        where=by_name(arguments.where),
        columns=columns,
        first=arguments.first,
        last=arguments.last,
        time_unit=arguments.time_unit,
        date_order=arguments.date_order,
        decimal={"point": ".", "comma": ","}.get(arguments.decimal),
        steps=tuple(arguments.clean),
    )
    data = read(source, request)
    arguments.opened = OpenData(source, request, data, example)  # For a new project.
    return data


def add_waves(parser: Parser) -> None:
    parser.add_argument(
        "--waves",
        default="auto",
        metavar="auto|T,T,…",
        help=tr("when the waves start (default auto)"),
    )


def add_ledger_options(parser: Parser) -> None:
    parser.add_repeated("--set", "N=SIZE", named_number, tr("the population"))
    parser.add_argument(
        "--infectious-period",
        type=float,
        metavar="DAYS",
        help=tr("assumed where recoveries are not counted"),
    )


def population(arguments: Namespace) -> float | None:
    values = by_name(arguments.set)
    check_names(values, ["N"])
    return values.get("N")
