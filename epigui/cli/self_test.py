"""`epigui self-test`."""

import tempfile
import time
import traceback
from argparse import Namespace
from importlib import import_module
from pathlib import Path
from typing import Any

from epigui.cli.parsing import Parser
from epigui.cli.streams import print_out
from epigui.core.base.language import ENGLISH, set_language
from epigui.core.base.locations import settings_in
from epigui.core.base.messages import tr
from epigui.core.base.serialise import to_json
from epigui.version import __version__

# Each module in `epigui.selftest`, and its checks. The window comes first, as at a launch.
_CHECKS = {
    "window": ("window", "arabic_window"),
    "science": ("own_model", "chance", "estimators", "network", "study"),
    "files": ("imports", "exports", "arabic_report", "project"),
}


def configure(parser: Parser) -> None:
    names = [name for checks in _CHECKS.values() for name in checks]
    parser.add_argument("--only", choices=names, action="append", help=tr("only this check"))
    parser.add_argument("--json", action="store_true", help=tr("print the result as JSON"))


def _outcome(module: str, name: str, folder: Path) -> dict[str, Any]:
    start = time.perf_counter()
    try:
        found = getattr(import_module(f"epigui.selftest.{module}"), name)(folder) or {}
    except Exception as error:  # Every check is run, and every failure shown.
        traceback.print_exc()
        found = {"error": f"{type(error).__name__}: {error}"}
    return {
        "name": name,
        "passed": "error" not in found,
        "seconds": time.perf_counter() - start,
        **found,
    }


def execute(arguments: Namespace) -> int:
    set_language(ENGLISH)
    outcomes = []
    with (
        tempfile.TemporaryDirectory(prefix="epigui ع ", ignore_cleanup_errors=True) as folder,
        settings_in(Path(folder)),
    ):
        for module, names in _CHECKS.items():
            for name in (n for n in names if not arguments.only or n in arguments.only):
                outcomes.append(outcome := _outcome(module, name, Path(folder)))
                if not arguments.json:
                    verdict = "ok" if outcome["passed"] else f"FAILED  {outcome['error']}"
                    print_out(f"{name:15}{outcome['seconds']:5.1f} s  {verdict}\n")
    if arguments.json:
        print_out(to_json({"version": __version__, "checks": outcomes}) + "\n")
    return int(not all(outcome["passed"] for outcome in outcomes))
