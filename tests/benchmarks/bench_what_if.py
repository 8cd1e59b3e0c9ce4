"""Forecasts from a fit: speed, Italy's hospitals, and the guided fit's skill against naive."""

import tempfile
import time
from dataclasses import replace

import numpy as np
from scipy.stats import gmean

import epigui
from epigui.api.knowing import as_knowledge
from epigui.core.forecasting.fitted.members import guided_quantiles
from epigui.core.forecasting.scores import weighted_interval_score
from epigui.core.forecasting.spec import MEDIAN, ForecastSettings, ForecastSpec, Measure
from epigui.core.models.model import Compartment, Model, Parameter, Transition
from epigui.core.run import run
from tests.benchmarks.bench_forecasts import countries
from tests.benchmarks.bench_window import drive
from tests.benchmarks.measuring import Measured
from tests.support import REAL_DATA

# Outside Europe, and none of the twenty. How fast the member's R settles was chosen on these.
# The others were looked at once, afterwards.
COUNTRIES = "Bangladesh,Chile,India,Iran,Japan,Malaysia,Morocco,Pakistan,South Africa,Egypt"
OTHERS = "Brazil,Guatemala,Israel,Jordan,Lebanon,Nepal,Peru,Thailand,Turkey,US"
RATES = {"beta": 0.4, "alpha": 0.3, "gamma": 0.3, "eta": 0.003, "up": 0.01, "out": 0.08}
WARDS = Model(
    "Wards",
    (
        Compartment("S", role="susceptible"),
        *(Compartment(name, role="infected") for name in "EI"),
        *map(Compartment, "HCR"),
    ),
    tuple(Parameter(*pair) for pair in RATES.items()),
    (
        Transition("infection", "beta * S * I / N", "S", "E"),
        Transition("onset", "alpha * E", "E", "I", "cases"),
        Transition("recovery", "gamma * I", "I", "R"),
        Transition("admission", "eta * I", "I", "H"),
        Transition("worsening", "up * H", "H", "C"),
        Transition("from the ward", "out * H", "H", "R"),
        Transition("from intensive care", "out * C", "C", "R"),
    ),
)


def milliseconds(work):
    """Of the processor's time."""
    started = time.process_time()
    work()
    return 1e3 * (time.process_time() - started)


def speed():
    iraq = epigui.load_example("iraq")
    for is_warm in (False, True):
        fit = epigui.fit(iraq, disease="covid-19")
        spec = ForecastSpec(iraq, 28, "fit", fit=fit)
        first = milliseconds(lambda spec=spec: run(spec))
        if is_warm:
            yield Measured(
                "A first forecast from Iraq's guided fit, 28 days", first, "ms", most=1e3
            )
    sliders = {
        "a cut": lambda share: (Measure(share=share),),
        "a cut, a vaccination and a closure": lambda share: tuple(
            Measure(kind, share) for kind in ("cut", "vaccination", "closure")
        ),
        "a cut from 40 days ago": lambda share: (Measure(share=share, start=iraq.times[-40]),),
    }
    for name, measures in sliders.items():
        specs = [replace(spec, measures=measures(share)) for share in np.linspace(0.1, 0.9, 9)]
        times = [milliseconds(lambda one=one: run(one)) for one in specs]
        yield Measured(f"  again with {name}", np.median(times), "ms", most=100)


def italy():
    """From 2020-11-10, four days into a lockdown that the counts did not show yet."""
    (path,) = (REAL_DATA / "national").glob("dpc*")
    columns = {"cases": "nuovi_positivi", "H": "ricoverati_con_sintomi", "C": "terapia_intensiva"}
    data, later = (
        epigui.read_data(
            path, columns=columns, model=WARDS, first="2020-09-01", last=last, population=6e7
        )
        for last in ("2020-11-10", "2020-12-08")
    )
    plain = {"fixed": {"alpha": 0.3, "gamma": 0.3, "rho": 0.25}}
    fits = {
        "guided": {"disease": "covid-19"},
        "constant transmission": plain,
        "two changes": plain | {"changes": {"beta": ["2020-10-01", "2020-10-25"]}},
    }
    yield Measured("Italy's ward beds on 2020-11-10", data["H"][-1])
    yield Measured("  four weeks later", later["H"][-1])
    for name, options in fits.items():
        result = epigui.forecast(epigui.fit(data, WARDS, **options), 28)
        beds = next(fan for fan in result.fans if fan.role == "H").quantiles
        jump = 100 * (beds[MEDIAN, 0] / later["H"][-28] - 1)
        yield Measured(f"  {name}: the next day's median is off by", jump, "%", -5, 5)
        for part, level in (("median", MEDIAN), ("2.5%", 0), ("97.5%", -1)):
            yield Measured(f"    after four weeks, {part}", beds[level, -1])


def skill(names, every=42):
    """Weekly cases and deaths, one to four weeks ahead, from every sixth Saturday."""
    knowledge, settings = as_knowledge("covid-19", None), ForecastSettings(weekly=True)
    relative, covered, times, missing = {}, {}, [], []
    for data in countries(names):
        scores = {}
        first = data.times[100] + (2 - data.times[100]) % 7
        for origin in np.arange(first, data.times[-29], every):
            started = time.process_time()
            found = guided_quantiles(data, knowledge, origin, 4, True, 1)
            times.append(time.process_time() - started)
            missing.append(found is None)
            naive = run(ForecastSpec(data, 4, "naive", settings, origin, is_checked=False))
            for fan in (fan for fan in naive.fans if fan.role in (found or ())):
                seen, own = fan.past[np.isin(naive.past_times, naive.times)], found[fan.role]
                if np.isfinite(seen).all():
                    pair = [weighted_interval_score(q.T, seen) for q in (own, fan.quantiles)]
                    scores.setdefault(fan.role, []).append(pair)
                    covered.setdefault(fan.role, []).append((own[0] <= seen) & (seen <= own[-1]))
        for role, pairs in scores.items():
            own, naive = np.mean(pairs, axis=0)
            relative.setdefault(role, []).append(own / naive)
    title = f"The ensemble's guided fit in {names.split(',')[0]} and others, one origin"
    yield Measured(title, 1e3 * np.median(times), "ms")
    yield Measured("  cannot be used at", 100 * np.mean(missing), "%")
    for role, ratios in relative.items():
        for week, ratio in enumerate(gmean(ratios), 1):
            yield Measured(f"  {role}: relative WIS in week {week}", ratio)
        yield Measured("    95% intervals cover", 100 * np.mean(covered[role]), "%")


def measure():
    yield from speed()
    with tempfile.TemporaryDirectory() as home:
        frames = drive("what_if", home)["frames"]["cut"]
    yield Measured("A cut's slider to the repainted plot: median", np.median(frames), "ms")
    yield Measured(f"  slowest of {len(frames)}", max(frames), "ms", most=100)
    if not REAL_DATA.is_dir():
        print("  skipped: EPIGUI_TEST_DATA names no folder of public data")
        return
    yield from italy()
    yield from skill(COUNTRIES)
    yield from skill(OTHERS)
