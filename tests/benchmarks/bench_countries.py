"""The default fit of every country in JHU's files to 2020-06-30, as the command makes it."""

import contextlib
import io
import json
import time
from collections import Counter
from unittest.mock import patch

from epigui.cli import main, options
from epigui.core.data.request import DataRequest
from epigui.core.data.source import open_files
from epigui.core.data.survey import survey
from tests.benchmarks.measuring import Measured
from tests.support import REAL_DATA


def outcome(words):
    """A result, a message, or a fault: an unexpected error, or a number that is not finite."""
    printed, said = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(said):
        status = main.main(words)
    if status == 0 and json.loads(printed.getvalue())["loglik"] is not None:
        return "result"
    if status == 2:
        return "message"
    print(f"  {words[-7:]}: {said.getvalue().splitlines()[-1]}")
    return "fault"


def measure():
    files = sorted((REAL_DATA / "jhu").glob("*.csv"))
    if not files:
        print("  Skipped: the public data files are absent.")
        return
    source = open_files(files)
    countries = survey(source, DataRequest()).places
    with patch.object(options, "open_files", lambda *_: source):  # They are parsed once.
        for model in ("sir", "seir", "sird"):
            started, counts = time.perf_counter(), Counter()
            for country in countries:
                choices = ["--where", f"Country/Region={country}", "--to", "2020-06-30"]
                counts[
                    outcome(["fit", *map(str, files), *choices, "--model", model, "--json"])
                ] += 1
            name = f"{model.upper()}, {len(countries)} countries"
            yield Measured(f"{name}: results", counts["result"])
            yield Measured(f"{name}: messages", counts["message"])
            yield Measured(f"{name}: unexpected errors", counts["fault"], most=0)
            yield Measured(f"{name}: time", time.perf_counter() - started, "s")
