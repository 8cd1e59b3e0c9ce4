"""Making a lesson from screens, and the copy of it that students are given."""

import uuid
from dataclasses import replace
from pathlib import Path
from typing import Any

from epigui.core.base.direction import undirected
from epigui.core.base.files import read_bytes
from epigui.core.base.messages import EpiGUIError, InputError, tr
from epigui.core.base.outputs import write_output
from epigui.core.base.progress import SILENT, Part, Progress
from epigui.core.classroom.judging import right_number
from epigui.core.classroom.lessons import Lesson, check_step, in_step
from epigui.core.classroom.outcomes import outcome_unit
from epigui.core.classroom.packing import MAX_PACKED, pack, unpacking
from epigui.core.classroom.steps import LessonFile, LessonStep, as_table
from epigui.core.classroom.students import Student
from epigui.core.estimators.spec import FitResult
from epigui.core.models.settings import complete
from epigui.core.outbreak.outbreak import Outbreaks
from epigui.core.project.contents import Project
from epigui.core.replication.spec import Replication
from epigui.core.study.result import Study

MOST_STEPS = 100
_TRIAL_STUDENTS = 8
# The parts of a project that each page shows.
_PARTS = {
    "simulate": ("simulating",),
    "data": ("outbreaks", "describing"),
    "fit": ("outbreaks", "fitting"),
    "monitor": ("outbreaks", "monitoring"),
    "forecast": ("outbreaks", "forecasting"),
    "study": ("design",),
    "results": (),
    "classroom": ("outbreaks", "fitting"),
}
# The result that a view shows. It is saved with the screen, so that no student waits for it.
_COMPUTED: dict[tuple[str, str], type] = {
    ("fit", "results"): FitResult,
    ("study", "results"): Study,
    ("study", "cells"): Study,
    ("results", "replication"): Replication,
}
# The keys of a step that a screen takes the place of.
_SET_UP = (
    *("simulation", "pinned", "capacity", "sliders", "showing", "compare_orders"),
    *("example", "file", "observe", "incomplete", "fit", "forecaster", "study"),
)


def new_id() -> str:
    return uuid.uuid4().hex[:16]


def new_lesson() -> Lesson:
    return Lesson(LessonFile("", (), id=new_id(), verbatim=True), Path())


def screen_of(project: Project, page: str, view: str) -> Project:
    """Only what the page shows: no other outbreak, no kept result, no unused personal column."""
    parts: dict[str, Any] = {name: getattr(project, name) for name in _PARTS[page]}
    if "outbreaks" in parts:
        shown = project.outbreaks.stripped().current
        if shown is None:
            raise InputError("no_data", "Open data first: this page has nothing to show yet.")
        parts["outbreaks"] = Outbreaks((shown,), shown.number, shown.number)
    if shown_run := parts.get("simulating"):
        complete(shown_run.spec.model, shown_run.spec.values)
    kind = _COMPUTED.get((page, view))
    views = [one for one in project.views if kind and isinstance(one, kind)]
    return Project(**parts, views=tuple(views), page=page)


def with_steps(lesson: Lesson, steps: list[LessonStep], **screens: Project) -> Lesson:
    if len(steps) > MOST_STEPS:
        raise InputError("many_steps", "A lesson has {limit} steps at most.", limit=MOST_STEPS)
    known = lesson.screens | screens
    kept = {step.screen: known[step.screen] for step in steps if step.screen in known}
    return Lesson(replace(lesson.content, steps=tuple(steps)), lesson.path, kept)


def self_contained(lesson: Lesson, progress: Progress = SILENT) -> Lesson:
    """With a screen for every step, so that none needs an earlier one, or a file beside it."""
    steps, screens, bare = [], {}, LessonStep("")
    for place, step in enumerate(lesson.content.steps):
        id = lesson.step_ids[place]
        if not step.screen:
            count = len(lesson.content.steps)
            screens[id] = lesson.project_at(
                place, Part(progress, place / count, (place + 1) / count)
            )
            cleared: dict[str, Any] = {key: getattr(bare, key) for key in _SET_UP}
            ranges = lesson.ranges_at(place) if step.page == "simulate" else {}
            step = replace(step, **cleared, screen=id, vary=ranges)
        steps.append(replace(step, id=id))
    named = replace(lesson, content=replace(lesson.content, id=lesson.id))
    return with_steps(named, steps, **screens)


def editable(lesson: Lesson, progress: Progress = SILENT) -> Lesson:
    """Self-contained, and in the words that the teacher sees."""
    refuse_students_copy(lesson)
    lesson = self_contained(lesson, progress)

    def own(text: str) -> str:
        return undirected(lesson.worded(text))

    steps = (
        replace(
            step,
            text=own(step.text),
            question=own(step.question),
            choices=tuple(map(own, step.choices)),
            explanation=own(step.explanation),
        )
        for step in lesson.content.steps
    )
    title, summary = own(lesson.content.title), own(lesson.content.summary)
    content = replace(lesson.content, title=title, summary=summary, steps=tuple(steps))
    return replace(lesson, content=replace(content, verbatim=True))


def refuse_students_copy(lesson: Lesson) -> None:
    if lesson.content.for_students:
        raise InputError(
            "students_copy",
            "“{name}” is a student's copy, which holds no answers. Choose the teacher's own file.",
            name=lesson.path.name,
        )


def check_ready(lesson: Lesson, progress: Progress = SILENT) -> None:
    """That it can be taken and marked. Right numbers are computed for a few made-up students."""
    refuse_students_copy(lesson)
    if not lesson.content.title.strip():
        raise InputError("no_title", "Give the lesson a title.")
    if not lesson.content.steps:
        raise InputError("bad_lesson", "A lesson needs at least one step.")
    for place, step in enumerate(lesson.content.steps):
        try:
            check_step(lesson, place)
            if step.question and step.outcome:
                for i in range(_TRIAL_STUDENTS if lesson.ranges_at(place) else 1):
                    progress.update(place / len(lesson.content.steps))
                    right_number(lesson, place, Student(id=str(i)))
        except EpiGUIError as error:
            raise InputError.saying(replace(in_step(place, error), code=error.code)) from None


def students_copy(lesson: Lesson, progress: Progress = SILENT) -> Lesson:
    """Without any answer or explanation, so that there is none to be found in it."""
    check_ready(lesson, Part(progress, 0, 0.5))
    lesson, steps = self_contained(lesson, Part(progress, 0.5, 1)), []
    for place, step in enumerate(lesson.content.steps):
        unit = step.unit
        if step.outcome and (spec := lesson.simulation_at(place)):
            unit = outcome_unit(step.outcome, spec)
        steps.append(replace(step, answer=0, value=None, outcome="", explanation="", unit=unit))
    return with_steps(replace(lesson, content=replace(lesson.content, for_students=True)), steps)


def lesson_bytes(lesson: Lesson, name: str) -> bytes:
    return pack({"lesson": as_table(lesson.content)}, lesson.screens, name)


def save_lesson(lesson: Lesson, path: Path) -> None:
    """A self-contained one, finished or not."""
    write_output(path, lesson_bytes(lesson, path.name), durable=True)


def title_in(path: Path) -> str:
    """Of a lesson made in the window, without reading its screens."""
    try:
        with unpacking(read_bytes(path, MAX_PACKED), path) as (index, _):
            return str(index["lesson"]["title"]).strip() or tr("Untitled")
    except InputError as error:
        return error.message.text
