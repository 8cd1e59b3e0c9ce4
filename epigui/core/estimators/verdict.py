"""How far a fit can be trusted: its warnings merged and ranked, each with what to do about it."""

from collections.abc import Sequence
from dataclasses import dataclass

from epigui.core.base.messages import Message, joined, mark

SOUND, DOUBTFUL, UNUSABLE = "sound", "doubtful", "unusable"
LEVELS = {SOUND: mark("Sound"), DOUBTFUL: mark("Doubtful"), UNUSABLE: mark("Unusable")}
REMEDIES = {
    "guided": mark("Use what is known"),
    "known": mark("Check what is known"),
    "data": mark("Check the data"),
    "model": mark("Check the model"),
    "settings": mark("Check the settings"),
    "leave_out": mark("Leave out the last days"),
    "cases_only": mark("Fit the cases alone"),
    "change": mark("Let transmission change"),
    "negbin": mark("Use negative binomial noise"),
    "clean": mark("Handle batches and revisions"),
    "sample": mark("Confirm by sampling"),
    "more_draws": mark("Draw more"),
}


@dataclass(frozen=True)
class _Kind:
    """Warnings of one cause. The first code names it."""

    level: str
    remedy: str
    codes: tuple[str, ...]


# The gravest first.
_KINDS = (
    _Kind(UNUSABLE, "data", ("running_total", "data_exceed_population")),
    _Kind(UNUSABLE, "guided", ("implausible", "implausible_share")),
    _Kind(UNUSABLE, "known", ("knowledge_rejected",)),
    _Kind(UNUSABLE, "more_draws", ("not_converged",)),
    _Kind(UNUSABLE, "data", ("too_few_cases", "implausible_jump")),
    _Kind(UNUSABLE, "guided", ("undetermined",)),
    _Kind(UNUSABLE, "negbin", ("wrong_noise",)),
    _Kind(UNUSABLE, "change", ("transmission_changed",)),
    _Kind(UNUSABLE, "settings", ("impossible_counts",)),
    _Kind(DOUBTFUL, "leave_out", ("incomplete",)),
    _Kind(DOUBTFUL, "cases_only", ("series_disagree",)),
    _Kind(DOUBTFUL, "change", ("poor_fit", "surprise")),
    _Kind(DOUBTFUL, "known", ("depletion", "prior_conflict", "period_unknown")),
    _Kind(DOUBTFUL, "known", ("ill_not_infectious", "unsteady")),
    _Kind(DOUBTFUL, "guided", ("knowledge_fixed",)),
    _Kind(DOUBTFUL, "model", ("no_latent_stage",)),
    _Kind(DOUBTFUL, "data", ("no_waning",)),
    _Kind(DOUBTFUL, "guided", ("not_identifiable", "trade_off", "several_optima", "prior_decides")),
    _Kind(DOUBTFUL, "negbin", ("overdispersion", "uneven_scatter")),
    _Kind(DOUBTFUL, "clean", ("dumps", "dropped", "stopped", "unreported", "negative_counts")),
    _Kind(DOUBTFUL, "data", ("kind", "excess", "partial", "suppressed", "not_counts", "erratic")),
    _Kind(DOUBTFUL, "data", ("reading", "guess", "time_guess", "stray", "swapped")),
    _Kind(DOUBTFUL, "data", ("undated", "repeated", "overlap")),
    _Kind(DOUBTFUL, "data", ("partly_covered", "ungrouped")),
    _Kind(DOUBTFUL, "data", ("few_cases", "no_take_off")),
    _Kind(DOUBTFUL, "more_draws", ("few_draws",)),
)
_PLACES = {code: place for place, kind in enumerate(_KINDS) for code in kind.codes}


@dataclass(frozen=True)
class Reason:
    message: Message  # Under the code of the gravest warning that it merges.
    level: str
    remedy: str

    @property
    def code(self) -> str:
        return self.message.code

    @property
    def text(self) -> str:
        return self.message.text


@dataclass(frozen=True)
class Verdict:
    level: str
    reasons: tuple[Reason, ...]

    @property
    def is_usable(self) -> bool:
        return self.level != UNUSABLE


def is_harmless(warning: Message) -> bool:
    """A dispersion at its limit, which names no value, only means that the noise is Poisson's."""
    return warning.code == "at_bound" and "value" not in warning.values


def verdict_of(warnings: Sequence[Message]) -> Verdict:
    merged: dict[tuple[int, str], list[Message]] = {}
    for warning in warnings:
        if not is_harmless(warning):
            place = _PLACES.get(warning.code)
            key = (len(_KINDS), warning.code) if place is None else (place, "")
            merged.setdefault(key, []).append(warning)
    reasons = []
    for (place, code), parts in sorted(merged.items()):
        kind = _Kind(DOUBTFUL, "settings", (code,)) if code else _KINDS[place]
        parts.sort(key=lambda part: kind.codes.index(part.code))
        text = joined(parts, " ")
        reasons.append(
            Reason(Message(parts[0].code, text.template, text.values), kind.level, kind.remedy)
        )
    return Verdict(reasons[0].level if reasons else SOUND, tuple(reasons))
