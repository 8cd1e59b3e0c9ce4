"""Units of time."""

from dataclasses import dataclass

from epigui.core.base.messages import Message, mark, number, phrase, tr


@dataclass(frozen=True)
class TimeUnit:
    days: float
    plural: str
    per: str


TIME_UNITS = {
    "day": TimeUnit(1.0, mark("days"), mark("per day")),
    "week": TimeUnit(7.0, mark("weeks"), mark("per week")),
    "month": TimeUnit(365.25 / 12, mark("months"), mark("per month")),
}


def unit_text(unit: str, time_unit: str) -> str:
    """The words for a quantity's unit: "rate", "time", "people", or one that has none."""
    words = {
        "rate": TIME_UNITS[time_unit].per,
        "time": TIME_UNITS[time_unit].plural,
        "people": mark("people"),
    }
    return tr(words.get(unit, ""))


def duration(days: float) -> Message:
    if days < 1 / 720:
        return phrase("{count} seconds", count=number(days * 86400, 2))
    if days < 1 / 24:
        return phrase("{count} minutes", count=number(days * 1440, 2))
    if days < 1:
        return phrase("{count} hours", count=number(days * 24, 2))
    if days < 730:
        return phrase("{count} days", count=number(days, 3))
    return phrase("{count} years", count=number(days / 365.25, 2))
