"""Skill on JHU's weekly cases, one and two weeks ahead; and speed."""

import time
from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy.stats import gmean

from epigui.core.data.reader import read
from epigui.core.data.request import DataRequest
from epigui.core.data.source import open_files
from epigui.core.forecasting.elsewhere import elsewhere_of
from epigui.core.forecasting.forecasters.base import Bench
from epigui.core.forecasting.forecasters.lstm import Lstm
from epigui.core.forecasting.history import History
from epigui.core.forecasting.spec import BacktestSpec, ForecastSettings, ForecastSpec
from epigui.core.run import run
from tests.benchmarks.measuring import Measured
from tests.support import REAL_DATA

# The forecasters' constants were chosen on the development countries: every other country that
# has one row in JHU's file and over 300,000 cases by the end.
REPORTED = (
    "Algeria,Argentina,Belgium,Canada,Colombia,Greece,Hungary,Indonesia,Kenya,Kuwait,Mexico,"
    "Netherlands,Nigeria,Philippines,Portugal,Russia,Saudi Arabia,Tunisia,Ukraine,United Kingdom"
)


def countries(names, last="2021-12-25"):
    source = open_files(sorted((REAL_DATA / "jhu").glob("*.csv")))
    for name in names.split(","):
        yield read(
            source, DataRequest(where={"Country/Region": name}, first="2020-03-08", last=last)
        )


def timed(spec):
    started = time.perf_counter()
    return run(spec), time.perf_counter() - started


def lstm_in_egypt(egypt):
    history, started = History(egypt, ForecastSettings()), time.process_time()
    Bench(history, ForecastSettings(), lambda _: None).get(Lstm)
    yield Measured("Training the LSTM on Egypt", time.process_time() - started, "s", most=0.25)
    seconds = timed(ForecastSpec(egypt, forecaster="lstm"))[1]
    yield Measured("Its forecast, with the check", seconds, "s", most=1)
    for score in run(BacktestSpec(egypt, 14, ("sird", "hybrid", "lstm"))).scores:
        if score.ahead == 0 and score.forecaster != "naive":
            title = f"Egypt's {score.role} by day, {score.forecaster}: relative WIS"
            yield Measured(title, score.relative_wis)
            yield Measured("  95% intervals cover", 100 * score.coverage95, "%")


def measure():
    if not REAL_DATA.is_dir():
        print("  skipped: EPIGUI_TEST_DATA names no folder of public data")
        return
    (egypt,) = countries("Egypt", "2021-08-04")
    yield Measured("A first forecast of Egypt, 28 days", timed(ForecastSpec(egypt))[1], "s", most=1)
    yield Measured("Its daily backtest, 14 days", timed(BacktestSpec(egypt))[1], "s", most=30)
    yield from lstm_in_egypt(egypt)
    scores, slowest = defaultdict(list), 0.0
    for data in countries(REPORTED):
        alone = BacktestSpec(data, 2, ("ensemble",), ForecastSettings(weekly=True))
        result, seconds = timed(replace(alone, forecasters=(), elsewhere=elsewhere_of(data)))
        score = next(s for s in run(alone).scores if s.forecaster == "ensemble")
        scores["ensemble, each country alone"].append((score.relative_wis, 100 * score.coverage95))
        slowest = max(slowest, seconds)
        for score in (s for s in result.scores if (s.role, s.ahead) == ("cases", 0)):
            scores[score.forecaster].append((score.relative_wis, 100 * score.coverage95))
    yield Measured("The slowest country's weekly backtest", slowest, "s", most=30)
    for name, found in scores.items():
        relative, covered = np.transpose(found)
        is_default = name == "ensemble"
        yield Measured(f"{name}: relative WIS", gmean(relative), most=0.66 if is_default else None)
        yield Measured("  95% intervals cover", covered.mean(), "%", *(90, 98) * is_default)
