"""`--hub`: a forecast in the quantile format of the forecast hubs."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path

from epigui.cli.parsing import Parser, by_name
from epigui.core.base.messages import InputError, tr
from epigui.core.data.times import parse_time
from epigui.report.results.hub_format import HubOptions, write_hub_file


def add_hub_options(parser: Parser) -> None:
    add = parser.add_argument
    add("--hub", type=Path, metavar="FILE", help=tr("also write weekly quantiles for a hub"))
    add(
        "--hub-target",
        action="append",
        default=[],
        metavar="[SERIES=]NAME",
        help=tr("write only this series (default: the first), under this name"),
    )
    add("--hub-date", metavar="DATE", help=tr("the reference date, whose week is horizon 0"))
    add("--hub-location", metavar="TEXT", help=tr("in place of the name of the data"))


def hub_writers(arguments: Namespace) -> list[Callable[[object], None]]:
    """Each is given the result. The options are checked now, before the work."""
    named = (text.rpartition("=")[::2] for text in arguments.hub_target)
    options = HubOptions(by_name(named), arguments.hub_date, arguments.hub_location)
    if arguments.hub is None:
        if options != HubOptions():
            raise InputError("usage", "--hub-target, --hub-date and --hub-location need --hub.")
        return []
    if options.reference_date is not None:
        parse_time(options.reference_date, True)
    return [partial(write_hub_file, path=arguments.hub, options=options)]
