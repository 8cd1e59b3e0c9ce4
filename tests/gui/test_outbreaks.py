"""Several outbreaks in one project, each with what is known about it."""

import shutil

import pytest
from PySide6.QtWidgets import QMessageBox

from epigui.cli.main import main
from epigui.core.project.storage import open_project
from epigui.gui.pages.simulate.synthetic import SyntheticDialog
from epigui.gui.widgets.model_editor import ModelEditor
from epigui.report.documents import document_of
from epigui.report.reproducing import largest_difference
from tests.projects import SAVED, members, rewritten
from tests.support import LINE_LIST, PLACES

Button = QMessageBox.StandardButton
WITH_BIRTHS = "born," + LINE_LIST.replace("\nID", "\n1970-05-06,ID")


def opened(ui, path):
    ui.window.open_files([path])
    ui.settle()
    return ui.window.pages.data


def shown_box(ui):
    (box,) = (box for box in ui.window.findChildren(QMessageBox) if box.isVisible())
    return box


def titles(choice):
    return [choice.itemText(i) for i in range(choice.count())]


def test_the_population_and_the_waves_are_said_once_and_belong_to_their_place(ui, write):
    page, session = opened(ui, write(PLACES)), ui.window.pages.session
    ui.choose(page.form.place, "Ashland")
    ui.type(page.outbreak.population, "9000")
    monitor = ui.open_page("monitor")
    ui.type(monitor.waves, "2020-03-15")
    assert monitor.population.value == 9000 and monitor.result.spec.data.population == 9000
    ui.click(monitor.keep_button)
    forecast = ui.open_page("forecast")
    ui.choose(forecast.forecaster, "Damped trend")
    ui.type(forecast.population, "8000")
    assert ui.window.pages.fit.state.draft.spec(session.data).data.population == 8000
    assert ui.window.project.current.is_outdated(ui.window.project.current.results[0])
    page = ui.open_page("data")
    page.tabs.setCurrentIndex(1)
    ui.settle()
    assert page.outbreak.population.value == 8000 and page.describe.starts.text().endswith(
        "2020-03-15"
    )

    ui.choose(page.form.place, "Birchland")
    assert titles(page.outbreak.choice) == ["Ashland", "Birchland"]
    assert session.data.population is None and session.waves is None
    ui.choose(page.outbreak.choice, "Ashland")
    assert session.data.population == 8000 and page.form.place.currentText() == "Ashland"


def test_outbreaks_keep_their_results_and_settings_through_a_save(ui, tmp_path):
    pages, path = ui.window.pages, tmp_path / "two.epigui"
    ui.fit_example("boarding-school")
    pages.fit.go_to(3)
    ui.type(pages.fit.parameters_step.rows["N"].value, "800")
    ui.type(pages.fit.parameters_step.rows["gamma"].upper, "0.9")
    assert pages.session.outbreak.population == 800 and "N" not in pages.fit.state.draft.settings
    ui.fit_example("iraq")
    form = ui.open_page("data").outbreak
    ui.type(form.name, "Wave one")
    ui.answer_file_dialogs(path)
    ui.menu("save")
    ui.menu("new")
    opened(ui, path)
    project = ui.window.project.current
    assert [project.is_outdated(entry) for entry in project.results] == [True, False]
    assert document_of(project.results[1].result).title == "SIR model fitted to Wave one"
    assert project.results[1].name.endswith(", Wave one")
    ui.choose(form.choice, titles(form.choice)[0])
    assert (
        pages.session.data.population == 800
        and pages.fit.state.draft.settings["gamma"].upper == 0.9
    )
    ui.click(form.remove_button)
    assert titles(form.choice) == ["Wave one"] and len(ui.window.project.current.results) == 2
    ui.menu("undo")
    assert len(titles(form.choice)) == 2 and pages.fit.state.draft.settings["gamma"].upper == 0.9


def test_a_vaccinated_run_is_saved_and_opens_again(ui, tmp_path):
    page = ui.open_page("simulate")
    page.controls.setCurrentIndex(1)
    ui.click(page.measures.vaccinate)
    ui.click(page.keep_button)
    ui.answer_file_dialogs(tmp_path / "v.epigui")
    ui.menu("save")
    ui.menu("new")
    opened(ui, tmp_path / "v.epigui")
    assert page.curves.result["V"][-1] > 100 and len(ui.window.project.current.results) == 1


def test_a_line_list_is_saved_without_its_people_unless_asked(ui, write, tmp_path):
    form, path = opened(ui, write(WITH_BIRTHS)).outbreak, tmp_path / "p.epigui"
    assert "leaves out: born, national id" in form.privacy.text()
    ui.answer_file_dialogs(path)
    ui.menu("save")
    assert b"ID9037" not in b"".join(members(path).values())
    ui.type(ui.window.pages.data.form.first, "2030-01-01")  # So that it gives no counts.
    ui.menu("save")
    assert "born" in form.privacy.text() and b"1970-05" not in b"".join(members(path).values())
    ui.click(form.all_columns)
    ui.menu("save")
    assert b"ID9037" in b"".join(members(path).values())


def test_an_old_project_with_a_line_list_is_offered_to_be_stripped(ui, tmp_path):
    opened(ui, path := shutil.copy(SAVED / "format-1-line-list.epigui", tmp_path / "p.epigui"))
    box = shown_box(ui)
    assert "national id" in box.text()
    ui.click(next(one for one in box.buttons() if "Remove" in one.text()))
    assert b"ID9037" not in b"".join(members(path).values())
    assert open_project(path).open_data["cases"].sum() == 20


def test_an_unreadable_result_is_named_and_survives_the_window(ui, tmp_path):
    path = shutil.copy(SAVED / "format-1-interventions.epigui", tmp_path / "p.epigui")
    rewritten(path, result=lambda result: result.update(summary="none"))
    opened(ui, path)
    assert "“vaccinated” cannot be read" in shown_box(ui).text()
    shown_box(ui).close()
    results = ui.open_page("results")
    assert results.entries.count() == 4 and results.unreadable.codes == ["unreadable_part"]
    ui.click(results.delete_button)
    ui.menu("save")
    assert [part.name for part in open_project(path).unreadable] == ["vaccinated"]


def test_a_result_that_a_command_added_meanwhile_can_be_kept_too(ui, tmp_path, capsys):
    ui.fit_example("boarding-school")
    ui.answer_file_dialogs(path := tmp_path / "p.epigui")
    ui.menu("save")
    main(["describe", "--example", "eyam", "--project", str(path), "--name", "theirs"])
    ui.click(ui.open_page("simulate").keep_button)
    ui.answer_questions(Button.Yes)
    ui.menu("save")
    project = open_project(path)
    assert len(project.results) == 3 and project.results[-1].name == "theirs"
    assert len(project.outbreaks.items) == 2 and not ui.window.isWindowModified()


@pytest.mark.parametrize("is_reopened", [False, True])
def test_an_export_never_replaces_the_data_file(ui, write, is_reopened):
    path = write(PLACES, "data.csv")
    page = opened(ui, path)
    ui.choose(page.form.place, "Ashland")
    if is_reopened:
        ui.answer_file_dialogs(project := path.with_name("p.epigui"))
        ui.menu("save")
        ui.menu("new")
        opened(ui, project)
    ui.answer_file_dialogs(path.parent)
    ui.answer_questions(Button.Yes)
    page.export_button.sheets_action.trigger()
    ui.settle()
    assert "is not replaced" in shown_box(ui).text() and path.read_text() == PLACES


def test_a_series_is_named_in_the_editor_and_fitted_with_its_own_fraction(ui):
    simulate = ui.open_page("simulate")
    editor = ModelEditor(ui.window, ui.window.services, simulate.lab.spec.model)
    editor.model_made.connect(simulate.lab.choose_model)
    editor.show()
    section = editor.sections["series"]
    for name, parts in (("ever", "I + R"), ("removals", "Recovery")):
        ui.click(section.add_button)
        ui.type(section.widgets[-1]["name"], name)
        ui.type(section.widgets[-1]["parts"], parts)
    ui.click(editor.use_button)
    simulate.lab.edit(values={"N": 1e5, "I": 50}, until=90)
    ui.click(simulate.data_button)
    dialog = ui.window.findChild(SyntheticDialog)
    for name in ("ever", "removals"):
        ui.click(dialog.roles[name])
    ui.type(dialog.fractions["removals"], "0.4")
    ui.click(dialog.fit_button)
    fit = ui.window.pages.fit
    for _ in range(3):
        ui.click(fit.next_button)
    ui.choose(fit.parameters_step.rows["rho_removals"].mode, "Estimate")
    ui.click(fit.parameters_step.per_series)
    for _ in range(2):
        ui.click(fit.next_button)
    estimates = fit.state.result.estimates
    assert estimates["rho_removals"].value == pytest.approx(0.4, rel=0.1)
    assert {"k_cases", "k_ever", "k_removals"} <= set(estimates)


def test_a_result_is_run_on_another_outbreak_with_that_ones_waves_and_population(ui, write):
    page, session = opened(ui, write(PLACES)), ui.window.pages.session
    ui.choose(page.form.place, "Ashland")
    session.set_population(9000)
    ui.type((monitor := ui.open_page("monitor")).waves, "2020-03-15")
    ui.click(monitor.keep_button)
    ui.choose(ui.open_page("data").form.place, "Birchland")
    session.set_population(5000)
    on_its_page = ui.open_page("monitor").result
    results = ui.open_page("results")
    assert results.update_button.text() == "Run on Birchland"
    ui.click(results.update_button)
    assert largest_difference(on_its_page, results.entry.result) == 0


def test_forecasting_from_a_kept_fit_brings_its_outbreak_into_view(ui):
    school = ui.fit_example("boarding-school")
    ui.fit_example("eyam")
    results = ui.open_page("results")
    results.entries.setCurrentRow(0)
    ui.click(results.forecast_button)
    forecast = ui.window.pages.forecast
    assert (
        forecast.result.spec.fit is school
        and forecast.outbreak.currentText() == school.spec.data.title
    )
