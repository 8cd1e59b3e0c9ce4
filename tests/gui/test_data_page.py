import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from epigui.core.data.request import CleaningStep
from epigui.gui.pages.data.editor import TableEditor
from epigui.gui.pages.data.page import DESCRIBE, TABLE
from tests.support import ROOT

CASES = ROOT / "tests" / "core" / "data" / "cases"
PLACES = "day,country,cases\n" + "".join(
    f"{day},{place},{count}\n"
    for place, counts in (("Iraq", [10, 30, -8, 20]), ("South Sudan", [1, 2, 2, 1]))
    for day, count in enumerate(counts, 1)
)


@pytest.fixture
def page(ui):
    return ui.open_page("data")


def drop(ui, path):
    content = QMimeData()
    content.setUrls([QUrl.fromLocalFile(str(path))])
    rest = (
        Qt.DropAction.CopyAction,
        content,
        Qt.MouseButton.LeftButton,
        Qt.KeyboardModifier.NoModifier,
    )
    QApplication.sendEvent(ui.window, QDragEnterEvent(QPointF(600, 300), *rest))
    QApplication.sendEvent(ui.window, QDropEvent(QPointF(600, 300), *rest))
    ui.settle()


def test_drop_pick_a_place_mend_and_undo(ui, page, write):
    session = ui.window.pages.session
    drop(ui, write(PLACES))
    assert page.banner.codes == ["several_places"] and page.tabs.currentIndex() == TABLE
    completer = page.form.place.completer()
    ui.qtbot.keyClicks(page.form.place.lineEdit(), "sud")
    offered = completer.completionModel()
    assert completer.popup().isVisible() and offered.rowCount() == 1
    assert offered.index(0, 0).data() == "South Sudan"
    completer.popup().hide()
    ui.choose(page.form.place, "Iraq")
    assert [layer.kind for layer in page.checks.figures.plot.figure.layers] == ["bars", "rings"]
    ui.click(page.checks.remedy_buttons[CleaningStep("spread", "revision", "cases")])
    assert session.data["cases"].tolist() == [8, 24, 0, 20]
    ui.click(page.undo_button)
    assert session.data["cases"].tolist() == [10, 30, -8, 20]
    ui.click(page.redo_button)
    ui.click(page.fit_button)
    assert ui.window.pages.fit.data_step.plot.figure.layers[0].y.tolist() == [8, 24, 0, 20]


def test_paste_then_answer_the_date_question_and_correct_the_kind(ui, page):
    QApplication.clipboard().setText("date\tcases\n01/01/2020\t4\n01/02/2020\t9\n01/03/2020\t20\n")
    ui.click(page.paste_button)
    assert page.banner.codes == ["ambiguous_dates"]
    ui.choose(page.form.date_order, "Month first (12/31)")
    assert ui.window.pages.session.data["cases"].tolist() == [4, 5, 11]
    ui.choose(page.roles.kinds["cases"], "New in each row")
    assert ui.window.pages.session.data["cases"].tolist() == [4, 9, 20]


def test_typing_and_editing_a_copy(ui, page):
    ui.click(page.type_button)
    editor = page.findChild(TableEditor)
    ui.click(editor.use_button)
    assert editor.banner.codes == ["no_rows"]
    QApplication.clipboard().setText("2021-03-14\t4\n2021-03-15\t9\n")
    ui.qtbot.keyClick(editor.sheet, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    ui.click(editor.use_button)
    page.tabs.setCurrentIndex(TABLE)
    ui.click(page.edit_button)
    editor = page.findChildren(TableEditor)[-1]
    editor.sheet.item(2, 1).setText("٧")
    ui.click(editor.use_button)
    data = ui.window.pages.session.data
    assert (data["cases"].tolist(), data.steps[0].code) == ([4, 7], "edited")
    ui.click(page.undo_button)
    assert ui.window.pages.session.data["cases"].tolist() == [4, 9]


def test_dragging_a_waves_border(ui, page):
    ui.choose(page.form.example, "COVID-19, Iraq 2020")
    page.tabs.setCurrentIndex(DESCRIBE)
    ui.settle()
    view = page.describe
    ui.type(view.starts, "2020-02-24, 2020-06-01")
    border = view.result.waves[1].first
    ui.drag_on(view.view.figures.plot, (border, 4000), (border + 30, 4000))
    assert view.result.waves[1].first == pytest.approx(border + 30, abs=1)
    assert sum(wave.summaries["cases"].sum for wave in view.result.waves) == 485_112


def test_a_question_shows_each_reading_and_a_click_answers_it(ui, page):
    session = ui.window.pages.session
    drop(ui, CASES / "malaria-facility-rows.csv")
    assert page.banner.codes == ["which_rows"] and not page.statement.isVisible()
    ui.click(page.candidates.buttons[0])
    assert session.data["cases"].sum() == 50 and not page.candidates.isVisible()
    assert "cases 50 in all, from “Cases”" in page.statement.text()
    ui.click(page.undo_button)
    wizard = ui.open_page("fit")
    ui.click(wizard.data_step.candidates.buttons[0])
    assert "cases 50 in all" in wizard.data_step.statement.text()


def test_a_warning_offers_the_other_reading(ui, page):
    session = ui.window.pages.session
    drop(ui, CASES / "deaths-total-beside-totals.csv")
    assert [button.text() for button in page.checks.candidates.buttons] == ["Confirm", "Choose"]
    ui.click(page.checks.candidates.buttons[1])
    assert session.data["deaths"].sum() == 709 and page.checks.candidates is None


def test_the_form_overrules_layout_weeks_and_encoding(ui, page, write):
    session = ui.window.pages.session
    drop(ui, CASES / "malaria-facility-rows.csv")
    ui.choose(page.form.rows, "A row is one person")
    assert session.data["cases"].tolist() == [3] * 12
    drop(ui, write("year,week,Fälle\n2021,1,5\n2021,2,3\n".encode("cp1252")))
    ui.choose(page.form.weeks, "MMWR (to Saturday)")
    assert "2021-01-09" in page.statement.text()
    ui.choose(page.form.encoding, "Cyrillic (Windows-1251)")
    assert session.data.series[0].column == "Fдlle"


def test_a_column_of_month_names_shows_as_the_time(ui, page, write):
    drop(ui, write("Month,Year,cases\nJanuary,2016,4\nFebruary,2016,9\nMarch,2016,2\n"))
    assert page.form.time.currentText() == "Month"
