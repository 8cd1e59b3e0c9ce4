"""A fit's verdict, in words and for programs."""

from typing import Any

from epigui.core.base.messages import Message, coded, mark, tr
from epigui.core.estimators.spec import FitResult
from epigui.core.estimators.verdict import DOUBTFUL, SOUND, UNUSABLE, is_harmless
from epigui.report.blocks import Notices, Sheet

_SENTENCES = {
    SOUND: mark("The fit is sound: it passed every check."),
    DOUBTFUL: mark("The fit is doubtful, for the reasons in its warnings."),
    UNUSABLE: mark("This fit is unusable, so it gives no answer."),
}


def verdict_sentence(result: FitResult) -> str:
    return tr(_SENTENCES[result.verdict.level])


def reasons_block(result: FitResult) -> Notices:
    reasons = tuple(reason.message for reason in result.verdict.reasons)
    return Notices(reasons, tr("Warnings"), are_warnings=True)


def harmless_warnings(result: FitResult) -> list[Message]:
    return [warning for warning in result.warnings if is_harmless(warning)]


def verdict_json(result: FitResult) -> dict[str, Any]:
    verdict = result.verdict
    return {
        "level": verdict.level,
        "reasons": [
            {**coded([reason.message])[0], "level": reason.level, "remedy": reason.remedy}
            for reason in verdict.reasons
        ],
    }


def verdict_sheet(result: FitResult) -> Sheet:
    """The first row is the whole fit's."""
    verdict = result.verdict
    rows = [
        {"level": verdict.level, "code": "", "text": verdict_sentence(result)},
        *({"level": r.level, "code": r.code, "text": r.text} for r in verdict.reasons),
    ]
    return Sheet.from_records("verdict", rows)
