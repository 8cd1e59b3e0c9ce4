"""Apply the user's steps to a dataset, and record each. The source is never changed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epigui.core.base.messages import Message, listing, message, phrase, require_one_of, tr
from epigui.core.data import duplicates, quality, strays
from epigui.core.data.dataset import Dataset, Finding, Series
from epigui.core.data.nowcast import as_reported, completed, has_reports
from epigui.core.data.remedies import KEEP, REMEDIES, to_weeks, window
from epigui.core.data.request import ACTIVE, CleaningStep


def remedy_title(remedy: str) -> Message:
    while_reading = duplicates.REMEDIES | strays.REMEDIES
    return phrase(REMEDIES[remedy].title if remedy in REMEDIES else while_reading[remedy])


def _recorded(data: Dataset, step: Message) -> Dataset:
    return replace(data, steps=(*data.steps, step))


def cut(data: Dataset, first: float | None, last: float | None) -> Dataset:
    if first is None and last is None:
        return data
    data = window(data if last is None else as_reported(data, last), first, last)
    step = message(
        "window",
        "Only the rows from {first} to {last} are used.",
        first=data.time_text(data.times[0]),
        last=data.time_text(data.times[-1]),
    )
    return _recorded(data, step)


def _findings(data: Dataset) -> list[Finding]:
    """Those made while reading, where they still apply, and those in the series as they are."""
    found = []
    for finding in data.findings:
        rows = np.isin(data.times, finding.times)
        if finding.code in ("unreported", "partial", quality.INCOMPLETE):
            rows &= ~np.isnan(data[finding.role])
        if finding.code in quality.CONFIRMABLE and KEEP not in finding.remedies:
            finding = replace(finding, remedies=(*finding.remedies, KEEP))
        if rows.any() or not finding.times:
            found.append(replace(finding, times=tuple(data.times[rows].tolist())))
    found += quality.inspect(data)
    ended = {finding.role for finding in found if finding.code in quality.ENDINGS}
    found = [f for f in found if f.code != quality.INCOMPLETE or f.role not in ended]
    return sorted(found, key=lambda f: quality.CODES.index(f.code))


def cleaned(data: Dataset, steps: Sequence[CleaningStep]) -> Dataset:
    """The last days are dealt with first, while each row still has its own age."""
    raw, data = data, completed(data)
    uncleaned = (raw, tuple(steps)) if steps or data is not raw else None
    for step in steps:
        if step.finding is None or step.remedy == "weeks":
            require_one_of(tr("step"), step.remedy, ("weeks",))
            weeks = message(
                "weeks", "The rows are summed to whole weeks. A week with a missing day is missing."
            )
            data = _recorded(_in_weeks(data), weeks)
        elif step.finding != duplicates.DUPLICATES and step.remedy not in strays.REMEDIES:
            # Those two were dealt with while reading.
            data = _remedied(data, step, step.finding)
    findings = tuple(_findings(data))
    for finding in findings:
        if finding.code == "dropped":  # The fall to zero is no count, whatever is chosen later.
            data, uncleaned = REMEDIES["missing"].apply(data, finding), (raw, tuple(steps))
    return replace(data, findings=findings, uncleaned=uncleaned)


def _in_weeks(data: Dataset) -> Dataset:
    """Of the findings on single days, only the suspicion of the last days carries over."""
    weekly, kept = to_weeks(data), []
    for finding in data.findings:
        if not finding.times:
            kept.append(finding)
        elif finding.code == quality.INCOMPLETE:
            weeks = weekly.times[weekly.times >= finding.times[0]]
            kept += [replace(finding, times=tuple(weeks.tolist()))] if len(weeks) else []
    return replace(weekly, findings=tuple(kept))


def inspected_again(data: Dataset) -> Dataset:
    """After rows were left out: a finding must neither point to them nor rest on them."""
    kept = tuple(f for f in data.findings if f.code in quality.FOUND_WHILE_READING)
    return replace(data, findings=tuple(_findings(replace(data, findings=kept))))


def as_of(data: Dataset, time: float) -> Dataset:
    """As the data stood then: they are cleaned again, knowing no later row.

    With report dates, later reports are unknown too, and the nowcast is made anew, so the data
    may end before `time`. Without them the counts of that day cannot be had, and each row keeps
    the share that it has today.
    """
    if data.uncleaned is None:
        then = window(data, None, time + 1e-9)
        found = (f for f in data.findings if f.code != quality.INCOMPLETE or _begun(f, time))
        return inspected_again(replace(then, findings=tuple(found)))
    raw, steps = data.uncleaned
    if has_reports(raw):
        again = cleaned(as_reported(raw, time), steps)
    else:
        again = cleaned(replace(window(completed(raw), None, time + 1e-9), incomplete=None), steps)
    return shaped_like(data, again)


def _begun(finding: Finding, time: float) -> bool:
    return not finding.times or finding.times[0] <= time + 1e-9


def shaped_like(other: Dataset, data: Dataset) -> Dataset:
    """With the name, the population and the series of `other`, derived active cases too."""
    for series in other.series:
        if series.column == ACTIVE:
            data = with_active(data, series.role)
    return data.only(other.roles).about(other.name, other.population)


def _remedied(data: Dataset, step: CleaningStep, code: str) -> Dataset:
    require_one_of(tr("finding"), code, quality.CODES)
    require_one_of(tr("remedy"), step.remedy, REMEDIES)
    done = len(data.steps)
    for role in data.roles if step.role is None else {step.role} & set(data.roles):
        found = [f for f in _findings(data) if (f.code, f.role) == (code, role) and f.remedies]
        for finding in [f for f in found if step.remedy in f.remedies] or found:
            require_one_of(tr("remedy for this finding"), step.remedy, finding.remedies)
            record = message(
                "remedy",
                "{remedy}: “{column}” on {times}.",
                remedy=remedy_title(step.remedy),
                column=data.get(role).column,
                times=listing(map(data.time_text, finding.times), 1 if step.remedy == "cut" else 3),
            )
            if step.remedy == KEEP:
                record = message("kept", "Confirmed as right: {finding}", finding=finding.message)
            data = _recorded(REMEDIES[step.remedy].apply(data, finding), record)
    if len(data.steps) > done:
        return data
    note = message("nothing_to_clean", "No “{finding}” was found to remedy.", finding=code)
    return replace(data, notes=(*data.notes, note))


def with_active(data: Dataset, role: str = "I") -> Dataset:
    """With cases less recoveries and deaths as a compartment, if that can be derived.

    It is missing wherever one of the totals is unknown or no longer reported.
    """
    if role in data.roles or "recovered" not in data.roles or not quality.has_all_cases(data):
        return data
    outcomes = [name for name in ("recovered", "deaths") if name in data.roles]
    active = data.running_total("cases") - sum(map(data.running_total, outcomes))
    for finding in data.findings:
        if finding.code in (*quality.ENDINGS, "excess"):
            active[np.isin(data.times, finding.times)] = np.nan
    if np.isnan(active).all():
        return data
    note = message(
        "active",
        "Active cases are derived: all cases less recoveries and deaths, where those are known.",
    )
    series = Series(role, ACTIVE, "current", active, data.times)
    return replace(data, series=(*data.series, series), notes=(*data.notes, note))
