"""The counterparts of the tables and figures of Sarhan, Abdel-Aty and Shehab El-Din."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from epigui.core.base.messages import listing, mark, number, tr
from epigui.core.data.dataset import Dataset, role_title
from epigui.core.monitoring.spec import AVERAGES, Monitor
from epigui.core.replication.spec import ALL, Counterpart, Replication
from epigui.report.blocks import Layer, Table, Value
from epigui.report.palette import colour_of
from epigui.report.results.data import over_time
from epigui.report.results.replications.exhibits import (
    OURS,
    Findings,
    PaperExhibit,
    exhibit,
    figure_label,
    stacked_table,
    table_label,
)

_SERIES = ("cases", "recovered", "deaths")
_SOURCES = {
    "actual": mark("Observed"),
    "sird": mark("SIRD"),
    "mlp": mark("Network"),
    "naive": mark("Naive"),
}
_STATISTICS = {
    "mean": mark("Mean"),
    "median": mark("Median"),
    "max": mark("Maximum"),
    "min": mark("Minimum"),
    "sd": mark("SD"),
    "sum": mark("Sum"),
}
_INDICATORS = {
    "beta": "β",
    "gamma": "γ",
    "mu": "μ",
    "removal": "γ + μ",
    "growth": "λ",
    "doubling_time": mark("Doubling (days)"),
    "R0": "R₀",
    "herd_immunity": "HIT (%)",
    "overshoot": "OV (%)",
}
_PEAKS = {
    "peak": mark("Largest daily rise"),
    "date": mark("Date"),
    "active": mark("Most active cases"),
    "active_date": mark("Date"),
    "last": mark("Active at the end"),
}
_SCORES = {
    "r2": "R²",
    "r": "r",
    "mse": "MSE",
    "rmse": "RMSE",
    "mae": "MAE",
    "mape": "MAPE (%)",
    "test_r2": mark("R² on test days"),
}
# Each symbol, the paper's own for it, and its meaning.
_SYMBOLS = (
    ("S", "S", mark("Susceptible")),
    ("I", "I", mark("Active cases")),
    ("R", "R", mark("Recovered")),
    ("D", "D", mark("Deaths")),
    ("N", "N", mark("Population")),
    ("β", "α", mark("Transmission rate")),
    ("γ + μ", "β", mark("Removal rate")),
    ("γ", "γ", mark("Recovery rate")),
    ("μ", "μ", mark("Death rate")),
    ("λ", "λ", mark("Growth rate, β − γ − μ")),
    ("R₀", "R₀", mark("Reproduction number, β/(γ + μ)")),
    ("HIT", "HIT", mark("Herd-immunity threshold, 1 − 1/R₀")),
    ("Vc", "Vc", mark("Share to vaccinate, HIT over the vaccine's efficacy")),
    ("OV", "OV", mark("Overshoot, the share infected beyond HIT")),
)
# The number of the paper's table, its topic, its caption and the remark.
_SUMMARIES = (
    (
        2,
        mark("Daily counts"),
        mark("Daily cases, recoveries and deaths, by wave"),
        mark(
            "The first two waves agree closely (the printed 6,353 deaths seem a misprint for "
            "6,535); later ones differ because the paper joins several sources up to 2023-04-30, "
            "and our source ends on 2023-03-09. The printed mean and median of recoveries seem to "
            "have changed places in waves 2 and 3 and for all waves: in wave 2, 52,111 over 130 "
            "days is a mean of 400.85."
        ),
    ),
    (
        4,
        mark("SIRD's estimates"),
        mark("Daily counts as the SIRD model estimates them a day ahead, by wave"),
        mark(
            "The paper's recursion seems to have misprinted signs and indices, so we take the "
            "model's Euler step at the latest rates."
        ),
    ),
    (
        5,
        mark("The network's estimates"),
        mark("Daily counts as the neural network estimates them a day ahead, by wave"),
        mark(
            "The paper does not give its network's size or training days, so ours is another "
            "network of the same design. By the printed sums, its means and medians seem to have "
            "changed places in waves 2 and 3, and for the recoveries of wave 4."
        ),
    ),
)


def _translated(titles: Mapping[str, str]) -> dict[str, str]:
    return {key: tr(title) for key, title in titles.items()}


def _wave_title(wave: str) -> str:
    return tr("All") if wave == ALL else wave


def _by_wave(
    result: Replication,
    table: str,
    title: str,
    columns: Mapping[str, str],
    note: str = "",
    part: tuple[str, Callable[[str], str]] | None = None,
    digits: int = 4,
) -> Table:
    """`part` is the header and the titles of what tells a wave's rows apart."""

    def labels(row: str) -> Sequence[str]:
        wave, _, rest = row.partition(" ")
        return (_wave_title(wave), part[1](rest)) if part else (_wave_title(wave),)

    def rounded(one: Counterpart) -> Value:
        return number(one.value, digits) if isinstance(one.value, float) else one.value

    own = [one for one in result.counterparts if one.table == table and one.is_partial]
    notes = [note]
    if any(one.value is not None for one in own):
        notes.append(tr("† From only those days of the period that have the counts needed."))
    if own:
        notes.append(tr("A dash stands where missing counts leave nothing to compute."))
    headers = (tr("Wave"), part[0]) if part else (tr("Wave"),)
    note = " ".join(filter(None, notes))
    return stacked_table(result, table, title, headers, labels, _translated(columns), note, rounded)


def _symbols(result: Replication) -> PaperExhibit:
    title = tr("Variables and parameters of the SIRD model")
    table = Table(title, (tr("Symbol"), tr("Meaning")), [(s, tr(m)) for s, _, m in _SYMBOLS])
    if result.has_printed:
        rows = [(printed, ours, tr(meaning)) for ours, printed, meaning in _SYMBOLS]
        table = Table(title, (tr("Printed"), OURS, tr("Meaning")), rows)
    remark = tr("Only two letters differ: the paper's α is our β, and its β is our γ + μ.")
    return exhibit(result, "table-1", table_label(1), tr("Symbols"), table, remark)


def _summary_tables(result: Replication, monitor: Monitor) -> list[PaperExhibit]:
    data, exhibits = monitor.spec.data, []
    starts = listing((data.time_text(wave.first) for wave in monitor.waves), len(monitor.waves))
    note = tr("The waves start on {dates}.").format(dates=starts)
    for place, topic, title, remark in _SUMMARIES:
        key = f"table-{place}"
        table = _by_wave(result, key, tr(title), _STATISTICS, note, (tr("Series"), role_title))
        exhibits.append(exhibit(result, key, table_label(place), tr(topic), table, tr(remark)))
    return exhibits


def _rates(result: Replication) -> list[PaperExhibit]:
    note = tr(
        "The paper calls the doubling time, ln 2/λ, the epidemic's time. R₀ is here a wave's mean "
        "effective R. HIT is the herd-immunity threshold, and OV the overshoot beyond it."
    )
    withheld = ""
    if any(warning.code == "few_recoveries" for warning in result.warnings):
        withheld = " " + tr(
            "Where too few recoveries were reported, the rates are too low, and what would follow "
            "from them is withheld."
        )
    title = tr("Mean daily rates of the SIRD model and what follows from them, by wave")
    table = _by_wave(result, "table-3", title, _INDICATORS, note + withheld, digits=3)
    remark = tr(
        "The counts are close to the paper's, so the gap probably lies in the active cases that "
        "it divides by and does not print; its rows for wave 2 and for all waves also do not "
        "follow from their own rates."
    )
    title = tr("R₀ of each wave under four ways of averaging the daily rates")
    columns = {**AVERAGES, "same_day": mark("Mean, by the same day's active cases")}
    note = tr(
        "A few days with few active cases can dominate a mean of daily rates. The ratio of sums is "
        "Σ cases / Σ (I S/N) over Σ (recoveries + deaths) / Σ I, with S and I of the day before."
    )
    averages = _by_wave(result, "averages", title, columns, note + withheld, digits=3)
    choice = tr("The last column divides recoveries and deaths as the paper does.")
    return [
        exhibit(result, "table-3", table_label(3), tr("Rates and indicators"), table, remark),
        exhibit(result, "averages", "", tr("R₀ by other averages"), averages, choice),
    ]


def _totals(result: Replication, data: Dataset) -> list[PaperExhibit]:
    captions = {
        "actual": (tr("Observed totals"), tr("Running totals of cases, recoveries and deaths")),
        "sird": (
            tr("SIRD's totals"),
            tr("Running totals of the SIRD model's estimates a day ahead"),
        ),
        "mlp": (
            tr("The network's totals"),
            tr("Running totals of the neural network's estimates a day ahead"),
        ),
    }
    remark = tr(
        "The paper's curves go on to April 2023; ours end where the counts that they need end."
    )
    observed, exhibits = result.curves["total_actual"], []
    for place, (source, (topic, caption)) in enumerate(captions.items(), start=1):
        totals, layers = result.curves[f"total_{source}"], []
        names = tr("Cases"), role_title("recovered"), role_title("deaths")
        for column, (role, name) in enumerate(zip(_SERIES, names, strict=True), start=1):
            days = ~np.isnan(totals[:, column])
            times = totals[days, 0]
            layers.append(Layer("line", times, totals[days, column], colour_of(role), name))
            if source != "actual":
                label = tr("Observed") if role == _SERIES[-1] else ""  # Last in the legend.
                layers.append(Layer("dashed", times, observed[days, column], "ink", label))
        figure = over_time(data, caption, tr("People"), layers)
        key = f"figure-{place}"
        exhibits.append(exhibit(result, key, figure_label(place), topic, figure, remark))
    return exhibits


def _active_cases(result: Replication, data: Dataset) -> PaperExhibit:
    layers = []
    for source, colour in (("actual", "ink"), ("sird", "blue"), ("mlp", "orange")):
        times, *_, active = result.curves[f"total_{source}"].T
        days, kind = ~np.isnan(active), "line" if source == "actual" else "dashed"
        layers.append(Layer(kind, times[days], active[days], colour, tr(_SOURCES[source])))
    title = tr("Active cases as observed, and as each model estimates them a day ahead")
    figure = over_time(data, title, tr("Active cases"), layers)
    remark = tr("Active cases need recoveries, so our curves end on 2021-08-04.")
    return exhibit(result, "figure-4", figure_label(4), tr("Active cases"), figure, remark)


def _peaks(result: Replication) -> PaperExhibit:
    note = tr(
        "A day's rise is its cases less its recoveries and deaths. A model's active cases are "
        "those observed the day before plus its estimated rise, since a sum of its rises drifts."
    )
    title = tr("Peaks of the active cases and of their daily rise, observed and estimated")
    part = tr("Counts"), lambda source: tr(_SOURCES[source])
    table = _by_wave(result, "table-6", title, _PEAKS, note, part)
    remark = tr(
        "What the paper calls the peak of active cases is their largest rise in one day, so we "
        "give both; the later waves differ with the sources. Its totals are for April 2023, and "
        "add up each model's estimates."
    )
    return exhibit(result, "table-6", table_label(6), tr("Peaks"), table, remark)


def _accuracy(result: Replication, data: Dataset) -> PaperExhibit:
    def labels(row: str) -> Sequence[str]:
        role, source = row.split()
        return role_title(role), tr(_SOURCES[source])

    def rounded(one: Counterpart) -> Value:
        if isinstance(one.value, float) and one.column in ("r2", "r", "test_r2"):
            return f"{one.value:.3f}"
        return one.value

    test_days = result.curves["test_days"]
    note = tr(
        "R² and r are of the training days, and the errors of the {count} test days from {first} "
        "to {last}. The naive forecast repeats the day before."
    ).format(
        count=len(test_days), first=data.time_text(test_days[0]), last=data.time_text(test_days[-1])
    )
    title = tr("Accuracy a day ahead of the SIRD model, the neural network and the naive forecast")
    headers = tr("Series"), tr("Model")
    table = stacked_table(
        result, "table-7", title, headers, labels, _translated(_SCORES), note, rounded
    )
    remark = tr(
        "The paper's period includes 2022, when cases came in weekly batches, and its errors seem "
        "to be on other scales than counts, since some of its MAEs exceed their RMSE."
    )
    return exhibit(result, "table-7", table_label(7), tr("Accuracy"), table, remark)


def _summary(result: Replication) -> str:
    def scores(column: str, style: Callable[[float | None], str]) -> dict[str, str]:
        sources = "sird", "mlp", "naive"
        return {name: style(result.ours("table-7", f"cases {name}", column)) for name in sources}

    fitted = tr(
        "For new cases a day ahead, R² on the training days is {mlp} for the neural network, "
        "{sird} for the SIRD model, and {naive} for simply repeating the day before."
    ).format(**scores("r2", lambda value: "–" if value is None else f"{value:.3f}"))
    tested = tr("On later days their RMSEs are {mlp}, {sird} and {naive}.")
    sentences = [fitted, tested.format(**scores("rmse", number))]
    if result.has_printed:
        sentences.append(tr("The paper prints an R² of 0.98 for its network, and 0.75 for SIRD."))
    return " ".join(sentences)


def findings(result: Replication) -> Findings:
    monitor = result.monitor
    assert monitor
    data = monitor.spec.data
    method = tr(
        "Each day's γ and μ were found by dividing its recoveries and deaths by the active cases "
        "I of the day before, and β by dividing its cases by I S/N, where S/N is the share of the "
        "population not yet reported as cases. They were averaged by wave. The SIRD model "
        "estimated each day by one Euler step at the latest rates. One perceptron with 16 hidden "
        "units estimated the three standardised series from their values of the day before. It was "
        "trained for 500 epochs on the first 80% of the days with all three counts, and tested on "
        "the rest."
    )
    observed, *estimated = _summary_tables(result, monitor)
    indicators, averages = _rates(result)
    exhibits = (
        _symbols(result),
        observed,
        indicators,
        *estimated,
        *_totals(result, data),
        _active_cases(result, data),
        _peaks(result),
        _accuracy(result, data),
        averages,  # Last, so that a report numbers the others as the paper does.
    )
    return Findings(_summary(result), method, exhibits)
