"""The numbers that a forecast leads with, as key figures and tables."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from epigui.core.base.messages import number, tr
from epigui.core.forecasting.spec import MEDIAN, Digest, Fan, Forecast, Range
from epigui.core.monitoring.ledger import days_in_unit
from epigui.report.blocks import Table
from epigui.report.results.forecast_titles import fan_title, forecast_data

_Text = Callable[[float], str]


class LeadingNumber(NamedTuple):
    title: str
    text: str
    detail: str


def under_measures(result: Forecast, fan: Fan) -> tuple[Fan, Fan] | None:
    """Without and with them. For a measure in the past, both begin where it does."""
    if not (what_if := result.what_if):
        return None
    changed = next((one for one in what_if.fans if one.role == fan.role), None)
    without = next((one for one in what_if.baseline if one.role == fan.role), fan)
    return (without, changed) if changed else None


def is_secondary(result: Forecast, fan: Fan) -> bool:
    """The short report has the first series, the deaths, and any series with a capacity."""
    capacity = result.spec.capacity
    if fan is result.fans[0] or (capacity and capacity.role == fan.role):
        return False
    return fan.role != "deaths" or fan.is_assumed or fan.has_unreported


def _amounts(fan: Fan) -> _Text:
    """People are whole, and rates are not."""
    is_small = np.nanmax(np.append(fan.past, fan.quantiles[MEDIAN])) < 100
    is_rate = is_small and np.nansum(np.abs(fan.past - np.round(fan.past))) > 1
    return lambda value: number(value, 3) if is_rate else f"{round(value) + 0:,}"


def probability_text(probability: float | None) -> str:
    """No forecast is certain, and a few hundred paths cannot tell 99% from more."""
    if probability is None:
        return "–"
    if not 0.015 <= probability <= 0.985:
        return tr("under 2%") if probability < 0.5 else tr("over 98%")
    return f"{probability:.0%}"


def _parts(found: Range, text: _Text) -> tuple[str, str]:
    """The median, and the range."""
    beyond = tr("beyond the horizon")
    median, lower, upper = (
        beyond if v is None else text(v) for v in (found.median, found.lower, found.upper)
    )
    if found.lower is not None and found.upper is None:
        return median, tr("{low} or beyond").format(low=lower)
    return median, lower if lower == upper else tr("{low} to {high}").format(low=lower, high=upper)


def _averted(found: Range, text: _Text) -> tuple[str, str]:
    """Where the fit has no uncertainty, every draw averts the same."""
    median, interval = _parts(found, text)
    return median, tr("not known") if found.median and found.lower == found.upper else interval


def _leading(title: str, found: Range, text: _Text) -> LeadingNumber:
    median, interval = _parts(found, text)
    if found.lower == found.upper:
        return LeadingNumber(title, median, tr("no interval"))
    return LeadingNumber(title, median, tr("95%: {interval}").format(interval=interval))


def _whole_title(fan: Fan) -> str:
    return tr("In all") if fan.is_flow else tr("Most at once")


def _passing_detail(result: Forecast, digest: Digest) -> str:
    times, when = digest.passing_time, forecast_data(result).time_text
    if times and times.median is not None:
        return tr("as likely as not by {time}").format(time=when(times.median))
    if times and times.lower is not None and times.lower > result.times[0]:
        return tr("hardly before {time}").format(time=when(times.lower))
    return tr("by {time}").format(time=when(result.times[-1]))


def key_figures(result: Forecast, fan: Fan) -> list[LeadingNumber]:
    """None where the result was saved without them."""
    without, shown = under_measures(result, fan) or (fan, fan)
    if not (shown.digest and without.digest):
        return []
    digest, text = shown.digest, _amounts(fan)
    has_measures = shown is not fan
    if result.what_if and has_measures:
        averted = tr("Averted") if fan.is_flow else tr("Fewer at the peak")
        figures = [
            _leading(tr("Without the measures"), without.digest.whole.value, text),
            _leading(tr("With the measures"), digest.whole.value, text),
            _leading(averted, result.what_if.averted[fan.role], text),
        ]
    else:
        titles = tr("Mean of the next {days} days"), tr("Highest in the next {days} days")
        if fan.is_flow:
            titles = tr("In the next {days} days"), tr("In the next {days} days")
        days = days_in_unit(forecast_data(result))
        periods = {digest.weeks[0]: titles[0], digest.whole: titles[1]}
        figures = [
            _leading(title.format(days=round((one.last - result.origin) * days)), one.value, text)
            for one, title in periods.items()
        ]
        if digest.rise is not None and digest.latest is not None:
            chance, latest = probability_text(digest.rise), _latest(fan, digest.latest)
            figures.append(LeadingNumber(tr("Chance of a rise"), chance, latest))
    if digest.passing is not None:
        chance, detail = probability_text(digest.passing), _passing_detail(result, digest)
        if has_measures:
            detail = tr("{chance} without the measures").format(
                chance=probability_text(without.digest.passing)
            )
        figures.append(LeadingNumber(tr("Chance of passing capacity"), chance, detail))
    return figures


def _latest(fan: Fan, latest: float) -> str:
    text = (
        tr("from {count} in the period before") if fan.is_flow else tr("from {count} at the origin")
    )
    return text.format(count=_amounts(fan)(latest))


def subject_sentence(result: Forecast, fan: Fan) -> str:
    """What the leading numbers are numbers of."""
    name = fan_title(result, fan)
    if not result.what_if:
        return f"{name}."
    when, times = forecast_data(result).time_text, result.what_if.times
    text = (
        tr("{series}, in all from {first} to {last}.")
        if fan.is_flow
        else tr("{series}, at the highest from {first} to {last}.")
    )
    return text.format(series=name, first=when(times[0]), last=when(times[-1]))


def leading_sentence(result: Forecast, fan: Fan) -> str:
    """Empty where the result was saved without its leading numbers."""
    if fan.digest is None:
        return ""
    text, when = _amounts(fan), forecast_data(result).time_text(result.times[-1])
    median, interval = _parts(fan.digest.whole.value, text)
    sentence = (
        tr("{series}: {median} in all are forecast up to {time} (95% range {interval}).")
        if fan.is_flow
        else tr("{series}: the most forecast up to {time} is {median} (95% range {interval}).")
    ).format(series=fan_title(result, fan), time=when, median=median, interval=interval)
    if what_if := result.what_if:
        median, interval = _averted(what_if.averted[fan.role], text)
        effect = (
            tr("Had the measures been taken, there would have been {median} fewer ({interval}).")
            if what_if.is_past
            else tr("With the measures there would be {median} fewer ({interval}).")
        )
        sentence += " " + effect.format(median=median, interval=interval)
    return sentence


def weeks_table(result: Forecast, fan: Fan, is_narrow: bool = False) -> Table | None:
    """A narrow one leaves out the ranges where there are measures to compare."""
    fans = under_measures(result, fan) or (fan,)
    digests, text = [one.digest for one in fans if one.digest], _amounts(fan)
    if not digests:
        return None

    when, parts = forecast_data(result).time_text, 1 if is_narrow and len(digests) > 1 else 2

    def line(title: str, ranges: list[Range]) -> tuple[str, ...]:
        return title, *(part for one in ranges for part in _parts(one, text)[:parts])

    rows = [
        line(when(same[0].last), [period.value for period in same])
        for same in zip(*(digest.weeks for digest in digests), strict=True)
    ]
    rows.append(line(_whole_title(fan), [digest.whole.value for digest in digests]))
    notes = [
        tr("Totals since the row before.") if fan.is_flow else tr("Means since the row before.")
    ]
    columns = [tr("Up to"), tr("Median"), tr("95% range")]
    if result.what_if and len(digests) > 1:
        names = tr("Without the measures"), tr("With the measures")
        columns[1:] = [title for name in names for title in (name, columns[2])[:parts]]
        median, interval = _averted(result.what_if.averted[fan.role], text)
        averted = tr("Averted, compared draw by draw: {median} (95% range {interval}).")
        notes.append(averted.format(median=median, interval=interval))
        notes.append(tr("Medians need not add up, nor subtract."))
    elif digests[0].rise is not None and digests[0].latest is not None:
        chance, latest = probability_text(digests[0].rise), _latest(fan, digests[0].latest)
        notes.append(
            tr("The chance of a rise {latest} is {chance}.").format(latest=latest, chance=chance)
        )
    if (capacity := result.spec.capacity) and capacity.role == fan.role:
        chances = [f"{probability_text(d.passing)} ({_passing_detail(result, d)})" for d in digests]
        sentence = tr("The chance of passing {capacity} is {chance}.")
        if len(chances) > 1:
            sentence = tr(
                "The chance of passing {capacity} is {chance} without the measures, and {other} "
                "with them."
            )
        level = number(capacity.level)
        notes.append(sentence.format(capacity=level, chance=chances[0], other=chances[-1]))
    numeric = tuple(range(1, len(columns)))
    name = fan_title(result, fan)
    caption = tr("{series}: median and 95% range for each period").format(series=name)
    return Table(
        name,
        tuple(columns),
        rows,
        " ".join(notes),
        numeric,
        key=f"weeks-{fan.role}",
        caption=caption,
        is_detail=is_secondary(result, fan),
    )


def end_tables(result: Forecast, fans: Sequence[Fan]) -> list[Table]:
    """At the horizon, and of the peak. They are of the forecast without measures."""
    when, outlook = forecast_data(result).time_text, result.outlook

    def day(time: float) -> str:
        return tr("by the origin") if time == result.origin else when(time)

    columns, rows = ("", tr("Median"), tr("95% range")), []
    for fan in fans:
        title = fan_title(result, fan)
        running = tr("{series}, running total").format(series=title)
        running = running if len(fans) > 1 else tr("Running total")
        for name, quantiles in ((title, fan.quantiles), (running, fan.totals)):
            if quantiles is not None:
                rows.append((name, *_parts(Range(*quantiles[[MEDIAN, 0, -1], -1]), _amounts(fan))))
    note = tr("Without the measures.") if result.what_if else ""
    title, caption = (
        tr("At {time}").format(time=when(result.times[-1])),
        tr("Each series at the end of the horizon"),
    )
    tables = [Table(title, columns, rows, note, (1, 2), key="horizon", caption=caption)]
    if active := next((fan for fan in fans if fan.role == "active" and outlook), None):
        below = tr("Below {count}").format(count=number(result.spec.threshold))
        ends = [
            (tr("Highest on"), *_parts(outlook["peak_time"], day)),
            (tr("Highest from now"), *_parts(outlook["peak"], _amounts(active))),
            (below, *_parts(outlook["end"], day)),
        ]
        tables.append(
            Table(
                tr("Peak and end of the active cases"),
                columns,
                ends,
                note,
                (1, 2),
                key="peak",
                is_detail=active.is_assumed,
            )
        )
    return tables
