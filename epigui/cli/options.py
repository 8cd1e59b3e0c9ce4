"""Options that several commands share."""

from argparse import BooleanOptionalAction, Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from epigui.cli.candidates import offer, remedies
from epigui.cli.parsing import Parser, by_name, named_number, pair
from epigui.cli.plotting import add_plot_options
from epigui.cli.streams import is_watched, tell
from epigui.core.base.messages import InputError, listing, require_one_of, tr
from epigui.core.base.names import free_name
from epigui.core.base.outputs import is_same_file, protect
from epigui.core.base.units import TIME_UNITS
from epigui.core.data.by_group import group_column
from epigui.core.data.dataset import NATIONAL_POPULATION, Dataset
from epigui.core.data.examples import examples
from epigui.core.data.places import SEVERAL
from epigui.core.data.reader import on_offer, weigh
from epigui.core.data.request import (
    CALENDARS,
    LAYOUTS,
    LEVELS,
    WEEKS,
    CleaningStep,
    ColumnChoice,
    DataRequest,
)
from epigui.core.data.source import Source, open_example, open_files
from epigui.core.data.times import parse_times
from epigui.core.groups.groups import name_and_group
from epigui.core.models.library import built_in_models
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.settings import check_names
from epigui.core.outbreak.outbreak import Outbreak, Outbreaks
from epigui.core.outbreak.reading import Reading
from epigui.core.project.storage import SUFFIX, is_project, open_project
from epigui.report.export import REPORT_FORMATS, check_report_name
from epigui.report.results.data import reading_sentence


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
    add("files", nargs="*", metavar="FILE", help=tr("data files, joined by time; or a project"))
    add(
        "--outbreak",
        metavar="NAME",
        help=tr("what to call these data; from a project, which to take"),
    )
    add(
        "--keep-all-columns",
        action="store_true",
        help=tr("with --project, save all columns of a line list"),
    )
    add("--example", choices=examples(), help=tr("a built-in data set in place of files"))
    add("--time", metavar="COLUMN", help=tr("the time column, if it is not recognised"))
    parser.add_repeated(
        "--where",
        "COLUMN=VALUE",
        pair,
        tr("pick the rows of one place; A+B adds up two, and * all"),
    )
    parser.add_repeated(
        "--column",
        "ROLE=COLUMN[:new|total|restarting|current]",
        pair,
        tr(
            "what a column holds: cases, imported, recovered, deaths, a compartment such as I, "
            "or a series that the model names"
        ),
    )
    add(
        "--by",
        metavar="COLUMN|columns",
        help=tr("keep the groups in this column apart; or each group has a column"),
    )
    add("--from", dest="first", metavar="T", help=tr("the first time to use"))
    add("--to", dest="last", metavar="T", help=tr("the last time to use"))
    add(
        "--incomplete",
        metavar="DAYS|delay=MEAN,SD|none",
        help=tr(
            "leave out the last days, correct them for a delay to report, or say that they are "
            "complete"
        ),
    )
    add(
        "--reported",
        metavar="COLUMN",
        help=tr("the date of report, from which that delay is estimated"),
    )
    add_time_unit(parser)
    add("--date-order", choices=("dmy", "mdy"), help=tr("whether the day or the month comes first"))
    add("--layout", choices=LAYOUTS, help=tr("whether rows hold counts, or each is one person"))
    add(
        "--levels",
        choices=LEVELS,
        help=tr("of rows that may be the total of others: use those alone, or add up all"),
    )
    add("--weeks", choices=WEEKS, help=tr("how the weeks of a year are numbered"))
    add("--calendar", choices=CALENDARS, help=tr("the calendar of the file's dates"))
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
    add(
        "--full",
        action=BooleanOptionalAction,
        help=tr("report every table and figure, and unusable fits too"),
    )
    add(
        "--report-greyscale", action=BooleanOptionalAction, help=tr("write the report in greyscale")
    )
    repeated = parser.add_repeated
    repeated("--include", "KEY", str, tr("put this table or figure in the report, before the rest"))
    repeated("--exclude", "KEY", str, tr("leave this table or figure out of the report"))
    repeated("--caption", "KEY=TEXT", pair, tr("the caption of a table or figure in the report"))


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
    add("--seed", type=int, default=1, help=tr("fixes every random number (default 1)"))
    add_plot_options(parser)


def _places(pairs: list[tuple[str, str]]) -> dict[str, str]:
    """ "A+B" may follow "A", as when it is added on advice."""
    widened = {(column, name.split(SEVERAL)[0]) for column, name in pairs if SEVERAL in name}
    return by_name(pair for pair in pairs if pair not in widened)


def _read(source: Source, request: DataRequest) -> tuple[Dataset, str]:
    """With advice: the other readings, and the remedies. A question has it as its note."""
    weighing = weigh(source, request)
    candidates = on_offer(source, request, weighing)
    others = offer(candidates, request) if candidates else ""
    is_misspelt = weighing.problem and weighing.problem.code in ("unknown_column", "unknown_place")
    if is_misspelt and source.encoding:
        others = tr("If the names look garbled, give the file's code page with --encoding.")
    data = weighing.taken(others)
    return data, "\n".join(filter(None, (others, remedies(data))))


def _choices(arguments: Namespace) -> dict[str, Any]:
    """The fields of a request that the options give."""
    columns = (ColumnChoice.parse(*choice) for choice in arguments.column)
    given = {
        "time": arguments.time,
        "where": _places(arguments.where),
        "columns": tuple({(c.role, c.column): c for c in columns}.values()),
        "by": arguments.by,
        "layout": arguments.layout,
        "levels": arguments.levels,
        "weeks": arguments.weeks,
        "calendar": arguments.calendar,
        "first": arguments.first,
        "last": arguments.last,
        "incomplete": arguments.incomplete,
        "reported": arguments.reported,
        "time_unit": arguments.time_unit,
        "date_order": arguments.date_order,
        "decimal": {"point": ".", "comma": ","}.get(arguments.decimal),
        "steps": tuple(arguments.clean),
    }
    return {name: value for name, value in given.items() if value not in (None, (), {})}


def reads_data(arguments: Namespace) -> bool:
    """Whether any option says how to read data."""
    return bool(_choices(arguments))


def _in_files(arguments: Namespace) -> Outbreak:
    """Opened, but not yet read."""
    example = examples().get(arguments.example)
    source = open_example(example) if example else open_files(arguments.files, arguments.sheet)
    reading = Reading(source, example.request if example else DataRequest(), None, example)
    return Outbreak(1, reading.name, reading)


def _in_project(arguments: Namespace) -> Outbreak:
    path = Path(arguments.files[0])
    is_updated = arguments.project and is_same_file(path, arguments.project)
    outbreaks = open_project(path, is_input=not is_updated).outbreaks
    protect(digests=outbreaks.digests)
    if arguments.outbreak is None and len(outbreaks.items) != 1:
        raise InputError(
            "which_outbreak",
            "“{name}” holds {count} outbreaks: {names}.",
            name=path.name,
            count=len(outbreaks.items),
            names=listing(one.name for one in outbreaks.items) or "–",
        )
    return outbreaks.named(arguments.outbreak) if arguments.outbreak else outbreaks.items[0]


def _is_saved(arguments: Namespace) -> bool:
    return len(arguments.files) == 1 and is_project(Path(arguments.files[0]))


def requested_outbreak(arguments: Namespace, model: Model | None) -> tuple[Outbreak, DataRequest]:
    """As it was opened, and its request with any options for reading in place of its own."""
    if bool(arguments.files) == bool(arguments.example):
        raise InputError("no_files", "Give either data files or --example.")
    outbreak = (_in_project if _is_saved(arguments) else _in_files)(arguments)
    request = replace(outbreak.reading.request, **_choices(arguments))
    request = request.for_model(model) if model else request
    has_own_columns = any(name_and_group(one.role)[1] is not None for one in request.columns or ())
    if model and model.groups and not has_own_columns:
        # Ages without breaks take the data's own, so any age bands will do.
        wanted = None if model.groups.is_shipped else model.groups
        request = replace(request, by=group_column(outbreak.reading.source, request, wanted))
    return outbreak, request


def _read_outbreak(arguments: Namespace, model: Model | None) -> Outbreak:
    outbreak, request = requested_outbreak(arguments, model)
    opened = outbreak.reading
    if opened.data and request == opened.request:
        return outbreak
    data, arguments.advice = _read(opened.source, request)
    reading = replace(opened, request=request, data=data)
    if _is_saved(arguments):
        return Outbreaks((outbreak,)).reread(outbreak, reading).items[0]
    name = free_name(arguments.outbreak or "", ())
    return Outbreak(1, name or reading.name, reading, waves=reading.waves, is_named=bool(name))


def read_data(arguments: Namespace, model: Model | None = None) -> Dataset:
    """With a model, the series that it names are read as it counts them."""
    outbreak = _read_outbreak(arguments, model)
    data = outbreak.data
    assert data
    if arguments.keep_all_columns:
        outbreak = replace(outbreak, keeps_all_columns=True)
    size = by_name(getattr(arguments, "set", ())).get(POPULATION)
    is_assumed = any(note.code == NATIONAL_POPULATION for note in data.notes)
    if size and (data.population is None or is_assumed):
        outbreak = replace(outbreak, population=size)
    if size and is_assumed:
        data = data.about(data.name, None)  # The user's own figure is the only one.
    arguments.outbreak_read = outbreak  # For --project and --waves.
    if is_watched():
        tell(reading_sentence(data))
    else:  # It waits for the result, so that a program gets one message from a failure.
        arguments.statement = reading_sentence(data)
    return data


def add_waves(parser: Parser) -> None:
    parser.add_argument(
        "--waves", metavar="auto|T,T,…", help=tr("when the waves start (default auto)")
    )


def given_waves(arguments: Namespace, data: Dataset) -> tuple[float, ...] | None:
    return None if arguments.waves is None else parse_times(arguments.waves, data.calendar)


def waves_of(arguments: Namespace, data: Dataset) -> tuple[float, ...] | None:
    """Those given, or else those of the project's outbreak."""
    outbreak: Outbreak = arguments.outbreak_read
    if arguments.waves is None:
        return outbreak.waves_in_data
    waves = given_waves(arguments, data)
    arguments.outbreak_read = outbreak.knowing(waves=waves)
    return waves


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
