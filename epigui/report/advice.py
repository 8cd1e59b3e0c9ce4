"""Messages as a report words them: what is so, without what the user might do about it.

Advice is the last sentence or two of a message. It is recognised in the English template, so that
messages in older projects are covered too, and as many sentences come off the translation's end.
"""

import re
from itertools import takewhile

from epigui.core.base.language import translate
from epigui.core.base.messages import Message, mark, tr

_VERBS = (
    "assume|bound|check|choose|confirm|continue|convert|correct|fit(?! {number})|fix|give|have|"
    "leave|let|mend|name|narrow|open|pool|put|remove|say|set|treat|try|use|widen"
)
_INSTRUCTION = re.compile(rf"(?:(?:If|To|For) .*?, )?(?:{_VERBS}) .*\.", re.IGNORECASE)
# Advice that is not an instruction, and sentences that mix it with a finding.
RESTATED = {
    "A guided fit lets transmission change.": "",
    "The guided fit allows for delays.": "",
    "Summing to weeks may help.": "",
    "Sampling may still succeed; or fit fewer series, or a shorter period.": "",
    "Set it for your disease; R₀ depends on it.": mark("R₀ depends on this assumption."),
    "Transmission may have changed: let it, or try a shorter period or another model.": mark(
        "Transmission may have changed."
    ),
    "It may be mistyped: mend it in the file, or leave it out.": mark("It may be mistyped."),
    "Its linear steps or its prior may have misled it: compare with another method.": mark(
        "Its linear steps or its prior may have misled it."
    ),
    "Some of what counts as averted is only postponed: look further ahead.": mark(
        "Some of what counts as averted is only postponed."
    ),
    "A filter's course cannot be had from its rates alone: forecast from it instead.": mark(
        "A filter's course cannot be had from its rates alone."
    ),
    "Where they differ, the value is treated as missing until you choose.": mark(
        "Where they differ, the value is treated as missing."
    ),
    "The last days are taken as complete, as you said.": mark(
        "The last days are taken as complete."
    ),
    "Read the rest as what would follow if nothing changed.": mark(
        "The rest is what would follow if nothing changed."
    ),
    (
        "The first cases may have been imported, or found all at once, so do not take it for the "
        "disease's R₀."
    ): mark(
        "The first cases may have been imported, or found all at once, so it need not be the "
        "disease's R₀."
    ),
    "Fix what you can, and read them as a rough guide.": mark("They are only a rough guide."),
}


def sentences(text: str) -> list[str]:
    return re.split(r"(?<=[.?؟])\s+", text)


def is_advice(sentence: str) -> bool:
    return sentence in RESTATED or bool(_INSTRUCTION.fullmatch(sentence))


def _fields(texts: list[str]) -> set[str]:
    return set(re.findall(r"\{\w+\}", " ".join(texts)))


def _restated(said: Message) -> str:
    """In the current language. A translation whose end may hold a finding stays whole."""
    english = sentences(said.template)
    advice = list(takewhile(is_advice, reversed(english)))[::-1]
    if not advice:
        return said.template
    words = {name: str(value) for name, value in said.values.items()}  # For the plural forms.
    translated = sentences(translate(said.template, words))
    findings, end = translated[: -len(advice)], translated[-len(advice) :]
    if not _fields(end) <= _fields(advice) or (advice != english and not findings):
        return said.template
    return " ".join([*findings, *(tr(RESTATED[one]) for one in advice if RESTATED.get(one))])


def _stated(said: Message) -> Message:
    values = {
        name: _stated(value) if isinstance(value, Message) else value
        for name, value in said.values.items()
    }
    return Message(said.code, _restated(said), values)


def without_advice(said: Message) -> str:
    """A message that is nothing but an instruction stays, since it is all that is known."""
    return " ".join(_stated(said).text.split()) or said.text
