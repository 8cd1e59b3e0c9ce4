"""Whether a step's question, and the numbers that it varies, can be put to a student."""

import math

from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.classroom.outcomes import outcome_titles, setting_titles, value_titles
from epigui.core.classroom.steps import CHOICE, GOAL, NUMBER, LessonStep
from epigui.core.models.settings import complete
from epigui.core.solvers.spec import SimulationSpec

MOST_POINTS = 1000


def _check_choice(step: LessonStep, has_answers: bool) -> None:
    is_answered = 1 <= step.answer <= len(step.choices) or not has_answers
    if len(step.choices) < 2 or not is_answered:
        raise InputError("bad_question", "A question needs two or more choices, and a right one.")
    if step.screen and len(set(step.choices) - {""}) < len(step.choices):
        raise InputError("bad_question", "A choice is empty, or is given twice.")


def _check_number(step: LessonStep, is_varied: bool) -> None:
    if (step.value is None) == (not step.outcome) or not math.isfinite(step.value or 0):
        raise InputError(
            "bad_question", "Give either the right number, or the figure of the model that is."
        )
    if not 0 <= step.tolerance < math.inf or (step.outcome and not step.tolerance):
        raise InputError(
            "bad_question",
            "A tolerance cannot be negative, and a figure of the model needs one above 0.",
        )
    if is_varied and not step.outcome:
        raise InputError(
            "bad_question",
            "The numbers vary by student, so the right number must be a figure of the model.",
        )


def _check_goal(step: LessonStep, spec: SimulationSpec) -> None:
    if not (step.goal and step.allowed):
        raise InputError(
            "bad_question", "A goal needs a condition, and a setting that students may change."
        )
    for name in step.allowed:
        require_one_of(tr("setting"), name, setting_titles(spec))
    for condition in step.goal:
        known = outcome_titles(spec) | value_titles(spec)
        require_one_of(tr("figure of the model"), condition.quantity, known)
        limits = [limit for limit in (condition.at_least, condition.at_most) if limit is not None]
        if not limits or not all(map(math.isfinite, limits)) or limits != sorted(limits):
            raise InputError(
                "bad_question", "A condition needs a limit, or two with the lower one first."
            )


def _check_ranges(step: LessonStep, spec: SimulationSpec) -> None:
    for name, (low, high) in step.vary.items():
        if not 0 < high - low < math.inf:
            raise InputError(
                "bad_range",
                "The range of {name} needs two different numbers, the lower one first.",
                name=spec.model.label(name),
            )
    for end in (0, 1):
        complete(spec.model, spec.values | {name: ends[end] for name, ends in step.vary.items()})


def check_question(
    step: LessonStep, spec: SimulationSpec | None, is_varied: bool, has_answers: bool = True
) -> None:
    """`spec` is the simulation that the step shows, if it shows one."""
    is_begun = step.answer or step.kind != CHOICE or (step.screen and step.choices)
    if is_begun and not step.question:
        raise InputError("bad_question", "The question has no words yet.")
    if spec is None and (step.vary or step.uses_model):
        raise InputError(
            "no_simulation",
            "Goals, figures of the model and numbers that vary need a simulation on the "
            "Simulate page.",
        )
    if spec and step.vary:
        _check_ranges(step, spec)
    if not step.question:
        return
    if not 0 < step.points <= MOST_POINTS:
        raise InputError(
            "bad_question",
            "A question is worth more than 0 and at most {limit}.",
            limit=MOST_POINTS,
        )
    if step.kind == CHOICE:
        _check_choice(step, has_answers)
    elif step.kind == NUMBER and has_answers:
        _check_number(step, is_varied)
    elif step.kind == GOAL and spec:
        _check_goal(step, spec)
    if spec and step.outcome:
        require_one_of(tr("figure of the model"), step.outcome, outcome_titles(spec))
