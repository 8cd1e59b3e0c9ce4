"""Whether one answer is right. Whatever it rests on is computed again from the lesson."""

from dataclasses import dataclass, replace

from epigui.core.base.messages import (
    EpiGUIError,
    InputError,
    Message,
    joined,
    listing,
    message,
    number,
    phrase,
    verbatim,
)
from epigui.core.classroom.answers import Answer, Settings
from epigui.core.classroom.lessons import Lesson
from epigui.core.classroom.outcomes import (
    CAMPAIGN_SETTINGS,
    CHANGES,
    OUTCOMES,
    VACCINATION,
    outcomes_of,
    setting_titles,
)
from epigui.core.classroom.steps import CHOICE, NUMBER, TEXT, Condition, LessonStep
from epigui.core.classroom.students import Student
from epigui.core.groups.groups import name_and_group
from epigui.core.models.settings import defaults
from epigui.core.solvers.spec import SimulationSpec

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Judgement:
    is_right: bool | None  # None: it is for the teacher to say.
    why: Message


def settings_of(spec: SimulationSpec, given: SimulationSpec) -> Settings:
    is_other = (spec.model, spec.time_unit) != (given.model, given.time_unit)
    return Settings(spec.values, spec.changes, spec.vaccination, is_other)


def with_settings(given: SimulationSpec, settings: Settings) -> SimulationSpec:
    return replace(
        given, values=settings.values, changes=settings.changes, vaccination=settings.vaccination
    )


def changed_settings(given: SimulationSpec, settings: Settings) -> list[str]:
    usual = defaults(given.model)

    def value(values: dict[str, float], name: str) -> float | None:
        return values.get(name, usual.get(name))

    names = dict.fromkeys([*given.values, *settings.values])
    changed = [name for name in names if value(given.values, name) != value(settings.values, name)]
    if settings.changes != given.changes:
        changed.append(CHANGES)
    old, new = given.vaccination, settings.vaccination
    if old and new and old.when == new.when:
        for name in CAMPAIGN_SETTINGS:
            field = name.partition(".")[2]
            if getattr(old, field) != getattr(new, field):
                changed.append(name)
    elif old != new:
        changed.append(VACCINATION)
    return changed


def _is_allowed(setting: str, allowed: tuple[str, ...]) -> bool:
    """A shared value frees each group's, and a campaign each of its settings."""
    whole = VACCINATION if setting in CAMPAIGN_SETTINGS else name_and_group(setting)[0]
    return setting in allowed or whole in allowed


def quantity_title(name: str, spec: SimulationSpec) -> Message:
    if name in OUTCOMES:
        return Message("", OUTCOMES[name])
    return verbatim(spec.model.label(name))


def condition_text(condition: Condition, spec: SimulationSpec) -> Message:
    name = quantity_title(condition.quantity, spec)
    low, high = number(condition.at_least, 9), number(condition.at_most, 9)
    if condition.at_least is None:
        return phrase("{name}: at most {high}", name=name, high=high)
    if condition.at_most is None:
        return phrase("{name}: at least {low}", name=name, low=low)
    return phrase("{name}: from {low} to {high}", name=name, low=low, high=high)


def _holds(condition: Condition, value: float | None) -> bool:
    if value is None:
        return False
    slack = _ROUNDING * abs(value)
    if condition.at_most is not None and not value - slack <= condition.at_most:
        return False
    return condition.at_least is None or value + slack >= condition.at_least


def _setting_names(names: list[str], given: SimulationSpec) -> str:
    titles = setting_titles(given)
    return listing(titles.get(name) or given.model.label(name) for name in names)


def judge_goal(step: LessonStep, given: SimulationSpec, settings: Settings) -> Judgement:
    if settings.has_other_model:
        return Judgement(False, message("not_allowed", "The model itself may not be changed."))
    changed = changed_settings(given, settings)
    if barred := [name for name in changed if not _is_allowed(name, step.allowed)]:
        names = _setting_names(barred, given)
        return Judgement(
            False, message("not_allowed", "These may not be changed: {names}.", names=names)
        )
    found = outcomes_of(with_settings(given, settings))
    figures = [
        joined(
            [quantity_title(one.quantity, given), verbatim(number(found[one.quantity], 5))], " = "
        )
        for one in step.goal
    ]
    if all(_holds(one, found[one.quantity]) for one in step.goal):
        return Judgement(
            True, message("right", "The goal is met: {figures}.", figures=joined(figures))
        )
    return Judgement(
        False, message("wrong", "The goal is not met: {figures}.", figures=joined(figures))
    )


def right_number(lesson: Lesson, place: int, student: Student | None) -> float:
    step, spec = lesson.content.steps[place], lesson.simulation_at(place, student)
    value = outcomes_of(spec)[step.outcome] if step.outcome and spec else step.value
    if value is None:
        raise InputError(
            "not_defined",
            "This simulation has no such figure: {name}.",
            name=Message("", OUTCOMES.get(step.outcome, "")),
        )
    return value


def _judge_number(step: LessonStep, right: float, typed: float) -> Judgement:
    margin = step.tolerance * abs(right) / 100 if step.percent else step.tolerance
    is_right = abs(typed - right) <= margin + _ROUNDING * abs(right)
    why = message(
        "right" if is_right else "wrong",
        "The right number is {value}.",
        value=number(right, 5 if step.outcome else 10),
    )
    return Judgement(is_right, why)


def _other_numbers(given: SimulationSpec, theirs: Settings | None) -> Message:
    differing = changed_settings(given, theirs) if theirs else []
    return message(
        "other_numbers",
        "This starts from other settings than the lesson now gives this student ({names}): the "
        "lesson was changed since, or the file was edited. Mark it yourself.",
        names=_setting_names(differing, given) or "?",
    )


def judge(lesson: Lesson, place: int, student: Student, answer: Answer) -> Judgement:
    step, given = lesson.content.steps[place], lesson.simulation_at(place, student)
    changed = message(
        "other_question", "This answers the question as it was before a change. Mark it yourself."
    )
    if step.kind == TEXT:
        return Judgement(None, message("to_read", "Free text is marked by the teacher."))
    if step.kind == CHOICE:
        if answer.text not in step.choices:
            return Judgement(None, changed)
        right = step.choices[step.answer - 1]
        code = "right" if answer.text == right else "wrong"
        why = message(code, "The right choice is “{choice}”.", choice=lesson.worded(right))
        return Judgement(answer.text == right, why)
    if step.uses_model and given and answer.given != settings_of(given, given):
        return Judgement(None, _other_numbers(given, answer.given))
    try:
        if step.kind == NUMBER and answer.number is not None:
            return _judge_number(step, right_number(lesson, place, student), answer.number)
        if step.kind != NUMBER and given and answer.settings:
            return judge_goal(step, given, answer.settings)
    except EpiGUIError as error:
        return Judgement(
            None, message("not_computed", "It could not be computed: {why}", why=error.message)
        )
    return Judgement(None, changed)
