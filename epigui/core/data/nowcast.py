"""Deal with incomplete last days as the user said: leave them out, or correct them."""

from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, Message, listing, message
from epigui.core.base.units import TIME_UNITS
from epigui.core.data.dataset import Dataset, Finding, Series
from epigui.core.data.quality import INCOMPLETE, is_daily
from epigui.core.data.remedies import window
from epigui.core.data.reporting_delay import Incompleteness, chain_ladder_shares, gamma_shares

LEAST_SHARE = 0.2  # Below it, a small error in the share is a large one in the nowcast.
_AS_GOOD_AS_COMPLETE = 0.99
_OWN_DELAY_FROM = 100  # Cases. A series with fewer takes the delay of the first series.


def has_reports(data: Dataset) -> bool:
    return any(series.reports is not None for series in data.series)


def as_reported(data: Dataset, time: float) -> Dataset:
    """Without the rows after this time, nor the reports that came after it."""
    data = window(data, None, time + 1e-9)
    if not has_reports(data) or time >= data.now:
        return data

    def then(one: Series) -> Series:
        if one.reports is None:
            return one
        reports = one.reports[one.reports[:, 1] <= time + 1e-9]
        events, _, counts = reports.T
        shown = np.isin(events, data.times)
        sums = np.bincount(
            np.searchsorted(data.times, events[shown]), counts[shown], len(data.times)
        )
        earlier = float(counts[events < data.times[0]].sum())
        values = np.where(np.isnan(one.values), np.nan, sums)
        return replace(one, values=values, baseline=earlier, reports=reports)

    return replace(data.with_each(then), last_report=time)


def completed(data: Dataset) -> Dataset:
    """With `data.incomplete` carried out; without it, corrected where there are report dates."""
    if data.incomplete is None:
        return _from_reports(data) if has_reports(data) else data
    said = Incompleteness.parse(data.incomplete)
    if said.delay:
        return _from_delay(data, *said.delay)
    data = _unsuspected(data, data.roles)
    if said.days:
        return _without_last_days(data, said.days)
    note = message("said_complete", "The last days are taken as complete, as you said.")
    return replace(data, notes=(*data.notes, note))


def _unsuspected(data: Dataset, roles: tuple[str, ...]) -> Dataset:
    kept = (f for f in data.findings if f.code != INCOMPLETE or f.role not in roles)
    return replace(data, findings=tuple(kept))


def _ending_before(data: Dataset, row: int, step: Message) -> Dataset:
    if row == 0:
        raise InputError(
            "all_incomplete",
            "No row is left without the incomplete ones. The data run from {first} to {last}.",
            first=data.time_text(data.times[0]),
            last=data.time_text(data.times[-1]),
        )
    return replace(window(data, None, data.times[row - 1]), steps=(*data.steps, step))


def _without_last_days(data: Dataset, days: int) -> Dataset:
    ages = (data.last_counted - data.times) * TIME_UNITS[data.time_unit].days
    row = int((ages >= days - 1e-6).sum())
    step = message(
        "incomplete_left_out",
        "The last {days} days are left out as incomplete: the rows from {time} on.",
        days=days,
        time=data.time_text(data.times[row]),
    )
    return _ending_before(data, row, step)


def _from_delay(data: Dataset, mean: float, sd: float) -> Dataset:
    # Report dates say which counts the delay is about: not a line list's deaths, for one.
    flows = [
        s for s in data.series if s.is_flow and (s.reports is not None or not has_reports(data))
    ]
    if not flows:
        raise InputError(
            "no_flow_to_correct",
            "Only new counts can be corrected for a delay to report, not people present. "
            "Leave out the last days instead.",
        )
    now, unit = data.now, TIME_UNITS[data.time_unit].days
    ages = (now - data.times) * unit
    shares = {s.role: gamma_shares(ages, (now - s.starts) * unit, mean, sd) for s in flows}
    step = message(
        "nowcast_delay",
        "Nowcast of {columns}: each count is divided by its share reported by {time}, for a gamma "
        "delay with mean {mean} and standard deviation {sd} days.",
        columns=listing(series.column for series in flows),
        time=data.time_text(now),
        mean=mean,
        sd=sd,
    )
    return _corrected(_unsuspected(data, tuple(shares)), shares, step)


def _from_reports(data: Dataset) -> Dataset:
    now, doubts = data.now, []
    shares: dict[str, Floats] = {}
    for series in data.series:
        if series.reports is not None:
            dated = series.reports[~np.isnan(series.reports[:, 1])]
            if len(shares) and dated[:, 2].sum() < _OWN_DELAY_FROM:
                shares[series.role] = next(iter(shares.values()))
                continue
            shares[series.role] = chain_ladder_shares(data.times, dated, now, is_daily(data))
            doubts += _unseen_delays(data, series, dated)
    step = message(
        "nowcast_reports",
        "Nowcast of {columns}: each count is divided by its share reported by {time}, as "
        "estimated from the report dates.",
        columns=listing(data.get(role).column for role in shares),
        time=data.time_text(now),
    )
    data = _unsuspected(data, tuple(shares))
    return _corrected(replace(data, findings=(*data.findings, *doubts)), shares, step)


def _unseen_delays(data: Dataset, series: Series, reports: Floats) -> list[Finding]:
    """No delay longer than the data can be seen. That matters if long ones are still common."""
    events, reported, counts = reports[reports[:, 2] > 0].T
    span = data.now - max(events.min(), reported.min() - np.median(reported - events))
    is_old = data.now - events >= span / 2
    is_late = is_old & (reported - events > span / 3)
    if counts[is_late].sum() <= 0.1 * counts[is_old].sum():
        return []
    text = message(
        INCOMPLETE,
        "The reports of “{column}” cover too short a time to show their longest delays, so the "
        "nowcast is probably too low. Give the delay if you know it.",
        column=series.column,
    )
    return [Finding(text, series.role)]


def _corrected(data: Dataset, shares: dict[str, Floats], step: Message) -> Dataset:
    too_early = np.any([share < LEAST_SHARE for share in shares.values()], axis=0)
    # The parts take the shares of their whole, so that they still add up to it.
    divided = data.with_each(lambda s: _divided(s, shares[s.role]) if s.role in shares else s)
    if not too_early.any() and all(one.completeness is None for one in divided.series):
        note = message(
            "nothing_to_correct",
            "With this delay the rows in use were complete by {time}, so none is corrected.",
            time=data.time_text(data.now),
        )
        return replace(data, notes=(*data.notes, note))
    data = replace(divided, steps=(*data.steps, step))
    if not too_early.any():
        return data
    row = int(too_early.argmax())
    left_out = message(
        "nowcast_left_out",
        "The rows from {time} on are left out: under {percent}% is reported, too little to "
        "correct.",
        time=data.time_text(data.times[row]),
        percent=100 * LEAST_SHARE,
    )
    return _ending_before(data, row, left_out)


def _divided(series: Series, shares: Floats) -> Series:
    """A negative count is a revision, not a part of what is to come, so it stays."""
    is_short = (np.abs(shares - 1) > 1 - _AS_GOOD_AS_COMPLETE) & (series.values >= 0)
    is_short &= shares >= LEAST_SHARE
    if not is_short.any():
        return series
    shares = np.where(is_short, shares, 1.0)
    values = series.values / shares
    if not np.nansum(series.values % 1):
        values = np.round(values)
    return replace(series, values=values, completeness=shares)
