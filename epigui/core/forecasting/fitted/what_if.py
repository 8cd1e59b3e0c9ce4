"""What measures would change, draw by draw with the same random numbers."""

import math
from collections.abc import Iterator

import numpy as np

from epigui.core.base.messages import InputError, Message, mark, message
from epigui.core.forecasting.digests import range_of
from epigui.core.forecasting.fitted.fans import Fans, gathered
from epigui.core.forecasting.fitted.measures import closure_note, dated, effects_of, span_of
from epigui.core.forecasting.fitted.paths import Path, Paths
from epigui.core.forecasting.spec import CLOSURE, VACCINATION, Capacity, Measure, Range, WhatIf


def _averted(without: Path, under: Path, span: int) -> Range:
    if without.is_flow:
        return range_of((without.expected - under.expected).sum(axis=0))
    highest = [gathered(path.expected, False, span).max(axis=0) for path in (without, under)]
    return range_of(highest[0] - highest[1])


def _check_past(paths: Paths, start: float, begins: float, span: int) -> int:
    """The first row of what would have happened."""
    data = paths.data
    if not paths.drawn.has_past:
        raise InputError(
            "past_measure",
            "This fit follows the counts row by row, so it cannot tell what would have happened "
            "otherwise. Start the measure after {origin}, or use a guided fit.",
            origin=data.time_text(paths.times[paths.now]),
        )
    behind = (paths.times[paths.now] - begins) / (data.interval * span)
    first_row = paths.now + 1 - span * math.ceil(behind - 1e-6)
    if first_row < 1:
        earliest = paths.times[paths.now % span] + (start - begins)
        raise InputError(
            "past_measure",
            "The fit begins too late for a measure on {start}. The earliest is {earliest}.",
            start=data.time_text(start),
            earliest=data.time_text(earliest),
        )
    return int(first_row)


def _notes(paths: Paths, measures: tuple[Measure, ...]) -> Iterator[Message]:
    if paths.spec.guidance:
        yield message(
            "measures_lag",
            "A measure acts on infections at once. Reported cases, beds and deaths respond only "
            "after their delays, so some of what it averts falls beyond the horizon.",
        )
    for one in measures:
        if one.kind == CLOSURE and (note := closure_note(one, paths.spec)):
            yield note
    if any(one.kind == VACCINATION for one in measures):
        yield message(
            "vaccine_assumed",
            "People are vaccinated at random, whether immune or not. The protected are so at once "
            "and for good, and the rest not at all.",
        )


def _warnings(
    paths: Paths, measures: tuple[Measure, ...], is_past: bool, without: Path, under: Path
) -> Iterator[Message]:
    """`without` and `under` are the infections."""
    data, horizon = paths.data, paths.times[-1]
    if is_past:
        yield message(
            "what_would_have_happened",
            "This is what would have happened, not a forecast: a measure starts on or before "
            "{origin}. It is added to whatever was really done, and people are taken to have "
            "behaved just as they did.",
            origin=data.time_text(paths.times[paths.now]),
        )
    if not paths.spec.guidance:
        yield message(
            "no_delays",
            "This fit has no reporting delay. If the counts come late, the measures act too soon "
            "here and seem to avert too much. The guided fit allows for delays.",
        )
    for one in (one for one in measures if one.start is not None and one.start > horizon + 1e-9):
        text = mark("A measure starts on {start}, beyond the horizon, so it changes nothing here.")
        yield message("late_measure", text, start=data.time_text(one.start or 0.0))
    ends = [one.end for one in measures if one.kind != VACCINATION and one.share]
    is_lifted = any(end is not None and end < horizon for end in ends)
    # From the last week or so, since a single day is noisy.
    rows = max(min(round(7 / data.interval) if data.time_unit == "day" else 1, paths.now), 1)
    rows = max(min(rows, len(under.expected) // 2), 1)
    last, before = under.expected[-rows:].sum(axis=0), under.expected[-2 * rows : -rows].sum(axis=0)
    has_overtaken = np.mean(last > 1.001 * without.expected[-rows:].sum(axis=0)) > 0.5
    if has_overtaken or (is_lifted and np.mean(last > before) > 0.5):
        yield message(
            "postponed",
            "At the horizon, infections under the measures are rising again, or are above those "
            "without. Some of what counts as averted is only postponed: look further ahead.",
        )


def what_if(
    fans: Fans, baseline: dict[str, Path], given: tuple[Measure, ...], capacity: Capacity | None
) -> tuple[WhatIf, list[Message], list[Message]]:
    """With its notes and warnings. `baseline` is from the origin on."""
    paths = fans.paths
    origin, first_row = float(paths.times[paths.now]), paths.now + 1
    measures = tuple(dated(one, paths.data, origin) for one in given)
    effects = effects_of(measures, paths.spec, origin, paths.edges)
    begins = min(origin, *(span_of(one, paths.data, origin)[0] for one in measures))
    is_past = begins < origin - 1e-9
    if is_past:
        start = min(one.start or 0.0 for one in measures)
        first_row = _check_past(paths, start, begins, fans.span)
        baseline = paths.under(None, first_row)
    first_step = max(int(np.searchsorted(paths.edges, begins + 1e-9)) - 1, 0)
    under = paths.under(effects, first_row, first_step)
    pairs = zip(paths.shown(baseline).items(), paths.shown(under).values(), strict=True)
    found = WhatIf(
        fans.times(first_row),
        fans.of(under, first_row, capacity),
        {role: _averted(without, own, fans.span) for (role, without), own in pairs},
        is_past,
        fans.of(baseline, first_row, capacity) if is_past else (),
        measures,
    )
    warnings = _warnings(paths, measures, is_past, baseline[""], under[""])
    return found, list(_notes(paths, measures)), list(warnings)
