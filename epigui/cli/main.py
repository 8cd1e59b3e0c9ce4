"""The `epigui` command: the window, or one of the commands."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from epigui.cli.parsing import Parser
from epigui.core.base.direction import undirected
from epigui.core.base.language import demanded, first_known, languages, set_language, system_tags
from epigui.core.base.messages import EpiGUIError, InputError, listing, mark, tr
from epigui.version import __version__

# Each is a module here with `configure(parser)` and `execute(arguments)`.
COMMANDS = {
    "simulate": mark("solve a model and print its trajectory as CSV"),
    "fit": mark("estimate a model's parameters from data"),
    "data": mark("print a file as it is read, and say what needs a look"),
    "describe": mark("summarise counts by wave, and fit laws to them"),
    "rates": mark("daily SIRD rates, and indicators by wave"),
    "rt": mark("the reproduction number over time, as CSV"),
    "forecast": mark("forecast with intervals, as CSV"),
    "backtest": mark("score the forecasters on the past"),
    "study": mark("compare estimators on simulated series"),
    "run": mark("compute a project's results again, and compare them with the saved ones"),
    "lesson": mark("check a lesson and print it as a handout"),
    "self-test": mark("simulate, fit, draw and export, and check that all is right"),
}

# The option that answers an error, by the error's code.
_HINTS = {
    "no_population": "--set N=SIZE, or --free N",
    "several_places": "--where COLUMN=PLACE",
    "several_columns": "--where place=NAME, or --column cases=NAME",
    "no_cases": "--column cases=COLUMN",
    "no_roles": "--column ROLE=COLUMN",
    "repeated_role": "--column ROLE=COLUMN",
    "ambiguous_dates": "--date-order dmy, or --date-order mdy",
    "ambiguous_decimal": "--decimal point, or --decimal comma",
    "all_repeated": "--where COLUMN=VALUE, or --clean duplicates=add",
    "slow_exact": "--method tau-leap, or --force",
    "slow_run": "--force runs them anyway",
    "nobody_infected": "--set I=1, --free I, or --from TIME",
    "no_display": f"{', '.join(COMMANDS)}: see epigui --help",
}


def _add_language(parser: Parser) -> None:
    parser.add_argument("--language", choices=languages(), help=tr("default: that of the system"))


def _asked_language(arguments: Sequence[str]) -> list[str]:
    """Read before the other options, whose help and errors are in it."""
    early = Parser(prog="epigui", add_help=False)
    _add_language(early)
    return [early.parse_known_args(arguments)[0].language or "", *demanded()]


def _overview() -> Parser:
    parser = Parser(
        prog="epigui",
        usage="epigui [FILE ...]\n       epigui COMMAND [options]",
        description=tr(
            "Simulate epidemics and fit them to data. With no command, open the window."
        ),
        epilog=tr("commands (epigui COMMAND --help says more):")
        + "".join(f"\n  {name:11}{tr(text)}" for name, text in COMMANDS.items()),
    )
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help=tr("a project, a lesson or data to open in the window"),
    )
    _add_language(parser)
    parser.add_argument("--version", action="version", version=f"EpiGUI {__version__}")
    return parser


def _dispatch(arguments: Sequence[str]) -> int:
    asked = _asked_language(arguments)
    set_language(first_known([*asked, *system_tags()]))
    if arguments and arguments[0] in COMMANDS:
        command = import_module("epigui.cli." + arguments[0].replace("-", "_"))
        parser = Parser(prog=f"epigui {arguments[0]}", description=tr(COMMANDS[arguments[0]]))
        command.configure(parser)
        _add_language(parser)
        return command.execute(parser.parse_intermixed_args(arguments[1:])) or 0
    if arguments and not arguments[0].startswith("-") and not Path(arguments[0]).exists():
        raise InputError(
            "unknown_command",
            "“{name}” is neither a file nor a command. The commands are: {known}.",
            name=arguments[0],
            known=listing(COMMANDS),
        )
    files = _overview().parse_args(arguments).files
    from epigui.gui.shell.desktop import check_desktop

    check_desktop()
    from epigui.gui.shell.application import run_window

    return run_window([Path(file) for file in files], asked)


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows would use a code page without β.
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        status = _dispatch(sys.argv[1:] if arguments is None else arguments)
        if sys.stdout:
            sys.stdout.flush()
    except EpiGUIError as error:
        hint = f" ({_HINTS[error.code]})" if error.code in _HINTS else ""
        print(undirected(f"{tr('error')}: {error}{hint}"), file=sys.stderr)
        return 2
    except BrokenPipeError:  # As with `epigui … | head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    return status
