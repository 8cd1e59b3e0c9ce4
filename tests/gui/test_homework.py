"""Writing, taking, handing in and marking a lesson, and presenting."""

import math
import zipfile

import openpyxl
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor

from epigui.core.base.direction import undirected
from epigui.core.base.equality import same
from epigui.core.classroom.lessons import built_in_lessons, load_lesson
from epigui.gui.pages.classroom.lesson_draft import unfinished_copies
from epigui.gui.shell.main_window import MainWindow
from epigui.gui.shell.navigation import PAGES
from tests.gui.homework import (
    YES,
    add_step,
    dialog_of,
    mark_class,
    open_lesson,
    open_tab,
    take_lesson,
    write_in,
    write_lesson,
)


def cells(table):
    model = table.model()
    columns, rows = range(model.columnCount()), range(model.rowCount())
    names = (undirected(model.headerData(i, Qt.Orientation.Vertical)) for i in rows)
    return [[name, *(model.index(i, j).data() for j in columns)] for i, name in enumerate(names)]


def restart(ui):
    old = ui.window
    MainWindow().show()
    old.close_unasked()
    old.deleteLater()
    ui.window.jobs.crashed.connect(ui.crashes.append)
    ui.settle()


def test_a_lesson_is_written_taken_handed_in_and_marked(ui, tmp_path):
    bar = ui.window.lesson_bar
    list(write_lesson(ui, tmp_path))
    assert not unfinished_copies()
    for name, has_answers in (("teacher", True), ("students", False)):
        with zipfile.ZipFile(tmp_path / f"{name}.lesson") as archive:
            index = archive.read("project.json")
        assert {key in index for key in (b"SECRET", b'"answer"', b'"outcome"')} == {has_answers}
    seen = {}
    for view in take_lesson(ui, tmp_path, "طالبة أولى", words="=1+1 <b>قليل</b>"):
        seen[view] = bar.text.text(), bar.feedback.codes, bar.form.number.value
    text, feedback, typed = seen["typing a number"]
    r0 = float(text.removeprefix("Your β is ").removesuffix(".")) / 0.1
    assert typed == pytest.approx(1000 * (1 - (1 + math.log(0.999 * r0)) / r0), abs=0.6)
    assert not feedback and not seen["choosing"][1] and seen["reaching a goal"][1] == ["right"]
    list(take_lesson(ui, tmp_path, "Second", "007", 0, "20", {"gamma": "0.25"}))
    (tmp_path / "class" / "cut.handin").write_bytes(b"PK\x03\x04")
    list(mark_class(ui, tmp_path))
    tab = ui.window.pages.classroom.mark_tab
    assert cells(tab.table) == [
        ["Second", "007", "0", "0", "0", "0", "0"],
        ["طالبة أولى", "", "?", "1", "1", "1", "?"],
    ]
    assert "cut.handin" in tab.left_out.toPlainText() and "damaged" in tab.left_out.toPlainText()
    assert tab.answer.text() == "=1+1 <b>قليل</b>" and "SECRET" in tab.why.text()
    ui.type(tab.points, "4")
    assert tab.banner.codes == ["bad_mark"]
    ui.type(tab.points, "2.5")
    ui.click(tab.folder_button)
    assert cells(tab.table)[1][2:] == ["5.5", "1", "1", "1", "2.5"]
    place = tab.table.visualRect(tab.table.model().index(0, 4)).center()
    ui.qtbot.mouseClick(tab.table.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert (tab.answer.text(), tab.why.text()) == ("γ = 0.25", "These may not be changed: γ.")
    ui.answer_file_dialogs(tmp_path / "marks.xlsx")
    ui.click(tab.export_button)
    sheet = openpyxl.load_workbook(tmp_path / "marks.xlsx")["marks"]
    assert [cell.value for cell in sheet[3]][2:8] == [1, 1, 1, 2.5, 5.5, 6]


def test_neither_an_unfinished_lesson_nor_a_students_answers_are_lost(ui, tmp_path):
    ui.open_page("simulate")
    ui.menu("add screen")
    write_in(ui, dialog_of(ui).text, "To be removed")
    ui.click(dialog_of(ui).done_button)
    step = add_step(ui, "", "A goal for the model", "Half done")
    ui.click(step.allowed["beta"])
    restart(ui)
    tab = open_tab(ui, "write")
    ui.click(tab.continue_buttons[0])
    ui.answer_questions(YES)
    ui.click(tab.remove_button)
    assert "Half done" in tab.steps.item(0).text() and "⚠" in tab.steps.item(0).text()
    write_in(ui, tab.title, "Data")
    ui.click(tab.copy_button)
    assert "Step 1: A condition needs a limit" in dialog_of(ui).text()
    dialog_of(ui).accept()
    ui.click(tab.edit_button)
    ui.type(dialog_of(ui).goal.rows[0][2], "100")
    ui.click(dialog_of(ui).done_button)
    # Its screen is changed, and trying it leaves the teacher's own page as it was.
    ui.click(tab.screen_button)
    page, bar = ui.window.pages.simulate, ui.window.lesson_bar
    ui.type(page.panel.rows["beta"].box, "0.4")
    ui.click(ui.window.writing_bar.replace_button)
    page.lab.set_value("beta", 0.7)
    ui.click(tab.try_button)
    ui.click(bar.form.settings_button)
    assert page.lab.value("beta") == 0.4 and bar.feedback.codes == ["wrong"]
    ui.click(bar.next_button)
    assert page.lab.value("beta") == 0.7 and tab.isVisible()
    ui.answer_file_dialogs(tmp_path / "teacher.lesson")
    ui.click(tab.save_button)
    ui.click(tab.copy_button)
    assert "not replaced" in dialog_of(ui).text()
    dialog_of(ui).accept()
    ui.answer_file_dialogs(tmp_path / "students.lesson")
    ui.click(tab.copy_button)

    def begin():
        open_lesson(ui, tmp_path / "students.lesson")
        write_in(ui, dialog_of(ui).name, "A Student")
        ui.click(dialog_of(ui).begin_button)

    begin()
    ui.type(page.panel.rows["beta"].box, "0.12")
    restart(ui)
    open_lesson(ui, tmp_path / "students.lesson")
    asked = ui.answer_questions(YES)
    write_in(ui, dialog_of(ui).name, "a student")
    ui.click(dialog_of(ui).begin_button)
    page, bar = ui.window.pages.simulate, ui.window.lesson_bar
    assert len(asked) == 1 and page.lab.value("beta") == 0.12 and bar.feedback.codes == ["right"]
    ui.answer_file_dialogs(tmp_path / "mine.handin")
    ui.menu("save")
    begin()  # Saved answers are not left on a shared computer.
    assert page.lab.value("beta") == 0.4
    open_lesson(ui, tmp_path / "mine.handin")
    assert page.lab.value("beta") == 0.12 and "A Student" in bar.title.toolTip()


def test_every_page_comes_back_with_the_teachers_data(ui, tmp_path):
    window = ui.window
    ui.click(ui.open_page("start").example_buttons["boarding-school"])
    session = window.pages.session
    session.set_population(800.0)
    ui.settle()
    for _ in range(5):
        ui.click(window.pages.fit.next_button)
    fit, pages = window.pages.fit.state.result, ["data", "fit", "monitor", "study"]
    for key in pages:
        ui.open_page(key)
        ui.menu("add screen")
        ui.click(dialog_of(ui).done_button)
    before = window.project.settings()
    tab = open_tab(ui, "write")
    write_in(ui, tab.title, "Pages")
    ui.answer_file_dialogs(tmp_path / "pages.lesson")
    ui.click(tab.save_button)
    open_lesson(ui, tmp_path / "pages.lesson")
    for key in pages:
        assert window.pages.key == key and session.data.population == 800
        if key == "fit":
            assert window.pages.fit.view == "results" and same(window.pages.fit.state.result, fit)
        ui.click(window.lesson_bar.next_button)
    after = window.project.settings()
    assert len(after.outbreaks.items) == 1
    for part in ("open_data", "fitting", "monitoring", "design"):
        assert same(getattr(before, part), getattr(after, part)), part


def test_a_built_in_lesson_becomes_the_teachers_own(ui, tmp_path):
    page = ui.open_page("classroom")
    ui.click(page.cards.adapt_buttons["flattening"])
    ui.click(page.write_tab.down_button)
    ui.answer_file_dialogs(tmp_path / "own.lesson")
    ui.click(page.write_tab.save_button)
    own, built_in = load_lesson(tmp_path / "own.lesson"), built_in_lessons()["flattening"]
    assert own.id != built_in.id
    assert same(own.project_at(0).simulating, built_in.project_at(1).simulating)


def click_on_screen(ui, widget):
    shown = ui.window.centralWidget()
    place = widget.mapTo(shown.stage, QPoint(12, widget.height() // 2))
    place = shown.mapFromScene(QPointF(place))
    ui.qtbot.mouseClick(shown.viewport(), Qt.MouseButton.LeftButton, pos=place)
    ui.settle()


def test_present_enlarges_the_page_with_all_that_it_shows(ui):
    window, bar = ui.window, ui.window.lesson_bar
    window.lessons.start(built_in_lessons()["flattening"])
    ui.settle()
    page = window.pages.simulate
    ui.click(page.present_button)
    shown = window.centralWidget()
    assert window.isFullScreen()
    window.resize(1920, 1080)
    ui.settle()
    assert shown.zoom > 1.4 and not window.sidebar.isVisible()
    plot = page.curves.plot
    assert plot.isVisible() and "Pinned run" in [layer.label for layer in plot.shown.layers]
    assert plot.canvas.drawn[0].opts["pen"].widthF() > 3.3
    corner = bar.next_button.mapTo(shown.stage, QPoint(8, bar.next_button.height() // 2))
    painted = window.grab().toImage().pixelColor(corner * shown.zoom)
    assert painted == QColor(window.services.theme["accent"])
    assert list(shown.sliders.rows) == ["beta"] and not page.side.isVisible()
    ui.type(shown.sliders.rows["beta"].box, "0.5")
    assert page.curves.figures.cards[0][1].text() == "5"
    shown.sliders.button.menu().actions()[0].trigger()
    ui.wait(page.side.isVisible)
    click_on_screen(ui, bar.form.choices[0])
    assert bar.feedback.codes == ["right"]
    window.lessons.start(built_in_lessons()["extinction"])
    ui.settle()
    assert page.outcomes.isVisible() and "2,000 runs" in page.outcomes.view.text.toPlainText()
    for key in PAGES:
        shown.page_choice.chosen.emit(key)
        assert getattr(window.pages, key).isVisible() and window.centralWidget() is shown
    click_on_screen(ui, shown.leave_button)
    ui.wait(window.sidebar.isVisible)
    assert not window.isFullScreen() and page.window() is window
