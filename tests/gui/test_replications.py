from PySide6.QtWidgets import QApplication, QMessageBox

from epigui.core.data.examples import examples
from epigui.core.replication import running
from epigui.core.replication.spec import Replication
from tests.replications import replication


def shown(ui):
    ui.settle()
    assert ui.window.pages.key == "results"
    return ui.window.pages.results.replication


def test_one_click_shows_every_table_and_figure(ui):
    ui.window.setUpdatesEnabled(False)  # Painting would take most of the time.
    ui.click(ui.window.pages.start.papers.buttons["egypt"])
    view = shown(ui)
    assert "0.98" in view.text.toPlainText() and not view.full_button.isVisible()
    for exhibit in view.contents.exhibits.values():
        ui.click(view.next_button)
        assert view.remark.text() == exhibit.remark
        is_drawn = view.plot.isVisible() and view.plot.figure is exhibit.block
        assert is_drawn or exhibit.block.title in view.text.toPlainText()
    assert not view.next_button.isEnabled()
    ui.choose(view.choice, "Table 6: Peaks")
    assert view.text.toPlainText().count("1,295") == 3  # Printed, ours, and ours for all waves.


def test_my_data_from_a_file_and_from_the_project(ui, write):
    lines = examples()["egypt"].path.read_text(encoding="utf-8").splitlines()
    ui.answer_file_dialogs(write("\n".join(lines[:200]), "town.csv"))
    cards = ui.window.pages.start.papers
    ui.click(cards.own_data_buttons["egypt"])
    view = shown(ui)
    ui.choose(view.choice, "Table 2: Daily counts")
    assert "town" in view.text.toPlainText() and "Printed" not in view.text.toPlainText()
    ui.open_page("start")
    ui.click(cards.own_data_buttons["iraq"])
    menu = QApplication.activePopupWidget()
    menu.actions()[0].trigger()
    menu.close()
    ui.settle()
    box = ui.window.findChild(QMessageBox)
    assert "population" in box.text() and ui.window.pages.key == "data"
    box.close()


def test_the_full_study_is_offered_and_can_be_cancelled(ui):
    asked, quick = [], replication("estimators")

    def replicate(spec, progress):
        asked.append(spec.replicates)
        while spec.replicates == 500:
            progress.update(0.5)
        return quick

    ui.monkeypatch.setattr(running, "replicate", replicate)
    ui.click(ui.window.pages.start.papers.buttons["estimators"])
    ui.click(shown(ui).full_button, settle=False)
    ui.wait(lambda: ui.window.job_status.isVisible() and ui.window.job_status.bar.value() == 50)
    ui.click(ui.window.job_status.cancel_button)
    kept = [e for e in ui.window.project.current.results if isinstance(e.result, Replication)]
    assert asked[1:] == [500] and len(kept) == 1
