"""`epigui rates`."""

from argparse import Namespace
from dataclasses import replace
from functools import partial

from epigui.cli.each import add_each_options, is_for_each, run_for_each
from epigui.cli.knowledge import add_knowledge_options, knowledge_for_outbreak
from epigui.cli.options import (
    add_data_options,
    add_ledger_options,
    add_output_options,
    add_waves,
    given_waves,
    population,
    read_data,
    waves_of,
)
from epigui.cli.output import TerminalProgress, deliver
from epigui.cli.parsing import Parser
from epigui.cli.rt import add_serial_options, serial_interval
from epigui.core.base.messages import tr
from epigui.core.data.dataset import Dataset
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.monitoring.spec import AVERAGES, MonitorSpec
from epigui.core.run import run
from epigui.report.results.monitor import monitor_json
from epigui.report.writers.text_writer import document_text


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add_data_options(parser)
    add_each_options(parser)
    add_waves(parser)
    add_knowledge_options(parser)
    add_ledger_options(parser)
    add("--efficacy", type=float, default=0.9, metavar="E", help=tr("of a vaccine (default 0.9)"))
    add("--average", choices=AVERAGES, default="mean", help=tr("of a wave's days (default mean)"))
    add(
        "--same-day",
        action="store_true",
        help=tr("divide recoveries and deaths by that day's active cases"),
    )
    add_serial_options(parser)
    add_output_options(parser)


def _spec(arguments: Namespace, data: Dataset, knowledge: Knowledge | None) -> MonitorSpec:
    return MonitorSpec(
        data,
        given_waves(arguments, data),
        population(arguments),
        arguments.infectious_period,
        arguments.efficacy,
        arguments.average,
        arguments.same_day,
        serial_interval(arguments),
        arguments.window,
        arguments.seed,
        arguments.noise,
        knowledge,
    )


def execute(arguments: Namespace) -> None:
    if is_for_each(arguments):
        run_for_each(arguments, partial(_spec, arguments), document_text)
        return
    data = read_data(arguments)
    spec = _spec(arguments, data, knowledge_for_outbreak(arguments))
    spec = replace(spec, waves=waves_of(arguments, data))
    with TerminalProgress() as progress:
        result = run(spec, progress)
    deliver(arguments, result, document_text, monitor_json(result))
