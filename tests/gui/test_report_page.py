from PySide6.QtCore import Qt

from epigui.core.project.storage import open_project
from epigui.gui.pages.report.exhibits import CaptionDialog
from tests.report.test_arranging import captions_in


def test_tables_and_figures_are_arranged_by_clicks_and_that_is_kept(ui, tmp_path):
    ui.click(ui.open_page("simulate").keep_button)
    page = ui.open_page("report")
    panel = page.exhibits

    def keys():
        return [choice.key for choice in panel.choices if choice.is_included]

    ui.wait(keys)
    assert keys() == ["key-figures", "compartments", "values", "model"]
    panel.list.setCurrentRow(1)
    ui.qtbot.keyClick(panel.list, Qt.Key.Key_Space)
    ui.settle()
    panel.list.setCurrentRow(2)
    ui.click(panel.up_button)
    ui.click(panel.up_button)
    ui.click(panel.caption_button)
    dialog = ui.window.findChild(CaptionDialog)
    assert "Simulation of the SIR model" in dialog.text.toPlainText()
    ui.type(dialog.text, "Inputs")
    ui.click(dialog.apply_button)
    ui.click(page.greyscale)
    assert keys() == ["values", "key-figures", "model"]

    ui.answer_file_dialogs(tmp_path / "r.html")
    page.export_button.report_actions[".html"].trigger()
    ui.settle()
    assert [one[:15] for one in captions_in(tmp_path / "r.html")] == [
        "Table 1. Inputs",
        "Table 2. R₀, pe",
    ]
    ui.click(panel.reset_button)
    assert keys()[0] == "key-figures"
    ui.menu("undo")
    assert keys()[0] == "values"
    ui.click(ui.open_page("results").duplicate_button)
    ui.answer_file_dialogs(tmp_path / "p.epigui")
    ui.menu("save")
    saved = open_project(tmp_path / "p.epigui")
    assert [entry.arrangement.captions for entry in saved.results] == [{"values": "Inputs"}] * 2
    assert saved.report.is_greyscale
