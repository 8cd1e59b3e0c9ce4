"""`epigui describe`."""

from argparse import Namespace

from epigui.cli.options import add_data_options, add_output_options, add_waves, read_data, waves_of
from epigui.cli.output import TerminalProgress, deliver
from epigui.cli.parsing import Parser
from epigui.core.base.messages import tr
from epigui.core.data.cleaning import with_active
from epigui.core.description.spec import DescriptionSpec
from epigui.core.run import run
from epigui.report.results.description import description_json
from epigui.report.writers.text_writer import document_text


def configure(parser: Parser) -> None:
    add_data_options(parser)
    add_waves(parser)
    parser.add_argument(
        "--series",
        metavar="ROLE",
        help=tr("the series for waves, tests and distributions (default cases)"),
    )
    add_output_options(parser)


def execute(arguments: Namespace) -> None:
    data = with_active(read_data(arguments))
    spec = DescriptionSpec(data, waves_of(arguments, data), arguments.series)
    with TerminalProgress() as progress:
        result = run(spec, progress)
    deliver(arguments, result, document_text, description_json(result))
