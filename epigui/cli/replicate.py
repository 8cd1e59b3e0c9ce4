"""`epigui replicate`."""

from argparse import Namespace
from dataclasses import replace

from epigui.cli.knowledge import add_knowledge_options, given_knowledge
from epigui.cli.options import (
    add_data_options,
    add_output_options,
    add_waves,
    population,
    read_data,
    reads_data,
    waves_of,
)
from epigui.cli.output import TerminalProgress, deliver
from epigui.cli.parsing import Parser, named_number
from epigui.core.base.messages import InputError, tr
from epigui.core.outbreak.outbreak import Outbreak
from epigui.core.replication.papers import TITLES, paper_named
from epigui.core.replication.published import spec_for
from epigui.core.replication.spec import PAPER_REPLICATES, QUICK_REPLICATES
from epigui.core.run import run
from epigui.report.results.replications.describing import replication_json
from epigui.report.writers.text_writer import document_text


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("paper", choices=TITLES, help=tr("the paper; with data, its analysis is run on those"))
    add_data_options(parser)
    add_waves(parser)
    add_knowledge_options(parser)
    parser.add_repeated("--set", "N=SIZE", named_number, tr("the population"))
    replicates = tr("of the study: series in each cell (default {quick}; the paper has {full})")
    add(
        "--replicates",
        type=int,
        metavar="R",
        help=replicates.format(quick=QUICK_REPLICATES, full=PAPER_REPLICATES),
    )
    add("--workers", type=int, metavar="W", help=tr("processes (default: one for each core)"))
    add_output_options(parser)


def _outbreak(arguments: Namespace) -> Outbreak | None:
    """The user's, or else the paper's own, with what the options say of it."""
    if not (arguments.files or arguments.example):
        arguments.example = paper_named(arguments.paper).example
    if not (arguments.files or arguments.example):
        facts = arguments.set, arguments.disease, arguments.know, arguments.waves
        if any(facts) or reads_data(arguments):
            raise InputError("no_files", "Give either data files or --example.")
        return None
    waves_of(arguments, read_data(arguments))
    outbreak: Outbreak = arguments.outbreak_read
    if size := population(arguments):
        outbreak = replace(outbreak, population=size)
    if arguments.disease or arguments.know:
        outbreak = outbreak.knowing(knowledge=given_knowledge(arguments, outbreak.disease))
    arguments.outbreak_read = outbreak
    return outbreak


def execute(arguments: Namespace) -> None:
    spec = spec_for(arguments.paper, _outbreak(arguments), arguments.replicates)
    spec = replace(spec, seed=arguments.seed, workers=arguments.workers)
    with TerminalProgress() as progress:
        result = run(spec, progress)
    deliver(arguments, result, document_text, replication_json(result))
