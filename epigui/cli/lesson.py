"""`epigui lesson`."""

import textwrap
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from epigui.cli.parsing import Parser
from epigui.cli.streams import print_out
from epigui.core.base.direction import undirected
from epigui.core.base.messages import require_one_of, tr
from epigui.core.base.outputs import write_output
from epigui.core.classroom.lessons import Lesson, built_in_lessons, load_lesson


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("lesson", nargs="?", metavar="NAME|FILE", help=tr("without one, the lessons are listed"))
    add("--answers", action="store_true", help=tr("print the answers too"))
    add(
        "--copy",
        type=Path,
        metavar="FILE",
        help=tr("write the lesson's file there, to make your own"),
    )


def _handout(lesson: Lesson, with_answers: bool) -> Iterator[str]:
    yield tr(lesson.content.title)
    for place, step in enumerate(lesson.content.steps):
        lesson.project_at(place)  # A step that cannot be set up is found here, not in class.
        yield f"\n{place + 1}. {tr(step.text)}"
        if step.question:
            yield tr(step.question)
            yield from (f"  ({i}) {tr(choice)}" for i, choice in enumerate(step.choices, start=1))
        if step.question and with_answers:
            yield f"→ ({step.answer}) {tr(step.explanation)}"


def execute(arguments: Namespace) -> None:
    known = built_in_lessons()
    if arguments.lesson is None:
        for name, lesson in known.items():
            print_out(f"{name:16}{undirected(tr(lesson.content.title))}\n")
        return
    if not Path(arguments.lesson).suffix:
        require_one_of(tr("lesson"), arguments.lesson, known)
    lesson = known.get(arguments.lesson) or load_lesson(Path(arguments.lesson))
    texts = list(_handout(lesson, arguments.answers))
    if arguments.copy:
        write_output(arguments.copy, lesson.path.read_bytes())
    for text in map(undirected, texts):
        print_out(
            textwrap.fill(text, 100, replace_whitespace=False, subsequent_indent="   ") + "\n"
        )
