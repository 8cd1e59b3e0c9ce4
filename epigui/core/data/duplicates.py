"""Rows that share a part and a time."""

from dataclasses import dataclass

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import Message, listing, mark, message, phrase, require_one_of, tr
from epigui.core.data.counts import Calendar
from epigui.core.data.dataset import Finding, time_text
from epigui.core.data.evidence import Option
from epigui.core.data.layout import Layout
from epigui.core.data.request import CleaningStep, ColumnChoice

DUPLICATES = "duplicates"
REMEDIES = {
    "add": mark("Add the rows"),
    "first": mark("Use the first row"),
    "last": mark("Use the last row"),
}


@dataclass(frozen=True, eq=False)
class Slots:
    """The part and the time of each row."""

    layout: Layout
    parts: Ints
    moments: Ints
    calendar: Calendar

    def arranged(
        self,
        values: Floats,
        choice: ColumnChoice,
        findings: list[Finding],
        steps: list[Message],
    ) -> Floats:
        """A row a part, a column a time. Unless a step says otherwise, a conflict is missing."""
        times, known = self.calendar.times, ~np.isnan(values)
        slots, values = (self.parts * len(times) + self.moments)[known], values[known]
        arranged = np.full((self.parts.max() + 1, len(times)), np.nan)
        used, first, repeats = np.unique(slots, return_index=True, return_counts=True)
        arranged.flat[used] = values[first]
        repeated = np.unique(times[used[repeats > 1] % len(times)])
        if not len(repeated):
            return arranged
        where = {
            "column": choice.column,
            "times": listing((time_text(t, self.calendar.is_dated) for t in repeated), 4),
        }
        conflicts = slots[arranged.flat[slots] != values]
        wishes = self.layout.request.steps
        remedies = [
            s.remedy for s in wishes if s.finding == DUPLICATES and s.role in (None, choice.role)
        ]
        if not remedies and len(np.unique(conflicts)) >= max(3, len(used) / 10):
            remedies = [self._asked()]
        if remedies:
            require_one_of(tr("remedy"), remedies[-1], REMEDIES)
            if remedies[-1] == "add":
                arranged.flat[used] = np.bincount(slots, values)[used]
            elif remedies[-1] == "last":
                arranged.flat[used] = values[::-1][np.unique(slots[::-1], return_index=True)[1]]
            remedy = phrase(REMEDIES[remedies[-1]])
            steps.append(
                message("duplicates", "{remedy}: “{column}” on {times}.", remedy=remedy, **where)
            )
            return arranged
        arranged.flat[conflicts] = np.nan
        text = (
            message(
                "duplicates",
                "“{column}” has more than one row for {times}. Where they differ, the value is "
                "treated as missing until you choose.",
                **where,
            )
            if len(conflicts)
            else message(
                "duplicates", "“{column}” repeats the row for {times}. It is counted once.", **where
            )
        )
        offered = tuple(REMEDIES) if len(conflicts) else ("add",)
        findings.append(Finding(text, choice.role, tuple(repeated.tolist()), offered))
        return arranged

    def _asked(self) -> str:
        """So many are no slips: they are of facilities, say, or of successive bulletins."""
        name = self.layout.table.name
        question = message(
            "which_rows",
            "“{name}” has several rows for many of its times, and no column tells them apart.",
            name=name,
        )
        options = [
            Option(remedy, 0.0, phrase(title), {"steps": [CleaningStep(remedy, DUPLICATES)]})
            for remedy, title in REMEDIES.items()
        ]
        return self.layout.ledger.choose(f"rows of {name}", question, options)
