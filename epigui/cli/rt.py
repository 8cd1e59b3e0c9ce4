"""`epigui rt`."""

from argparse import Namespace
from functools import partial
from pathlib import Path

from epigui.cli.each import add_each_options, is_for_each, run_for_each, stacked_sheet
from epigui.cli.knowledge import add_knowledge_options, knowledge_for_outbreak
from epigui.cli.options import add_data_options, add_output_options, read_data
from epigui.cli.output import deliver, first_sheet
from epigui.cli.parsing import Parser
from epigui.core.base.messages import InputError, tr
from epigui.core.data.columns import read_probabilities
from epigui.core.data.dataset import Dataset
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.monitoring.spec import NOISES, RtSpec, SerialInterval
from epigui.core.run import run
from epigui.report.results.monitor import rt_json


def add_serial_options(parser: Parser) -> None:
    add = parser.add_argument
    add("--si-mean", type=float, metavar="M", help=tr("the serial interval's mean, in days"))
    add("--si-sd", type=float, metavar="S", help=tr("its standard deviation"))
    add("--si-file", type=Path, metavar="FILE", help=tr("or its probabilities for days 0, 1, 2, …"))
    add("--window", type=int, default=7, help=tr("the days of each estimate of Rt (default 7)"))
    add(
        "--noise",
        choices=NOISES,
        default=RtSpec.noise,
        help=tr(
            "for Rt's intervals: overdispersed counts (default), or Poisson as in Cori's method"
        ),
    )


def serial_interval(arguments: Namespace) -> SerialInterval | None:
    moments = arguments.si_mean, arguments.si_sd
    if moments == (None, None) and not arguments.si_file:
        return None
    if moments.count(None) != (2 if arguments.si_file else 0):
        raise InputError("usage", "Give either --si-mean and --si-sd, or --si-file.")
    return SerialInterval(
        *moments, read_probabilities(arguments.si_file) if arguments.si_file else ()
    )


def configure(parser: Parser) -> None:
    add_data_options(parser)
    add_each_options(parser)
    add_knowledge_options(parser)
    add_serial_options(parser)
    add_output_options(parser)


def _spec(
    arguments: Namespace, serial: SerialInterval | None, data: Dataset, knowledge: Knowledge | None
) -> RtSpec:
    if not (serial or knowledge):
        raise InputError("usage", "Give --disease, or --si-mean and --si-sd, or --si-file.")
    return RtSpec(data, serial or SerialInterval(), arguments.window, arguments.noise, knowledge)


def execute(arguments: Namespace) -> None:
    spec_of = partial(_spec, arguments, serial_interval(arguments))
    if is_for_each(arguments):
        run_for_each(arguments, spec_of, stacked_sheet)
        return
    data = read_data(arguments)
    result = run(spec_of(data, knowledge_for_outbreak(arguments)))
    deliver(arguments, result, first_sheet, rt_json(result))
