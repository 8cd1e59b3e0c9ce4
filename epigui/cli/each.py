"""`--each`: a command's analysis, of every place in a column."""

import logging
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from epigui.cli.knowledge import given_knowledge
from epigui.cli.options import requested_outbreak
from epigui.cli.output import TerminalProgress, deliver
from epigui.cli.parsing import Parser, by_name
from epigui.core.base.messages import InputError, Message, tr
from epigui.core.data.dataset import NATIONAL_POPULATION, Dataset
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.models.model import POPULATION, Model
from epigui.core.places.naming import chosen_places, is_same_column, places_in
from epigui.core.places.planning import check_shared_facts, specs_in_turn
from epigui.core.places.reading import is_at, read_in_turn
from epigui.core.places.spec import SingleSpec
from epigui.report.blocks import Document
from epigui.report.results.places_sheets import places_json
from epigui.report.writers.csv_writer import csv_text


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
    writers: Iterable[Callable[[object], None]] = (),
) -> None:
    """`spec_of` makes the spec of a single run, from a place's data and what is known."""
    from epigui.core.batch.running import PlaceRuns  # Only these commands need it.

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
    names = chosen_places(places_in(source, request, column), wanted)
    has_size = POPULATION in by_name(getattr(arguments, "set", ()))
    populations: list[float | None] = []

    def single_spec(name: str, data: Dataset) -> SingleSpec:
        if outbreak.population and is_at(outbreak, request, column, name):
            data = data.about(data.name, outbreak.population)
        populations.append(data.population)
        if has_size and any(note.code == NATIONAL_POPULATION for note in data.notes):
            data = data.about(data.name, None)  # The user's own figure is the only one.
        return spec_of(data, knowledge)

    def specs() -> Iterator[tuple[str, SingleSpec | Message]]:
        for name, spec in specs_in_turn(read_in_turn(source, request, column, names), single_spec):
            if not isinstance(spec, Message):
                check_shared_facts(spec, populations)
            yield name, spec

    with TerminalProgress() as progress:
        runs = PlaceRuns(len(names), arguments.workers, arguments.scheduler)
        result = runs.run(column, specs(), progress)
    writes = [partial(write, result) for write in writers]
    deliver(arguments, result, text, places_json(result) if arguments.json else None, writes)
