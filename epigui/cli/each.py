"""`--each`: a command's analysis, of every place in a column."""

import logging
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace

from epigui.cli.knowledge import given_knowledge
from epigui.cli.options import requested_outbreak
from epigui.cli.output import TerminalProgress, deliver
from epigui.cli.parsing import Parser, by_name
from epigui.core.base.messages import InputError, tr
from epigui.core.base.progress import Part
from epigui.core.data.dataset import NATIONAL_POPULATION, Dataset
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.models.model import POPULATION, Model
from epigui.core.places.naming import is_same_column
from epigui.core.places.planning import check_shared_facts, spec_for_each
from epigui.core.places.reading import read_places, with_known_populations
from epigui.core.places.spec import SingleSpec
from epigui.core.run import run
from epigui.report.blocks import Document
from epigui.report.results.places_sheets import places_json
from epigui.report.writers.csv_writer import csv_text

_READING = 0.15  # Its share of the progress.


def add_each_options(parser: Parser) -> None:
    add = parser.add_argument
    add("--each", metavar="COLUMN", help=tr("every place in this column, or those of --where"))
    add("--workers", type=int, metavar="W", help=tr("processes (default: one for each core)"))
    add("--scheduler", metavar="ADDRESS", help=tr("run on this Dask scheduler's workers"))


def is_for_each(arguments: Namespace) -> bool:
    if arguments.each is None and (arguments.workers is not None or arguments.scheduler):
        raise InputError("usage", "--workers and --scheduler belong to --each.")
    return arguments.each is not None


def stacked_sheet(document: Document) -> str:
    """What a single run prints, with the place before each row. The summary comes before it."""
    return csv_text(document.sheets[1])


def run_for_each(
    arguments: Namespace,
    spec_of: Callable[[Dataset, Knowledge | None], SingleSpec],
    text: Callable[[Document], str],
    model: Model | None = None,
) -> None:
    """`spec_of` makes the spec of a single run, from a place's data and what is known."""
    if arguments.scheduler:  # Dask logs tracebacks when it is lost; the command says so in a line.
        logging.disable(logging.ERROR)
    pairs, column = arguments.where, arguments.each
    outbreak, request = requested_outbreak(Namespace(**vars(arguments) | {"where": []}), model)
    source = outbreak.reading.source
    wanted = [name for header, name in pairs if is_same_column(source, header, column)]
    if pairs:
        # The column keeps its place among the others, as that orders the name of the data.
        where = ((h, "" if is_same_column(source, h, column) else name) for h, name in pairs)
        request = replace(request, where=by_name(where))
    knowledge = given_knowledge(arguments, outbreak.knowledge)
    with TerminalProgress() as progress:
        places = read_places(source, request, column, wanted, Part(progress, 0, _READING))
        places = with_known_populations(places, request, [outbreak])
        has_size = POPULATION in by_name(getattr(arguments, "set", ()))

        def single_spec(data: Dataset) -> SingleSpec:
            if has_size and any(note.code == NATIONAL_POPULATION for note in data.notes):
                data = data.about(data.name, None)  # The user's own figure is the only one.
            return spec_of(data, knowledge)

        spec = spec_for_each(places, single_spec, arguments.workers, arguments.scheduler)
        check_shared_facts(places, spec)
        result = run(spec, Part(progress, _READING, 1))
    deliver(arguments, result, text, places_json(result) if arguments.json else None)
