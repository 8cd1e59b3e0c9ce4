"""The buttons under a verdict: what each is called for this fit, and what it changes."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from epigui.core.base.messages import tr
from epigui.core.base.units import TIME_UNITS
from epigui.core.drafts.fit import FitDraft
from epigui.core.estimators.spec import FitResult
from epigui.core.estimators.verdict import REMEDIES

_MOST = 3
_DRAWS, _USUAL_INCOMPLETE_DAYS = 1000, 7


@dataclass(frozen=True)
class Remedy:
    title: str
    # The step to go to: "data", "model", "known" or "settings". Otherwise the fit runs again.
    step: str = ""
    changes: dict[str, Any] = field(default_factory=dict)  # Fields of the draft.
    incomplete: str | None = None  # What to say of the last days.
    continues: bool = False  # The chains go on.


def _leaving_out(result: FitResult) -> Remedy:
    data = result.spec.data
    first = min((t for f in data.findings if f.code == "incomplete" for t in f.times), default=None)
    days = _USUAL_INCOMPLETE_DAYS
    if first is not None:
        days = int(
            np.ceil((data.times[-1] - first + data.interval) * TIME_UNITS[data.time_unit].days)
        )
    return Remedy(tr("Leave out the last {days} days").format(days=days), incomplete=str(days))


def _sampling(draft: FitDraft, result: FitResult) -> Remedy:
    sampled = result.guided.sampled if result.guided else None
    draws = min(2 * sampled.draws, 20 * _DRAWS) if sampled else _DRAWS
    changes: dict[str, Any] = {"method": "mcmc", "draws": draws}
    if draft.is_guided:
        changes = {"guided": replace(draft.guided, draws=draws)}
    return Remedy(tr(REMEDIES["more_draws" if sampled else "sample"]), changes=changes)


def _for_guided(key: str, draft: FitDraft, result: FitResult) -> Remedy:
    title, chosen = tr(REMEDIES[key]), draft.guided
    if key in ("sample", "more_draws"):
        return _sampling(draft, result)
    if key == "cases_only" and "cases" in result.spec.data.roles:
        return Remedy(title, changes={"guided": replace(chosen, series=("cases",))})
    if key == "clean" and chosen.as_reported:
        return Remedy(title, changes={"guided": replace(chosen, as_reported=False)})
    if key == "change" and result.guided and result.guided.probability_constant is None:
        changed = replace(chosen, is_constant=False)
        return Remedy(
            title, changes={"guided": changed} if draft.is_guided else {"changing": "drift"}
        )
    if key == "negbin" and not draft.is_guided:
        return Remedy(title, changes={"noise": "negbin", "method": "mle"})
    if key in ("data", "clean", "change", "cases_only"):
        return Remedy(tr(REMEDIES["data"]), "data")
    return Remedy(title, "model") if key == "model" else Remedy(tr(REMEDIES["known"]), "known")


def _for_by_hand(key: str, draft: FitDraft, result: FitResult) -> Remedy:
    title = tr(REMEDIES[key])
    if key == "change" and draft.changing == "constant" and not result.paths:
        return Remedy(title, changes={"changing": "auto"})
    if key == "negbin" and result.noise != "negbin":
        method = "mle" if draft.method == "ls" else draft.method
        return Remedy(title, changes={"noise": "negbin", "method": method})
    if key == "more_draws" and result.posterior:
        return Remedy(title, continues=True)
    if key in ("guided", "known", "change", "clean") and not draft.model.groups:
        return Remedy(tr(REMEDIES["guided"]), "known", {"is_guided": True})
    if key in ("data", "model"):
        return Remedy(title, key)
    return Remedy(tr(REMEDIES["settings"]), "settings")


def remedies_for(draft: FitDraft, result: FitResult) -> list[Remedy]:
    """One for each of the gravest reasons."""
    own = _for_guided if result.guided else _for_by_hand
    found = (
        _leaving_out(result) if reason.remedy == "leave_out" else own(reason.remedy, draft, result)
        for reason in result.verdict.reasons
    )
    return list({remedy.title: remedy for remedy in found}.values())[:_MOST]


def second_thoughts(draft: FitDraft, result: FitResult) -> list[Remedy]:
    """Ways to confirm a guided fit, and to undo what it did of its own accord."""
    if not result.guided:
        return []
    data, codes = result.spec.data, {note.code for note in result.notes}
    found = [_sampling(draft, result)]
    if "handled" in codes:
        as_reported = replace(draft.guided, as_reported=True)
        found.append(Remedy(tr("Use the counts as reported"), changes={"guided": as_reported}))
    if "sustained_start" in codes:
        first = data.time_text(min(series.starts[0] for series in data.series))
        from_first = replace(draft.guided, start=first)
        found.append(Remedy(tr("Fit from the first row"), changes={"guided": from_first}))
    return found
