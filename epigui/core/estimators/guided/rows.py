"""Which series and rows a guided fit uses, and what it does about those that would mislead."""

from dataclasses import dataclass, field, replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import (
    Message,
    listing,
    mark,
    message,
    phrase,
    require_one_of,
    tr,
)
from epigui.core.base.units import TIME_UNITS
from epigui.core.data.counts import check_kind
from epigui.core.data.dataset import Dataset, Series
from epigui.core.data.remedies import REMEDIES
from epigui.core.data.request import IMPORTED
from epigui.core.diseases.knowledge import Knowledge, delay_name
from epigui.core.estimators.initial_state import bad_start
from epigui.core.estimators.selection import check_roles, negative_counts, nothing_to_fit
from epigui.core.estimators.spec import FitSpec, Guidance
from epigui.core.models.model import Model

# The remedy for each finding, and what is said of it.
_HANDLED = {
    "incomplete": (
        "missing",
        mark("“{column}” is left out from {first}, as it may be incomplete."),
    ),
    "dropped": ("missing", mark("“{column}” is left out from {first}, when it drops to zero.")),
    "stopped": ("missing", mark("“{column}” is left out from {first}, when reporting stops.")),
    "unreported": ("missing", mark("“{column}” is left out where no report was made: {times}.")),
    "revision": ("missing", mark("“{column}” is left out where it is revised downwards: {times}.")),
    "dumps": ("pool", mark("Batches in “{column}” count for the empty rows before them: {times}.")),
    "outlier": ("missing", mark("“{column}” is left out where it looks like a backlog: {times}.")),
}
_ENOUGH_CASES = 20.0  # In a week.
_LASTING_DAYS = 28
_FEWEST_DAYS = 14
_BATCH_ROWS = 14  # A count so soon after a batch is taken to be reported in the same way.


@dataclass(frozen=True, eq=False)
class Rows:
    """One series' rows that are fitted. Times are the data's own."""

    role: str
    is_flow: bool
    is_delayed: bool  # A delayed share of the infections, and not a series of the model's.
    starts: Floats
    times: Floats
    values: Floats
    completeness: Floats


@dataclass
class Selection:
    data: Dataset  # With whatever was done about its findings.
    series: list[Rows] = field(default_factory=list)  # The one that tells most comes first.
    imported: Floats | None = None  # For each row of the data.
    handled: set[str] = field(default_factory=set)  # Codes of findings.
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)


def is_delayed(model: Model, knowledge: Knowledge, role: str) -> bool:
    """A disease's delay gives way to a model that takes people there by a way of its own."""
    known = knowledge.values.get(delay_name(role))
    if known is None or role in model.compartment_names:
        return False
    if role not in model.observables:
        return True
    size = len(model.compartments)
    if not model.observables[role].is_flow:
        return False
    sources = {
        model.transitions[column - size].source for column in model.observables[role].columns
    }
    return not known.source or role == "cases" or sources <= set(model.infectious)


def _chosen(spec: FitSpec, guidance: Guidance, notes: list[Message]) -> list[Series]:
    model, data, knowledge = spec.model, spec.data, guidance.knowledge
    for role in guidance.series:
        require_one_of(tr("series"), role, data.roles)
    if guidance.series:
        data = replace(data, series=tuple(s for s in data.series if s.role in guidance.series))
    delayed = {s.role for s in data.series if s.is_flow and is_delayed(model, knowledge, s.role)}
    # Reported recoveries and active cases follow the rules of discharge, not infectiousness.
    unrelated = {"recovered", model.index_compartment} - delayed if "cases" in delayed else set()
    chosen = [
        s
        for s in data.series
        if s.role in delayed | set(model.observables) - unrelated and not np.isnan(s.values).all()
    ]
    if not chosen:
        check_roles(model, [role for role in data.roles if role != IMPORTED])
        raise nothing_to_fit()
    if unused := [s.column for s in data.series if s not in chosen and s.role != IMPORTED]:
        notes.append(
            message(
                "unused_series",
                "Not fitted, as no delay from infection is known for it: {columns}.",
                columns=listing(unused),
            )
        )
    for one in (s for s in chosen if s.role not in delayed):
        check_kind(one.role, one.column, one.is_flow, model.observables[one.role].is_flow)
    telling = ("cases", *model.infected, "deaths")
    return sorted(chosen, key=lambda s: (*telling, s.role).index(s.role))


def _handled(data: Dataset, roles: list[str], selection: Selection) -> Dataset:
    said = []
    for finding in data.findings:
        if finding.role in roles and finding.code in _HANDLED:
            remedy, words = _HANDLED[finding.code]
            data = REMEDIES[remedy].apply(data, finding)
            selection.handled.add(finding.code)
            said.append(
                phrase(
                    words,
                    column=data.label(finding.role),
                    first=data.time_text(finding.times[0]),
                    times=listing(map(data.time_text, finding.times), 3),
                )
            )
    for finding in (f for f in data.findings if f.role in roles and f.code == "dumps"):
        values = data[finding.role]
        last = int(np.flatnonzero(values > 0).max())
        is_batch = data.times[last] - finding.times[-1] <= _BATCH_ROWS * data.interval
        if is_batch and (values[last + 1 :] == 0).any():  # They await a batch that has not come.
            after = tuple(data.times[last + 1 :].tolist())
            data = REMEDIES["missing"].apply(data, replace(finding, times=after))
            selection.handled.add("stopped")
            column, first = data.label(finding.role), data.time_text(after[0])
            said.append(phrase(_HANDLED["stopped"][1], column=column, first=first))
    selection.notes += [replace(one, code="handled") for one in said]
    return data


def _sustained_from(data: Dataset, series: Series) -> float | None:
    """Within the first week that has enough cases, and that no fade-out follows."""
    rows = np.flatnonzero(series.values >= 0)
    if not len(rows):
        return None
    days = TIME_UNITS[data.time_unit].days
    starts, ends = series.starts[rows] * days, data.times[rows] * days
    totals = np.append(0.0, np.cumsum(series.values[rows]))
    covered = np.append(0.0, np.cumsum(ends - starts))
    last = np.maximum(np.searchsorted(ends, starts + 7 + 1e-6), np.arange(len(rows)) + 1)
    weekly = 7 * (totals[last] - totals[:-1]) / np.maximum(covered[last] - covered[:-1], 5.0)
    weekly[starts > ends[-1] - _FEWEST_DAYS] = 0.0
    enough, peak = min(_ENOUGH_CASES, max(weekly.max() / 10, 3.0)), weekly.argmax()
    for row in np.flatnonzero(weekly >= enough):
        until = min(np.searchsorted(starts, starts[row] + _LASTING_DAYS), peak)
        if weekly[row : until + 1].min(initial=np.inf) >= enough / 4:
            # The week may begin with empty days, which would look like explosive growth.
            under_way = np.searchsorted(totals[1:], totals[row] + enough / 2)
            begins_so = totals[1] >= enough / 7 * covered[1] and not row
            return None if begins_so else float(series.starts[rows[min(under_way, last[row] - 1)]])
    return None


def _first_time(spec: FitSpec, data: Dataset, leading: Series, notes: list[Message]) -> float:
    if spec.start is not None:
        if not spec.start < data.times[-1]:
            raise bad_start(data)
        return spec.start
    is_state_given = bool(set(spec.fixed) & set(spec.model.infected))
    start = _sustained_from(data, leading) if leading.is_flow and not is_state_given else None
    if start is None:
        return -np.inf
    before = leading.starts < start
    notes.append(
        message(
            "sustained_start",
            "The fit starts on {time}, with sustained transmission. The {count} counted before "
            "then are left out, as such cases are mostly imported or lead nowhere.",
            time=data.time_text(data.times[~before][0]),
            count=float(np.nansum(leading.values[before])),
        )
    )
    return start


def _local(data: Dataset, cases: Series, selection: Selection) -> Series:
    selection.imported = np.maximum(np.nan_to_num(data[IMPORTED]), 0.0)
    selection.notes.append(
        message(
            "imported",
            "The {count} imported cases can infect others, but are not counted as local "
            "transmission. Local cases are fitted.",
            count=float(selection.imported.sum()),
        )
    )
    so_far = np.append(0.0, np.cumsum(selection.imported))
    within = so_far[1:] - so_far[np.searchsorted(data.times, cases.starts, side="right")]
    local = np.where(cases.values < 0, cases.values, np.maximum(cases.values - within, 0.0))
    return replace(cases, values=local)


def _has_earlier_total(series: Series, start: float, starts: Floats) -> bool:
    """A running total's first row counts all since a start that lies before it."""
    first = series.starts[~np.isnan(series.values)][0]
    is_whole = series.has_baseline and series.baseline > 0
    return bool(series.is_flow and is_whole and len(starts) and start < first == starts[0])


def select(spec: FitSpec, guidance: Guidance) -> Selection:
    selection, data = Selection(spec.data), spec.data
    roles = [s.role for s in _chosen(spec, guidance, selection.notes)]
    if not guidance.as_reported:
        data = selection.data = _handled(data, roles, selection)
    first = _first_time(spec, data, data.get(roles[0]), selection.notes)
    for series in map(data.get, roles):
        if series.role == "cases" and IMPORTED in data.roles:
            series = _local(data, series, selection)
        is_used = series.starts >= first - 1e-6 * data.interval
        if (negative := is_used & (series.values < 0)).any():
            said = selection.warnings if guidance.as_reported else selection.notes
            said.append(negative_counts(series, data, negative))
        is_used &= series.values >= 0
        values, share = series.values[is_used], series.shares[is_used]
        values = np.where(share < 1, np.round(values * share), values)  # A nowcast is undone.
        delayed = series.is_flow and is_delayed(spec.model, guidance.knowledge, series.role)
        starts, times = series.starts[is_used], data.times[is_used]
        if spec.start is not None and _has_earlier_total(series, spec.start, starts):
            starts, times = np.append(spec.start, starts), np.append(starts[0], times)
            values, share = np.append(series.baseline, values), np.append(1.0, share)
        if values.any():
            selection.series.append(
                Rows(series.role, series.is_flow, delayed, starts, times, values, share)
            )
        else:
            text = mark("“{column}” has no count above zero, so it is not fitted.")
            selection.notes.append(message("unused_series", text, column=series.column))
    if not selection.series:
        raise nothing_to_fit()
    return selection
