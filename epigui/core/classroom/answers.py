"""A student's answers, and the one file in which they are saved and handed in."""

import json
import math
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from epigui.core.base.files import read_bytes, write_bytes
from epigui.core.base.locations import user_folder
from epigui.core.base.messages import InputError
from epigui.core.base.outputs import write_output
from epigui.core.classroom.lessons import Lesson
from epigui.core.classroom.packing import MAX_PACKED, is_packed, pack, unpacking
from epigui.core.classroom.steps import as_table, short_digest
from epigui.core.classroom.students import Student, student_named
from epigui.core.project.codecs import Context, Named, Optional, Record, Several
from epigui.core.project.formats import FAULTS
from epigui.core.project.schema.models import VALUES
from epigui.core.project.schema.simulations import CHANGE, VACCINATION
from epigui.core.solvers.interventions import Change, Vaccination

SUFFIX = ".handin"
MAX_TEXT = 20_000


@dataclass(frozen=True)
class Settings:
    """Those of a simulation that a student can have changed."""

    values: dict[str, float]
    changes: tuple[Change, ...] = ()
    vaccination: Vaccination | None = None
    has_other_model: bool = False


@dataclass(frozen=True)
class Answer:
    text: str = ""  # Free text, or the words of the choice: those stay when choices are reordered.
    number: float | None = None
    settings: Settings | None = None
    given: Settings | None = None  # What the step had set up, which shows if it was changed since.


@dataclass(frozen=True)
class HandIn:
    """It holds no marks: those are only ever computed from the teacher's file."""

    lesson: str  # Its id.
    title: str
    student: Student
    answers: dict[str, Answer] = field(default_factory=dict)  # By the ids of their steps.
    place: int = 0  # The step to go on from.
    saved: str = ""  # In UTC, by the student's clock.


def _check(work: HandIn) -> None:
    student_named(work.student.name, work.student.id)
    if datetime.fromisoformat(work.saved).year < 1971:
        raise ValueError(work.saved)
    for answer in work.answers.values():
        if len(answer.text) > MAX_TEXT or not math.isfinite(answer.number or 0.0):
            raise ValueError("the window takes no such answer")


_SETTINGS = Optional(
    Record(
        Settings,
        values=VALUES,
        changes=Several(CHANGE),
        vaccination=Optional(VACCINATION),
        has_other_model=bool,
    )
)
_ANSWER = Record(Answer, text=str, number=float | None, settings=_SETTINGS, given=_SETTINGS)
_HAND_IN = Record(
    HandIn,
    _check,
    lesson=str,
    title=str,
    student=Record(Student, name=str, id=str),
    answers=Named(_ANSWER),
    place=int,
    saved=str,
)


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def digest_of(answer: Answer) -> str:
    return short_digest(json.dumps([answer.text, answer.number, as_table(answer.settings)]))


def save_hand_in(lesson: Lesson, work: HandIn, path: Path) -> None:
    """With the student's copy of the lesson, so that opening this one file goes on with it."""
    index = {"lesson": as_table(lesson.content), "hand_in": _HAND_IN.write(work, Context())}
    write_output(path, pack(index, lesson.screens, path.name), durable=True)


def read_hand_in(path: Path) -> HandIn | None:
    """None for a lesson without answers. The lesson inside a hand-in is not read."""
    content = read_bytes(path, MAX_PACKED)
    if not is_packed(content) and path.suffix.lower() != SUFFIX:
        return None
    with unpacking(content, path) as (index, _):
        work: HandIn | None = Optional(_HAND_IN).read(index.get("hand_in"), Context())
    return work


def _unsaved_path(lesson: str, student: Student) -> Path:
    return user_folder("data") / "answers" / f"{short_digest(lesson + student.key)}.json"


def keep_unsaved(work: HandIn) -> None:
    """On this computer, until they are saved to a file."""
    content = json.dumps(_HAND_IN.write(work, Context())).encode()
    write_bytes(_unsaved_path(work.lesson, work.student), content)


def drop_unsaved(work: HandIn) -> None:
    _unsaved_path(work.lesson, work.student).unlink(missing_ok=True)


def unsaved(lesson: str, student: Student) -> HandIn | None:
    try:
        content = read_bytes(_unsaved_path(lesson, student), MAX_PACKED, is_input=False)
        work: HandIn = _HAND_IN.read(json.loads(content), Context())
    except (InputError, *FAULTS):  # There are none that can be offered.
        return None
    return work
