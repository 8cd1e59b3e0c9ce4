"""The `epigui` command: the window, or one of the commands."""

import io
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType

from epigui.cli.parsing import Parser
from epigui.cli.streams import print_error
from epigui.core.base.encoding import reading_as
from epigui.core.base.language import demanded, first_known, languages, set_language, system_tags
from epigui.core.base.log import log_failure, log_path
from epigui.core.base.messages import EpiGUIError, InputError, listing, mark, tr
from epigui.core.base.outputs import protecting_inputs
from epigui.version import __version__

# Each is a module here with `configure(parser)` and `execute(arguments)`.
COMMANDS = {
    "simulate": mark("solve a model and print its trajectory as CSV"),
    "fit": mark("estimate a model's parameters from data"),
    "data": mark("print a file as it is read, and say what needs a look"),
    "describe": mark("summarise counts by wave, and fit distributions to them"),
    "rates": mark("daily SIRD rates, and indicators by wave"),
    "rt": mark("the reproduction number over time, as CSV"),
    "forecast": mark("forecast with intervals, as CSV"),
    "backtest": mark("score the forecasters on the past"),
    "study": mark("compare estimators on simulated series"),
    "replicate": mark("set a paper's tables beside ours, or run its analysis on your data"),
    "run": mark("compute a project's results again, and compare them with the saved ones"),
    "project": mark("list a project's outbreaks and results, or strip its line lists"),
    "lesson": mark("print a lesson, copy it for students, or mark their hand-ins"),
    "self-test": mark("simulate, fit, draw and export, and check that all is right"),
}

_READ_NO_TEXT = ("run", "project", "self-test")

# The option that answers an error, by the error's code.
_HINTS = {
    "no_population": "--set N=SIZE, or --free N",
    "needs_population": "--set N=SIZE",
    "needs_disease": "--disease NAME",
    "lacks_series": "--column ROLE=COLUMN",
    "several_places": "--where COLUMN=PLACE",
    "which_layout": "--layout counts, or --layout list",
    "undated_list": "--time COLUMN --layout list",
    "several_columns": "--where place=NAME, or --column cases=NAME",
    "which_outbreak": "--outbreak NAME",
    "no_cases": "--column cases=COLUMN",
    "no_roles": "--column ROLE=COLUMN",
    "repeated_role": "--column ROLE=COLUMN",
    "ambiguous_dates": "--date-order dmy, or --date-order mdy",
    "ambiguous_decimal": "--decimal point, or --decimal comma",
    "all_repeated": "--where COLUMN=VALUE, or --clean duplicates=add",
    "which_reported": "--reported COLUMN",
    "slow_exact": "--method tau-leap, or --force",
    "slow_run": "--force runs them anyway",
    "nobody_infected": "--set I=1, --free I, or --from TIME",
    "flow_as_current": "--column ROLE=COLUMN:new, or :total",
    "no_display": f"{', '.join(COMMANDS)}: see epigui --help",
}


def _add_language(parser: Parser) -> None:
    parser.add_argument("--language", choices=languages(), help=tr("default: that of the system"))


def _asked_language(arguments: Sequence[str]) -> list[str]:
    """Read before the other options, whose help and errors are in it."""
    early = Parser(prog="epigui", add_help=False)
    _add_language(early)
    return [early.parse_known_args(arguments)[0].language or "", *demanded()]


def _add_encoding(parser: Parser) -> None:
    parser.add_argument(
        "--encoding",
        metavar="NAME",
        help=tr("of files that are not Unicode, such as windows-1256 (default: guessed)"),
    )


def _asked_encoding(words: Sequence[str], command: str) -> str | None:
    """Read before the other options, some of which read their files as they are parsed."""
    early = Parser(prog=command, add_help=False)
    _add_encoding(early)
    encoding: str | None = early.parse_known_args(words)[0].encoding
    return encoding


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


def _execute(command: ModuleType, parser: Parser, words: Sequence[str]) -> int:
    from epigui.cli.output import check_planned_outputs  # The window starts without it.

    with protecting_inputs(), reading_as(_asked_encoding(words, parser.prog)):
        arguments = parser.parse_intermixed_args(words)
        check_planned_outputs(arguments)
        return command.execute(arguments) or 0


def _dispatch(arguments: Sequence[str]) -> int:
    asked = _asked_language(arguments)
    set_language(first_known([*asked, *system_tags()]))
    if arguments and arguments[0] in COMMANDS:
        command = import_module("epigui.cli." + arguments[0].replace("-", "_"))
        parser = Parser(prog=f"epigui {arguments[0]}", description=tr(COMMANDS[arguments[0]]))
        command.configure(parser)
        if arguments[0] not in _READ_NO_TEXT:
            _add_encoding(parser)
        _add_language(parser)
        return _execute(command, parser, arguments[1:])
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


def _last_resort(error: Exception) -> str:
    """One line for the user; the traceback goes to the log."""
    cause = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(":.")[:300]
    if isinstance(error, MemoryError):
        text = tr("There is not enough memory for this work ({cause}).")
    else:
        text = tr("The command failed unexpectedly ({cause}).")
    text = text.format(cause=cause)
    if log_failure(error):
        text += " " + tr("The details are in {path}.").format(path=log_path())
    return text


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows would use a code page without β.
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        return _dispatch(sys.argv[1:] if arguments is None else arguments)
    except EpiGUIError as error:
        notes = getattr(error, "__notes__", [])
        hint = f" ({_HINTS[error.code]})" if error.code in _HINTS else ""
        print_error("\n".join([f"{tr('error')}: {error}{hint}", *notes]))
        return 2
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        print_error(f"{tr('error')}: {_last_resort(error)}")
        return 1
