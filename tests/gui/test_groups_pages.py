"""Groups in the window, by clicks."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

import epigui
from epigui.gui.pages.fit.model_step import ModelStep
from epigui.gui.pages.simulate.group_values import GroupValuesDialog
from epigui.gui.pages.simulate.synthetic import SyntheticDialog
from epigui.gui.widgets.groups_dialog import GroupsDialog
from epigui.gui.widgets.model_editor import ModelEditor

AGES = ["0-4", "5-17", "18-39", "40-64", "65+"]


def opened(ui, kind):
    return next(dialog for dialog in ui.window.findChildren(kind) if dialog.isVisible())


def split(ui, control):
    ui.click(control.split_button)
    ui.click(opened(ui, GroupsDialog).use_button)


def paste_column(ui, page, name, text):
    ui.click(page.panel.values_button)
    dialog = opened(ui, GroupValuesDialog)
    dialog.table.setCurrentIndex(dialog.values.index(0, dialog.values.names.index(name)))
    QApplication.clipboard().setText(text)
    ui.qtbot.keyClick(dialog.table, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    return dialog


def test_whom_to_vaccinate_first(ui, tmp_path):
    page = ui.open_page("simulate")
    ui.choose(page.panel.model, "SIRD")
    plain = page.curves.result.summary
    split(ui, page.panel.groups)
    assert list(page.curves.result.summary.groups) == AGES
    assert page.curves.result.summary.r0 == pytest.approx(plain.r0)
    assert "same_fatality" in page.curves.banner.codes

    dialog = paste_column(ui, page, "mu", "0.0001\n-1")
    assert dialog.banner.codes == ["negative_value"] and not page.lab.spec.values
    ui.click(dialog.close_button)
    ui.click(paste_column(ui, page, "mu", "0,00001\n0,00001\n0,0001\n0,001\n0,02").close_button)
    assert not page.panel.rows["mu"].isEnabled()
    ui.type(page.panel.r0, "3")
    ui.choose(page.curves.showing, "A panel for each group")
    assert [p.y_label for row in page.curves.plot.figure.panels for p in row] == AGES
    ui.choose(page.curves.showing, "Outcomes by group")
    assert page.curves.table.rows.table.rows[4][5] == "16.7%"  # 0.02 / (0.1 + 0.02)

    page.controls.setCurrentIndex(1)
    before = page.curves.result.summary.groups["5-17"].final_size
    ui.click(page.measures.setting_buttons["school"])
    assert page.curves.result.summary.groups["5-17"].final_size < 0.99 * before
    card = page.measures.cards[0]
    ui.choose(card.when.kind, "Once a series reaches a level")
    result = page.curves.result
    assert result["I"][int(result.passed[0]) - 1] < card.when.level.value
    assert card.when.level.value <= result["I"][int(result.passed[0])]
    ui.click(card.remove_button)

    ui.click(page.measures.vaccinate)
    campaign = page.measures.vaccination
    ui.type(campaign.doses, "50000")
    ui.click(campaign.in_order)
    result = page.curves.result
    assert result["V[65+]"][25] > 0 == result["V[40-64]"][25]
    ui.click(campaign.compare_button)
    figures = {one.name: one.figures for one in page.scenarios.result.scenarios}
    assert figures["Oldest first"]["deaths"].value < figures["Youngest first"]["deaths"].value

    ui.answer_file_dialogs(tmp_path / "ages.epigui")
    spec = page.lab.spec
    ui.menu("save")
    ui.menu("new")
    assert ui.window.pages.simulate.lab.spec.model.groups is None
    ui.menu("open")
    page = ui.open_page("simulate")
    assert page.lab.spec == spec and page.scenarios.orders.isChecked()
    assert page.curves.showing.key == "infectious"

    page.controls.setCurrentIndex(0)
    ui.click(page.panel.groups.join_button)
    assert page.lab.spec.model == epigui.load_model("sird")
    assert page.lab.spec.vaccination.groups == () and "mu[65+]" not in page.lab.spec.values


def test_made_up_counts_by_group_are_fitted(ui):
    page = ui.open_page("simulate")
    split(ui, page.panel.groups)
    ui.type(page.panel.rows["I"].box, "500")
    ui.click(paste_column(ui, page, "gamma", "0.2\n0.1\n0.1\n0.1\n0.05").close_button)
    ui.click(page.data_button)
    ui.click(opened(ui, SyntheticDialog).fit_button)
    wizard = ui.window.pages.fit
    while wizard.state.result is None:
        ui.click(wizard.next_button)
    estimates = wizard.state.result.estimates
    assert estimates["gamma[0-4]"].value == pytest.approx(0.2, rel=0.25)
    assert estimates["gamma[18-39]"].value == pytest.approx(0.1, rel=0.1)


def test_a_file_with_ages_is_fitted_by_age(ui, write):
    run = epigui.simulate("sir", 90, ages="Iraq", age_breaks=(20, 60), r0=2.5, values={"I": 300})
    counts = epigui.observe(run, "cases[*]", dispersion=100)
    lines = [
        f"{day:.0f},{role[6:-1]},{count:.0f}"
        for role in counts.roles
        for day, count in zip(counts.times, counts[role], strict=True)
    ]
    wizard = ui.open_page("fit")
    wizard.state.session.open_files(
        [write("\n".join(["day,age group,new cases", *lines]), "Iraq.csv")]
    )
    ui.settle()
    wizard.state.session.edit(by="age group")
    ui.settle()
    ui.fit_by_hand()
    ui.click(wizard.next_button)
    split(ui, ui.window.findChild(ModelStep).groups)
    assert wizard.state.draft.model.groups == run.model.groups
    while wizard.state.result is None:
        ui.click(wizard.next_button)
    result = wizard.state.result
    assert [one.role for one in result.residuals] == list(counts.roles)
    assert result.derived["R0"].value == pytest.approx(2.5, rel=0.02)
    assert result.verdict.level == "sound"


def test_stages_in_the_editor(ui):
    page = ui.open_page("simulate")
    plain = page.curves.result.summary
    ui.click(page.panel.edit_button)
    editor = opened(ui, ModelEditor)
    susceptible, infectious, _ = (row["stages"] for row in editor.sections["compartments"].widgets)
    ui.type(susceptible, "2")
    assert "not constant" in editor.sections["compartments"].messages[0].text()
    ui.type(susceptible, "")
    ui.type(infectious, "4")
    ui.click(editor.use_button)
    staged = page.curves.result.summary
    assert staged.final_size == pytest.approx(plain.final_size) and staged.peak > 1.2 * plain.peak
