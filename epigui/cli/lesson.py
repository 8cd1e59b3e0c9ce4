"""`epigui lesson`."""

import textwrap
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from epigui.cli.output import TerminalProgress, write_then_print
from epigui.cli.parsing import Parser
from epigui.cli.streams import print_out, tell
from epigui.core.base.direction import undirected
from epigui.core.base.messages import InputError, listing, number, require_one_of, titled, tr
from epigui.core.base.outputs import check_outputs, write_output
from epigui.core.classroom.authoring import refuse_students_copy, save_lesson, students_copy
from epigui.core.classroom.judging import condition_text, right_number
from epigui.core.classroom.lessons import NOBODY, Lesson, built_in_lessons, load_lesson
from epigui.core.classroom.marking import mark_folder
from epigui.core.classroom.steps import CHOICE, GOAL, NUMBER
from epigui.core.classroom.students import Student, student_named
from epigui.report.results.marks import marks_sheets, progress_text
from epigui.report.writers.csv_writer import csv_text
from epigui.report.writers.marks_writer import check_marks_name, write_marks


def configure(parser: Parser) -> None:
    add, one_of = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    add("lesson", nargs="?", metavar="NAME|FILE", help=tr("without one, the lessons are listed"))
    add("--answers", action="store_true", help=tr("print the answers too"))
    add("--student", metavar="NAME|ID", help=tr("print it with this student's own numbers"))
    one_of(
        "--copy",
        type=Path,
        metavar="FILE",
        help=tr("write the lesson's file there, to make your own"),
    )
    one_of(
        "--student-copy",
        type=Path,
        metavar="FILE",
        help=tr("write a copy for students: with its model and data, and without answers"),
    )
    one_of(
        "--mark",
        type=Path,
        metavar="FOLDER",
        help=tr("mark the hand-ins in this folder, and print the marks as CSV"),
    )
    add("--marks", type=Path, metavar="FILE", help=tr("also write the marks as .xlsx or .csv"))


def _step(lesson: Lesson, place: int, student: Student, with_answers: bool) -> Iterator[str]:
    step, values = lesson.content.steps[place], lesson.values_at(place, student)
    worded, spec = partial(lesson.worded, values=values), lesson.simulation_at(place, student)
    yield f"\n{place + 1}. {worded(step.text)}"
    if spec and (varied := lesson.ranges_at(place)):
        yield listing(f"{spec.model.label(name)} = {number(values[name], 9)}" for name in varied)
    if not step.question:
        return
    yield worded(step.question)
    right = ""
    if step.kind == CHOICE:
        yield from (f"  ({i}) {worded(choice)}" for i, choice in enumerate(step.choices, start=1))
        right = f"({step.answer}) "
    elif step.kind == GOAL and spec:
        yield from (f"  {condition_text(condition, spec)}" for condition in step.goal)
    elif step.kind == NUMBER and with_answers:
        margin = number(step.tolerance) + ("%" if step.percent else "")
        right = f"{number(right_number(lesson, place, student), 6)} ± {margin}  "
    if with_answers and (right or step.explanation):
        yield f"→ {right}{worded(step.explanation)}"


def _print_handout(lesson: Lesson, arguments: Namespace) -> None:
    student = student_named(arguments.student) if arguments.student else NOBODY
    if arguments.answers:
        refuse_students_copy(lesson)
    texts = [lesson.title]
    for place in range(len(lesson.content.steps)):
        lesson.project_at(place)  # A step that cannot be set up is found here, not in class.
        texts += _step(lesson, place, student, arguments.answers)
    if arguments.copy:
        write_output(arguments.copy, lesson.path.read_bytes())
    for text in map(undirected, texts):
        print_out(
            textwrap.fill(text, 100, replace_whitespace=False, subsequent_indent="   ") + "\n"
        )


def _mark(lesson: Lesson, folder: Path, table: Path | None) -> None:
    if table:
        check_marks_name(table)
    with TerminalProgress() as progress:
        marking = mark_folder(lesson, folder, progress)

    def show() -> None:
        print_out(csv_text(marks_sheets(marking)[0]))
        for file, why in marking.left_out.items():
            tell(titled(file, why.text), is_warning=True)
        tell(progress_text(marking))

    write_then_print([partial(write_marks, marking, table)] if table else [], show)


def execute(arguments: Namespace) -> None:
    known = built_in_lessons()
    if arguments.marks and not arguments.mark:
        raise InputError("marks_need_folder", "--marks needs --mark and a folder of hand-ins.")
    if arguments.lesson is None:
        if arguments.mark or arguments.student_copy:
            raise InputError("no_lesson", "Name the teacher's lesson file too.")
        for name, lesson in known.items():
            print_out(f"{name:16}{undirected(lesson.title)}\n")
        return
    if not Path(arguments.lesson).suffix:
        require_one_of(tr("lesson"), arguments.lesson, known)
    lesson = known.get(arguments.lesson) or load_lesson(Path(arguments.lesson))
    if arguments.mark:
        _mark(lesson, arguments.mark, arguments.marks)
    elif arguments.student_copy:
        check_outputs([arguments.student_copy])
        with TerminalProgress() as progress:
            save_lesson(students_copy(lesson, progress), arguments.student_copy)
        tell(tr("Saved {path}").format(path=arguments.student_copy))
    else:
        _print_handout(lesson, arguments)
