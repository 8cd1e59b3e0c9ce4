import shutil
import threading

import docx
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLineEdit, QMessageBox

from epigui.cli.main import main
from epigui.core.base.direction import undirected
from epigui.core.base.equality import same
from epigui.core.base.language import speaking
from epigui.core.base.messages import tr
from epigui.core.project.storage import open_project
from epigui.gui.shell import recovery
from epigui.gui.shell.navigation import PAGES
from epigui.gui.state import project_session
from epigui.gui.widgets.exporting import CopyDialog
from epigui.report import export
from tests.support import ROOT

Button = QMessageBox.StandardButton
FIXTURE = ROOT / "tests" / "saved" / "format-1.epigui"


def names(ui):
    return [entry.name for entry in ui.window.project.current.results]


def test_a_project_reopens_whole_without_computing(ui, tmp_path, monkeypatch):
    window, pages, path = ui.window, ui.window.pages, tmp_path / "أطروحة.epigui"
    ui.type(ui.open_page("simulate").panel.rows["beta"].box, "0.45")
    fit = ui.fit_example("iraq")
    ui.type(ui.open_page("monitor").mean, "5.5")
    ui.choose(ui.open_page("forecast").forecaster, "Damped trend")
    ui.type(ui.open_page("report").title, "Thesis")
    ui.answer_file_dialogs(path)
    ui.menu("save")
    saved, forecast = window.project.current, pages.forecast.result
    assert not window.isWindowModified() and "أطروحة" in window.windowTitle()

    ui.menu("new")
    assert pages.session.data is None and not names(ui) and pages.report.title.text() == ""
    assert pages.simulate.lab.value("beta") == 0.3 and pages.monitor.mean.value == 4.7
    monkeypatch.setattr(project_session, "run", lambda *_: pytest.fail("computed again"))
    ui.click(pages.start.earlier.recent_buttons[0])
    assert pages.key == "report" and pages.report.title.text() == "Thesis"
    assert same(ui.open_page("fit").state.result, fit) and pages.fit.export_button.isVisible()
    assert same(ui.open_page("forecast").result, forecast)
    assert ui.open_page("monitor").result.spec.serial.mean == 5.5
    assert ui.open_page("simulate").curves.result.summary.r0 == pytest.approx(4.5)
    assert same(window.project.whole("").results, saved.results) and not window.project.is_modified


def test_the_saved_fixture_opens_in_every_page_and_stays_as_it_was(ui):
    ui.window.open_files([FIXTURE])
    ui.settle()
    for key in PAGES:
        if key != "report":
            ui.open_page(key)
    page = ui.open_page("results")
    for place in range(page.entries.count()):
        page.entries.setCurrentRow(place)
        ui.settle()
        assert page.view.text.toPlainText()
    assert not ui.window.files.has_unsaved_work()
    saved, held = open_project(FIXTURE), ui.window.project.current
    for part in (
        "models",
        "simulating",
        "fitting",
        "monitoring",
        "forecasting",
        "design",
        "report",
        "describing",
    ):
        assert same(getattr(held, part), getattr(saved, part)), part


def test_undo_and_redo_cross_the_pages(ui):
    pages = ui.window.pages
    box = ui.open_page("simulate").panel.rows["beta"].box
    ui.type(box, "0.5")
    ui.wait(lambda: ui.window.isWindowModified())
    ui.fit_example("boarding-school")
    ui.click(ui.open_page("results").delete_button)
    ui.menu("undo")
    assert len(names(ui)) == 1
    while ui.window.project.can_move(-1):
        ui.menu("undo")
    assert pages.key == "simulate" and pages.simulate.curves.result.summary.r0 == pytest.approx(3)
    assert pages.session.data is None and not ui.window.isWindowModified()
    for _ in range(3):
        ui.menu("redo")
    assert pages.simulate.lab.value("beta") == 0.5 and len(names(ui)) == 1 and pages.session.data


def test_results_are_renamed_duplicated_marked_and_run_again(ui):
    ui.fit_example("boarding-school")
    page = ui.open_page("results")
    ui.click(page.rename_button)
    ui.type(page.entries.findChild(QLineEdit), "<b>School</b>")
    ui.click(page.duplicate_button)
    assert names(ui) == ["<b>School</b>", "<b>School</b> (2)"]
    ui.click(page.rerun_button)
    assert page.outcome.codes == ["reproduced"] and page.banner.codes == []
    assert page.view.width() > 800
    ui.type(ui.open_page("data").form.last, "1978-02-01")
    ui.open_page("results")
    assert page.banner.codes == ["outdated"] and not page.entries.item(0).icon().isNull()
    ui.click(page.update_button)
    assert page.entry.result.observations == 11 and len(names(ui)) == 3 and page.banner.codes == []


def test_closing_asks_and_a_failed_save_keeps_the_window_open(ui, tmp_path, write):
    ui.type(ui.open_page("simulate").panel.rows["beta"].box, "0.5")
    asked = ui.answer_questions(Button.Cancel, Button.Save, Button.Save)
    window = ui.window
    for path in (None, write("", "file") / "under.epigui"):
        ui.answer_file_dialogs(path)
        window.close()
        ui.settle()
        assert window.isVisible() and window.isWindowModified()
    refusal = next(
        box for box in window.findChildren(QMessageBox) if "cannot be written" in box.text()
    )
    refusal.close()
    ui.answer_file_dialogs(tmp_path / "kept.epigui")
    window.close()
    ui.wait(lambda: not window.isVisible())
    assert (
        len(asked) == 3
        and open_project(tmp_path / "kept.epigui").simulating.spec.values["beta"] == 0.5
    )


def test_a_damaged_project_leaves_the_open_one_alone(ui, write):
    ui.fit_example("boarding-school")
    ui.window.open_files([write("nonsense", "bad.epigui")])
    ui.settle()
    assert "damaged" in ui.window.findChild(QMessageBox).text() and len(names(ui)) == 1


def test_autosaved_work_is_offered_once_its_window_has_gone(ui, tmp_path):
    ui.fit_example("boarding-school")
    files = ui.window.files
    files.autosave.save()
    ui.settle()
    assert recovery.left_behind() == []
    orphan = shutil.copy(files.autosave.copy, files.autosave.copy.with_stem("crashed"))
    ui.answer_questions(Button.Discard)
    ui.menu("new")
    files.listed.emit()
    earlier = ui.open_page("start").earlier
    assert earlier.banner.codes == ["recoverable"] and not files.autosave.copy.exists()
    ui.click(earlier.recover_button)
    assert len(names(ui)) == 1 and ui.window.isWindowModified() and orphan.exists()
    ui.answer_file_dialogs(tmp_path / "safe.epigui")
    ui.menu("save")
    assert not orphan.exists()


def test_the_report_page_orders_previews_exports_and_copies(ui, tmp_path, monkeypatch):
    ui.click(ui.open_page("simulate").keep_button)
    ui.fit_example("boarding-school")
    ui.click(ui.open_page("data").keep_button)
    page = ui.open_page("report")
    page.entries.item(2).setCheckState(Qt.CheckState.Unchecked)
    page.entries.setCurrentRow(1)
    ui.click(page.up_button)
    ui.choose(page.language, "العربية")
    ui.wait(lambda: page.preview.pages and not ui.window.jobs.running)
    assert (
        page.preview.viewport().grab().toImage().pixelColor(page.preview.width() // 2, 30).name()
        == "#ffffff"
    )
    threads, compose = [], export.compose
    monkeypatch.setattr(
        export, "compose", lambda *a: threads.append(threading.current_thread()) or compose(*a)
    )
    ui.answer_file_dialogs(tmp_path / "r.docx")
    page.export_button.report_actions[".docx"].trigger()
    ui.settle()
    sections = [
        p.text for p in docx.Document(tmp_path / "r.docx").paragraphs if p.style.name == "Heading 1"
    ]
    with speaking("ar"):  # Kept in English, their automatic names follow the report's language.
        words = [undirected(tr(word)) for word in ("Summary", "Fit", "Simulation", "References")]
    assert all(word in section for word, section in zip(words, sections, strict=True))
    assert threads != [threading.main_thread()]
    page.export_button.copy_action.trigger()
    ui.settle()
    ui.click(ui.window.findChild(CopyDialog).word_button)
    copied = QApplication.clipboard().mimeData()
    assert '<table dir="rtl"' in copied.html() and "\t1.727\t" in copied.text()


def test_a_project_that_a_command_has_added_to_is_not_silently_written_over(ui, tmp_path):
    path = tmp_path / "shared.epigui"
    ui.answer_file_dialogs(path)
    ui.menu("save")
    assert main(["simulate", "--until", "2", "--name", "Added", "--project", str(path)]) == 0
    asked = ui.answer_questions(Button.Cancel)
    ui.menu("save")
    assert "Another program" in asked[0] and len(open_project(path).results) == 1
    ui.window.open_files([path])
    ui.settle()
    assert names(ui) == ["Added"]
