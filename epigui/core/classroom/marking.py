"""A folder of hand-ins, marked against the teacher's lesson."""

import json
import math
import os
from dataclasses import dataclass, replace
from pathlib import Path

import msgspec

from epigui.core.base.files import read_bytes
from epigui.core.base.messages import InputError, Message, message
from epigui.core.base.outputs import is_same_file, write_output
from epigui.core.base.progress import SILENT, Progress
from epigui.core.classroom.answers import Answer, HandIn, digest_of, read_hand_in
from epigui.core.classroom.authoring import refuse_students_copy
from epigui.core.classroom.judging import judge
from epigui.core.classroom.lessons import Lesson
from epigui.core.classroom.students import plain_name

MARKS_SUFFIX = ".marks"
MOST_FILES = 5000
_MARKS_FORMAT, _MAX_MARKS_SIZE = 1, 20_000_000


@dataclass(frozen=True)
class Mark:
    answer: Answer | None
    computed: float | None  # None: it is for the teacher to give.
    why: Message
    key: str = ""  # Of this student's very answer: another that is handed in later is marked anew.


@dataclass(frozen=True)
class Paper:
    """One student's hand-in, with a mark for each question in the lesson's order."""

    file: str
    work: HandIn
    marks: tuple[Mark, ...]
    notes: tuple[Message, ...] = ()


@dataclass(frozen=True, eq=False)
class Marking:
    lesson: Lesson
    folder: Path
    papers: tuple[Paper, ...]
    left_out: dict[str, Message]  # Files, and why.
    own_marks: dict[str, float]  # The teacher's, by the marks' keys.

    @property
    def worth(self) -> list[float]:
        return [self.lesson.content.steps[place].points for place in self.lesson.questions.values()]

    def points(self, paper: Paper) -> list[float | None]:
        """A mark of the teacher's is never above what its question is now worth."""
        return [
            min(self.own_marks[mark.key], most) if mark.key in self.own_marks else mark.computed
            for mark, most in zip(paper.marks, self.worth, strict=True)
        ]

    def total(self, paper: Paper) -> float | None:
        """None while an answer waits for its mark."""
        points = self.points(paper)
        return None if None in points else math.fsum(one or 0.0 for one in points)

    @property
    def waiting(self) -> list[tuple[int, int]]:
        """The paper and the question of each answer without a mark, question by question."""
        cells = (
            (question, paper)
            for paper, one in enumerate(self.papers)
            for question, points in enumerate(self.points(one))
            if points is None
        )
        return [(paper, question) for question, paper in sorted(cells)]

    def giving(self, paper: int, question: int, points: float | None) -> "Marking":
        """With a mark of the teacher's; None takes it back."""
        key, most = self.papers[paper].marks[question].key, self.worth[question]
        own = {other: given for other, given in self.own_marks.items() if other != key}
        if points is None:
            return replace(self, own_marks=own)
        if not 0 <= points <= most:
            raise InputError("bad_mark", "This question's mark is from 0 to {most}.", most=most)
        return replace(self, own_marks=own | {key: points})


@dataclass(frozen=True)
class _MarksFile:
    format: int
    marks: dict[str, float]


def marks_path(lesson: Lesson) -> Path:
    """Beside the lesson, and not among the files that students send."""
    return lesson.path.with_suffix(MARKS_SUFFIX)


def _read_own_marks(path: Path) -> dict[str, float]:
    if not path.exists():
        return {}
    try:
        content = read_bytes(path, _MAX_MARKS_SIZE, is_input=False)
        saved = msgspec.json.decode(content, type=_MarksFile)
    except msgspec.DecodeError:
        raise InputError(
            "damaged_marks",
            "“{path}”, which keeps the marks that you gave, is damaged. Move it away to mark anew.",
            path=path,
        ) from None
    if saved.format > _MARKS_FORMAT:
        raise InputError("newer_file", "“{name}” needs a newer version of EpiGUI.", name=path.name)
    return saved.marks


def save_own_mark(lesson: Lesson, key: str, points: float | None) -> None:
    """The file is read first, as another window may have marked another class meanwhile."""
    path = marks_path(lesson)
    marks = _read_own_marks(path) | {key: points}
    kept = {key: points for key, points in marks.items() if points is not None}
    content = json.dumps({"format": _MARKS_FORMAT, "marks": kept}, indent=1)
    write_output(path, content.encode(), durable=True)


def _files_in(folder: Path) -> list[Path]:
    """Also those in its folders, as a course's website packs them. Hidden ones are nobody's."""
    if not folder.is_dir():
        raise InputError("no_folder", "There is no folder “{path}”.", path=folder)
    found: list[Path] = []
    for count, (parent, folders, names) in enumerate(os.walk(folder)):
        folders[:] = [name for name in folders if not name.startswith((".", "__MACOSX"))]
        found += [Path(parent, name) for name in names if not name.startswith(".")]
        if max(len(found), count) > MOST_FILES:
            raise InputError(
                "many_files",
                "“{path}” holds more than {limit} files. Choose the folder of one class.",
                path=folder,
                limit=MOST_FILES,
            )
    return sorted(found)


def _read(path: Path, lesson: Lesson) -> HandIn:
    work = read_hand_in(path) if path.is_file() else None
    if work is None:
        raise InputError("not_a_hand_in", "It is not a hand-in.")
    if work.lesson != lesson.id:
        raise InputError("other_lesson", "It answers another lesson: “{title}”.", title=work.title)
    return work


def _newest_of_each(works: dict[str, HandIn], left_out: dict[str, Message]) -> dict[str, HandIn]:
    kept: dict[str, str] = {}
    # Of equal copies, that with the shortest name is likely the original.
    for file in sorted(works, key=lambda file: (works[file].saved, -len(file)), reverse=True):
        newest = kept.setdefault(works[file].student.key, file)
        if newest == file:
            continue
        if works[newest].answers == works[file].answers:
            left_out[file] = message(
                "duplicate", "It has the same name and answers as “{file}”.", file=newest
            )
        else:
            left_out[file] = message(
                "superseded",
                "“{file}” was saved later under the same name and ID, and is marked instead. "
                "Two students of one name need their IDs.",
                file=newest,
            )
    return {file: works[file] for file in kept.values()}


def _mark(lesson: Lesson, id: str, work: HandIn) -> Mark:
    place, answer = lesson.questions[id], work.answers.get(id)
    key = f"{work.student.key}/{id}/{digest_of(answer or Answer())}"
    if answer is None:
        return Mark(None, 0.0, message("no_answer", "Not answered."), key)
    found = judge(lesson, place, work.student, answer)
    if found.is_right is None:
        return Mark(answer, None, found.why, key)
    return Mark(
        answer, lesson.content.steps[place].points if found.is_right else 0.0, found.why, key
    )


def _notes(lesson: Lesson, file: str, works: dict[str, HandIn]) -> tuple[Message, ...]:
    work, notes = works[file], []
    if work.answers.keys() - lesson.questions.keys():
        notes.append(message("lost_question", "It answers a question that the lesson has lost."))
    name, id = work.student.key.split("/")
    for other, theirs in works.items():
        their_name, their_id = theirs.student.key.split("/")
        if other != file and (id == their_id if id and their_id else name == their_name):
            notes.append(message("same_student", "“{file}” may be this student's too.", file=other))
    return tuple(notes)


def mark_folder(lesson: Lesson, folder: Path, progress: Progress = SILENT) -> Marking:
    """A file that cannot be marked is listed with the reason, and stops nothing."""
    refuse_students_copy(lesson)
    if not lesson.questions:
        raise InputError("no_questions", "This lesson asks nothing, so there is nothing to mark.")
    own_files = (lesson.path, marks_path(lesson))
    own_marks, paths = _read_own_marks(own_files[1]), _files_in(folder)
    works, left_out = dict[str, HandIn](), dict[str, Message]()
    for done, path in enumerate(paths):
        progress.update(0.3 * done / len(paths))
        if any(is_same_file(path, own) for own in own_files):
            continue
        file = os.fsencode(path.relative_to(folder).as_posix()).decode(errors="replace")
        try:
            works[file] = _read(path, lesson)
        except InputError as error:
            left_out[file] = error.message
    works, papers = _newest_of_each(works, left_out), list[Paper]()
    for file, work in sorted(works.items(), key=lambda pair: plain_name(pair[1].student.name)):
        progress.update(0.3 + 0.7 * len(papers) / len(works))
        marks = tuple(_mark(lesson, id, work) for id in lesson.questions)
        papers.append(Paper(file, work, marks, _notes(lesson, file, works)))
    return Marking(lesson, folder, tuple(papers), dict(sorted(left_out.items())), own_marks)
