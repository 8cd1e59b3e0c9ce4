"""A class's marks and answers, as tables and sheets."""

from datetime import datetime

from epigui.core.base.direction import isolated
from epigui.core.base.messages import EpiGUIError, listing, number, tr
from epigui.core.classroom.answers import Answer
from epigui.core.classroom.judging import changed_settings, with_settings
from epigui.core.classroom.marking import Marking, Paper
from epigui.core.classroom.outcomes import setting_titles
from epigui.core.classroom.steps import CHOICE, TEXT
from epigui.report.blocks import Sheet, Table, Value, shown
from epigui.report.results.interventions import interventions_table


def question_titles(marking: Marking) -> list[str]:
    """By their steps, which is how students and the teacher know them."""
    return [
        tr("Step {number}").format(number=place + 1) for place in marking.lesson.questions.values()
    ]


def question_text(marking: Marking, paper: Paper, question: int) -> str:
    lesson = marking.lesson
    place = list(lesson.questions.values())[question]
    values = lesson.values_at(place, paper.work.student)
    return lesson.worded(lesson.content.steps[place].question, values)


def _settings_text(marking: Marking, paper: Paper, place: int, answer: Answer) -> str:
    given = marking.lesson.simulation_at(place, paper.work.student)
    if not (given and answer.settings) or answer.settings.has_other_model:
        return tr("Another model")
    titles, own = setting_titles(given), answer.settings
    changed = changed_settings(given, own)
    parts = [
        f"{given.model.label(name)} = {number(own.values[name], 6)}"
        for name in changed
        if name in own.values
    ]
    if others := [name for name in changed if name not in own.values]:
        try:
            measures = interventions_table(with_settings(given, own)).rows
        except (EpiGUIError, LookupError, ValueError):  # Its mark says what is wrong with them.
            measures = ()
        parts += [" · ".join(map(shown, measure)) for measure in measures]
        if not measures:
            parts.append(listing(titles.get(name, name) for name in others))
    return "\n".join(parts) or tr("Nothing was changed.")


def answer_value(marking: Marking, paper: Paper, question: int) -> Value:
    """A student's own words are never translated."""
    lesson, answer = marking.lesson, paper.marks[question].answer
    place = list(lesson.questions.values())[question]
    if answer is None:
        return ""
    if answer.settings:
        return _settings_text(marking, paper, place, answer)
    if answer.number is not None:
        return answer.number
    if lesson.content.steps[place].kind == CHOICE:
        return lesson.worded(answer.text, lesson.values_at(place, paper.work.student))
    return answer.text


def reason_text(marking: Marking, paper: Paper, question: int) -> str:
    """Beside free text, the teacher's model answer."""
    lesson, mark = marking.lesson, paper.marks[question]
    place = list(lesson.questions.values())[question]
    step, why = lesson.content.steps[place], mark.why.text
    if step.kind == TEXT and mark.answer and step.explanation:
        model = lesson.worded(step.explanation, lesson.values_at(place, paper.work.student))
        why = tr("Model answer: {text}").format(text=model)
    if mark.key not in marking.own_marks:
        return why
    own = tr("The teacher gave this mark.")
    return own if mark.why.code == "to_read" and not step.explanation else f"{own} {why}"


def _saved(paper: Paper) -> str:
    return f"{datetime.fromisoformat(paper.work.saved):%Y-%m-%d %H:%M} UTC"


def about_paper(paper: Paper) -> str:
    about = tr("From “{file}”, saved {time}.").format(file=isolated(paper.file), time=_saved(paper))
    return " ".join([about, *(note.text for note in paper.notes)])


def student_titles(marking: Marking) -> tuple[str, ...]:
    """The rows of the table of marks."""
    return tuple(
        isolated(paper.work.student.name) + (" ⚠" if paper.notes else "")
        for paper in marking.papers
    )


def marks_table(marking: Marking) -> Table:
    """A mark that the teacher has yet to give is "?", and so is the total that waits for it."""
    titles, worth = [tr("Total"), *question_titles(marking)], [sum(marking.worth), *marking.worth]
    out_of = (tr("of {most}").format(most=number(most)) for most in worth)
    columns = (tr("ID"), *map("\n".join, zip(titles, out_of, strict=True)))
    rows = []
    for paper in marking.papers:
        points = marking.total(paper), *marking.points(paper)
        rows.append((paper.work.student.id, *("?" if one is None else one for one in points)))
    return Table(marking.lesson.title, columns, rows, numeric=tuple(range(1, len(columns))))


def progress_text(marking: Marking) -> str:
    return tr("Students: {students}. Answers to mark: {waiting}. Files left out: {left}.").format(
        students=len(marking.papers), waiting=len(marking.waiting), left=len(marking.left_out)
    )


def _sheet(name: str, columns: list[str], rows: list[list[Value]]) -> Sheet:
    return Sheet(name, {title: [row[i] for row in rows] for i, title in enumerate(columns)})


def marks_sheets(marking: Marking) -> tuple[Sheet, Sheet, Sheet]:
    """The marks, every answer with the reason for its mark, and the files that were left out."""
    places = list(marking.lesson.questions.values())
    marks, answers = list[list[Value]](), list[list[Value]]()
    for paper in marking.papers:
        who, points = (paper.work.student.name, paper.work.student.id), marking.points(paper)
        totals = marking.total(paper), sum(marking.worth), points.count(None)
        notes = " ".join(note.text for note in paper.notes)
        marks.append([*who, *points, *totals, paper.file, _saved(paper), notes])
        for i, place in enumerate(places):
            asked = place + 1, question_text(marking, paper, i), answer_value(marking, paper, i)
            why = reason_text(marking, paper, i)
            answers.append([*who, *asked, points[i], marking.worth[i], why])
    steps = [f"step_{place + 1}" for place in places]
    return (
        _sheet(
            "marks",
            ["name", "id", *steps, "total", "out_of", "unmarked", "file", "saved", "notes"],
            marks,
        ),
        _sheet(
            "answers",
            ["name", "id", "step", "question", "answer", "mark", "out_of", "reason"],
            answers,
        ),
        _sheet(
            "left_out",
            ["file", "reason"],
            [[file, why.text] for file, why in marking.left_out.items()],
        ),
    )
