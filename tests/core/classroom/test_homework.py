"""Students' copies, hand-ins and their marking, without the window."""

import csv
import io
import json
import math
import zipfile
from dataclasses import replace

import openpyxl
import pytest

import epigui
from epigui.cli.main import main
from epigui.core.classroom import authoring
from epigui.core.classroom.answers import Answer, HandIn, Settings, read_hand_in, save_hand_in
from epigui.core.classroom.judging import judge, right_number, settings_of
from epigui.core.classroom.lessons import built_in_lessons, load_lesson
from epigui.core.classroom.marking import mark_folder, save_own_mark
from epigui.core.classroom.outcomes import outcomes_of
from epigui.core.classroom.steps import LessonStep
from epigui.core.classroom.students import Student, own_values, student_named
from epigui.core.models.library import save_model
from epigui.core.project.contents import Project
from epigui.core.project.storage import save_project
from tests.support import LINE_LIST, ROOT, refused, sir_with

LESSON = """\
title = "Week 3"
[[steps]]
text = "Look."
simulation = { values = { N = 1000, I = 1, beta = 0.3, gamma = 0.1 } }
question = "Is everyone infected?"
choices = ["Yes", "No"]
answer = 2
explanation = "SECRET one"
[[steps]]
text = "Your β is {beta}."
vary = { beta = [0.25, 0.45] }
question = "Your peak?"
kind = "number"
outcome = "peak"
tolerance = 2
percent = true
[[steps]]
text = ""
question = "Get the peak under 100."
kind = "goal"
goal = [{ quantity = "peak", at_most = 100 }, { quantity = "beta", at_least = 0.12 }]
allowed = ["beta", "changes"]
points = 2
[[steps]]
text = ""
question = "Why?"
kind = "text"
explanation = "SECRET two"
points = 3
[[steps]]
text = ""
simulation = {}
question = "How many?"
kind = "number"
value = 987654.25
tolerance = 0.5
"""
FIRST, SECOND = Student("First Student", "007"), Student("طالبة ثانية")


def peak(beta, n=1000, i=1, gamma=0.1):
    """Kermack and McKendrick's."""
    threshold = n * gamma / beta
    return n - threshold * (1 + math.log((n - i) / threshold))


@pytest.fixture
def lesson(write):
    return load_lesson(write(LESSON, "teacher.lesson"))


def answer_to(lesson, place, student, values=None, **settings):
    given = lesson.simulation_at(place, student)
    own = Settings(given.values | (values or {}), **settings)
    return Answer(settings=own, given=settings_of(given, given))


def hand_in(lesson, path, student, choice="No", words="Because.", saved="2026-03-01T10:00:00"):
    given = lesson.simulation_at(1, student)
    number = Answer(number=round(peak(given.values["beta"])), given=settings_of(given, given))
    answers = Answer(choice), number, answer_to(lesson, 2, student, {"beta": 0.15}), Answer(words)
    work = HandIn(
        lesson.id,
        lesson.title,
        student,
        dict(zip(lesson.questions, answers, strict=False)),
        0,
        saved,
    )
    save_hand_in(authoring.students_copy(lesson), work, path)
    return path


def unpacked(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_students_copy_is_the_same_whatever_the_answers_are(write, lesson, tmp_path):
    other = LESSON.replace("SECRET", "x").replace("answer = 2", "answer = 1")
    other = other.replace("987654.25", "3").replace('outcome = "peak"', 'outcome = "final_size"')
    copies = [
        authoring.lesson_bytes(authoring.students_copy(one), "")
        for one in (lesson, load_lesson(write(other, "other.lesson")))
    ]
    assert copies[0] == copies[1]
    copy = load_lesson(write(copies[0], "students.lesson"))
    assert copy.simulation_at(2, FIRST) == lesson.simulation_at(2, FIRST)
    with refused("students_copy", "students.lesson"):
        mark_folder(copy, tmp_path)


def test_a_copy_carries_the_teachers_model_and_data(write, tmp_path):
    model = replace(sir_with(recovery="2 * gamma * I"), name="Mine")
    save_model(model, tmp_path / "own.toml")
    ward = write("day,new cases\n1,3\n2,9\n3,4", "ward.csv")
    text = 'format = 1\ntitle = "T"\n[[steps]]\ntext = "a"\nsimulation = { model = "own.toml" }\n'
    path = write(text + '[[steps]]\ntext = "b"\npage = "data"\nfile = "ward.csv"', "own.lesson")
    assert main(["lesson", str(path), "--student-copy", str(tmp_path / "sent" / "s.lesson")]) == 0
    assert main(["lesson", str(path), "--student-copy", str(path)]) == 2
    for beside in (ward, tmp_path / "own.toml"):
        beside.unlink()
    copy = load_lesson(tmp_path / "sent" / "s.lesson")
    assert copy.simulation_at(0).model.transitions == model.transitions
    assert copy.project_at(1).open_data["cases"].tolist() == [3, 9, 4]


def test_a_screen_holds_no_other_outbreak_and_no_unused_column_of_a_list(write):
    write(LINE_LIST, "people.csv")
    step = '[[steps]]\ntext = ""\npage = "data"\n'
    text = f'title = "T"\n{step}example = "eyam"\n{step}file = "people.csv"'
    lesson = load_lesson(write(text, "own.lesson"))
    eyam, people = (lesson.project_at(place).outbreaks for place in (0, 1))
    both = eyam.adding(people.current.reading)
    both = both.replacing(replace(both.current, keeps_all_columns=True))
    screen = authoring.screen_of(Project(both), "data", "table")
    made = authoring.with_steps(authoring.new_lesson(), [LessonStep("", screen="a")], a=screen)
    saved = b"".join(unpacked(io.BytesIO(authoring.lesson_bytes(made, ""))).values())
    id, *_, onset, _ = LINE_LIST.splitlines()[1].split(",")
    assert onset.encode() in saved and id.encode() not in saved and b"Eyam" not in saved


def test_numbers_follow_the_student_however_the_name_is_typed(lesson):
    def beta(name, id=""):
        return lesson.values_at(1, student_named(name, id))["beta"]

    assert beta("أُمّ  الهدى فاطمة") == beta("ام الهدي فاطمه") != beta("طالبة ثانية")
    assert beta("A", "٠٠٧") == beta("B", "007") != beta("A")
    betas = [beta("A", str(i)) for i in range(200)]
    assert 0.25 <= min(betas) < 0.26 and 0.44 < max(betas) <= 0.45 and len(set(betas)) > 110
    people = own_values({"I": (1, 9)}, "lesson", FIRST, ["I"])["I"]
    assert people == round(people)
    with refused("no_name"):
        student_named(" \u200f- ")


def test_a_pinned_run_follows_the_students_numbers(write):
    text = built_in_lessons()["flattening"].path.read_text(encoding="utf-8")
    text = text.replace('sliders = ["beta"]', "vary = { beta = [0.35, 0.5] }")
    shown = load_lesson(write(text, "own.lesson")).project_at(0, student=FIRST).simulating
    assert shown.pinned.summary.peak == pytest.approx(
        peak(shown.spec.values["beta"], 10_000, 10), rel=1e-5
    )


def test_a_number_is_judged_by_the_students_own_model(lesson):
    for student in (FIRST, SECOND):
        given = lesson.simulation_at(1, student)
        right = peak(given.values["beta"])
        assert right_number(lesson, 1, student) == pytest.approx(right, rel=1e-5)
        for factor, is_right in ((0.979, False), (0.981, True), (1.019, True), (1.021, False)):
            answer = Answer(number=factor * right, given=settings_of(given, given))
            assert judge(lesson, 1, student, answer).is_right is is_right
    why = judge(lesson, 1, FIRST, answer).why
    assert why.code == "other_numbers" and "β" in why.text and "γ" not in why.text
    typed = (987654.75, 987654.76, math.nan)
    found = [judge(lesson, 4, FIRST, Answer(number=one)).is_right for one in typed]
    assert found == [True, False, False]


def test_the_outcomes_are_those_of_the_page():
    found = epigui.simulate("sird", 400, values={"N": 5000, "mu": 0.02})
    outcomes = outcomes_of(found.spec)
    assert outcomes["deaths"] == pytest.approx(found["D"][-1])
    assert outcomes["final_share"] == pytest.approx(100 - found["S"][-1] / 50, abs=0.01)
    assert outcomes["herd_immunity"] == pytest.approx(100 * (1 - 1 / outcomes["r0"]))


@pytest.mark.parametrize(
    ("values", "settings", "is_right", "code"),
    [
        ({"beta": 0.169}, {}, True, "right"),
        ({"beta": 0.171}, {}, False, "wrong"),
        ({"beta": 0.0}, {}, False, "wrong"),
        ({"beta": 0.15, "R": 0.0}, {}, True, "right"),
        ({}, {"changes": (epigui.Change("beta", (0,), (0.15,)),)}, True, "right"),
        ({"gamma": 0.3}, {}, False, "not_allowed"),
        ({"beta": 0.15, "N": 100}, {}, False, "not_allowed"),
        ({"beta": 0.15}, {"vaccination": epigui.Vaccination()}, False, "not_allowed"),
        ({"beta": 0.15}, {"has_other_model": True}, False, "not_allowed"),
        ({"beta": -1.0}, {}, None, "not_computed"),
    ],
)
def test_a_goal_is_computed_again_from_the_settings(lesson, values, settings, is_right, code):
    assert peak(0.169) < 100 < peak(0.171)
    found = judge(lesson, 2, FIRST, answer_to(lesson, 2, FIRST, values, **settings))
    assert (found.is_right, found.why.code) == (is_right, code)


def test_bad_files_are_listed_and_stop_nothing(write, lesson, tmp_path):
    folder = tmp_path / "class"
    good = hand_in(lesson, folder / "first.handin", FIRST).read_bytes()
    hand_in(lesson, folder / "from the website" / "renamed.zip", SECOND, choice="Yes")
    hand_in(
        lesson, folder / "draft.handin", Student("first  student", "007"), "Yes", "", "2026-02-01"
    )
    other = load_lesson(write(LESSON.replace("Week 3", "Week 4"), "other.lesson"))
    hand_in(other, folder / "week 4.handin", FIRST)
    save_project(Project(), folder / "project.epigui")
    files = {
        "first (1).handin": good,
        "cut.handin": good[:-30],
        "flipped.handin": good[:60] + bytes([good[60] ^ 1]) + good[61:],
        "empty.handin": b"",
        "notes.txt": b"Late",
        "students.lesson": authoring.lesson_bytes(authoring.students_copy(lesson), ""),
        ".DS_Store": b"",
    }
    for name, content in files.items():
        (folder / name).write_bytes(content)
    marking = mark_folder(lesson, folder)
    assert {paper.work.student: marking.points(paper) for paper in marking.papers} == {
        FIRST: [1, 1, 2, None, 0],
        SECOND: [0, 1, 2, None, 0],
    }
    assert {file: why.code for file, why in marking.left_out.items()} == {
        "cut.handin": "damaged_lesson",
        "draft.handin": "superseded",
        "empty.handin": "damaged_lesson",
        "first (1).handin": "duplicate",
        "flipped.handin": "damaged_lesson",
        "notes.txt": "not_a_hand_in",
        "project.epigui": "not_a_lesson",
        "students.lesson": "not_a_hand_in",
        "week 4.handin": "other_lesson",
    }


def test_the_lesson_inside_a_hand_in_counts_for_nothing(lesson, tmp_path):
    path = hand_in(lesson, tmp_path / "class" / "a.handin", FIRST, choice="Yes")
    members = unpacked(path)
    index = json.loads(members["project.json"])
    index["lesson"]["steps"][0] |= {"answer": 1, "points": 50}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {"project.json": json.dumps(index)}).items():
            archive.writestr(name, content)
    marking = mark_folder(lesson, path.parent)
    assert marking.points(marking.papers[0])[0] == 0


def test_a_lesson_can_be_mended_after_it_was_given_out(lesson, tmp_path):
    folder = hand_in(lesson, tmp_path / "class" / "a.handin", FIRST).parent
    editable = authoring.editable(lesson)
    choice, number, goal, _, last = editable.content.steps
    steps = [
        replace(number, vary={"beta": (0.5, 0.6)}),
        replace(choice, question="Reworded", choices=("No", "Yes"), answer=1),
        goal,
        last,
    ]
    authoring.save_lesson(authoring.with_steps(editable, steps), tmp_path / "mended.lesson")
    marking = mark_folder(load_lesson(tmp_path / "mended.lesson"), folder)
    (paper,) = marking.papers
    assert marking.points(paper) == [None, 1, 2, 0] and paper.notes[0].code == "lost_question"


def test_the_teachers_marks_are_kept_until_the_answer_changes(lesson, tmp_path):
    path = hand_in(lesson, tmp_path / "class" / "a.handin", FIRST)
    marking = mark_folder(lesson, path.parent)
    assert marking.total(marking.papers[0]) is None
    with refused("bad_mark", "0 to 3"):
        marking.giving(0, 3, 4.0)
    save_own_mark(lesson, marking.papers[0].marks[3].key, 2.5)
    for words, total in (("Because.", 6.5), ("Something else.", None)):
        hand_in(lesson, path, FIRST, words=words)
        marking = mark_folder(lesson, path.parent)
        assert marking.total(marking.papers[0]) == total
    (tmp_path / "teacher.marks").write_text("{")
    with refused("damaged_marks", "teacher.marks"):
        mark_folder(lesson, path.parent)


def test_the_command_marks_a_folder_and_text_stays_text(lesson, tmp_path, capsys):
    folder, formula = tmp_path / "class", '=HYPERLINK("x", 1+1)'
    hand_in(lesson, folder / "a.handin", Student("=1+1", "007"), words=formula)
    hand_in(lesson, folder / "b.handin", SECOND, words="12")
    (folder / "notes.txt").write_text("Late")
    marking = ["lesson", str(lesson.path), "--mark", str(folder), "--marks"]
    assert main([*marking, str(tmp_path / "marks.xlsx")]) == 0
    printed = capsys.readouterr()
    first, second = csv.DictReader(io.StringIO(printed.out))
    assert (first["name"], first["step_3"], first["total"]) == ("'=1+1", "2", "")
    assert second["name"] == SECOND.name and "notes.txt: It is not a hand-in." in printed.err
    book = openpyxl.load_workbook(tmp_path / "marks.xlsx")
    assert [cell.value for cell in book["marks"][2]][:5] == ["=1+1", "007", 1, 1, 2]
    answers = [cell.value for cell in book["answers"]["E"]]
    assert {formula, "12", "β = 0.15"} <= set(answers)
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    assert main([*marking, str(tmp_path / "marks.csv")]) == 0
    assert (tmp_path / "marks.csv").read_text(encoding="utf-8-sig") == printed.out
    capsys.readouterr()
    assert main(["lesson", str(lesson.path), "--answers", "--student", "007"]) == 0
    beta, handout = lesson.values_at(1, FIRST)["beta"], capsys.readouterr().out
    assert f"Your β is {beta}." in handout and f"→ {peak(beta):.1f}"[:-2] in handout


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        ('outcome = "peak"', "value = 3", "bad_question", "vary by student"),
        ('outcome = "peak"', 'outcome = "deaths"', "unknown_choice", "final_size"),
        ("tolerance = 2\n", "", "bad_question", "tolerance"),
        ("[0.25, 0.45]", "[0.45, 0.25]", "bad_range", "β"),
        ("beta = [0.25, 0.45]", "I = [1, 5000]", "exceeds_population", "Step 2"),
        ('["beta", "changes"]', '["betta"]', "unknown_choice", "betta"),
        (", at_most = 100", "", "bad_question", "limit"),
        ('text = "Your', 'page = "data"\ntext = "Your', "no_simulation", "Step 2"),
        ("points = 3", "points = 0", "bad_question", "Step 4"),
    ],
)
def test_a_question_that_cannot_be_marked_is_refused(write, old, new, code, words):
    with refused(code, words):
        load_lesson(write(LESSON.replace(old, new), "own.lesson"))


def test_the_files_of_this_format_keep_their_marks():
    saved = ROOT / "tests" / "saved" / "homework"
    marking = mark_folder(load_lesson(saved / "teacher.lesson"), saved)
    (paper,) = marking.papers
    assert marking.points(paper) == [1, 1, 2, 2.5, 0] and not marking.left_out
    assert read_hand_in(saved / paper.file).student == SECOND
