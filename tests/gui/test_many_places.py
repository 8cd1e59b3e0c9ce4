"""Several places from the pages, and several results on the Results page."""

import pytest
from PySide6.QtCore import QPoint, Qt

import epigui
from epigui.core.drafts.fit import QuantitySetting
from epigui.core.project.storage import open_project
from epigui.gui.pages.results.places_view import MULTIPLES
from epigui.gui.widgets.places_dialog import PlacesDialog
from tests.many_places import EMPTY, TOWNS, three_towns, towns_file
from tests.projects import leaves

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def session(ui, tmp_path):
    ui.window.open_files([towns_file(tmp_path)])
    ui.settle()
    return ui.window.pages.session


def ask(ui, key):
    ui.click(ui.open_page(key).places_button)
    return next(one for one in ui.window.findChildren(PlacesDialog) if one.isVisible())


def click_row(ui, view, row, modifier=Qt.KeyboardModifier.NoModifier):
    place = view.visualRect(view.model().index(row, 0)).center()
    ui.qtbot.mouseClick(view.viewport(), LEFT, modifier, place)
    ui.settle()
    return place


def first_column(table):
    return [table.model().index(i, 0).data() for i in range(table.model().rowCount())]


def test_guided_fits_in_one_table_without_choosing_a_place_first(ui, session, tmp_path):
    dialog = ask(ui, "fit")
    ui.type(dialog.places.search, "ced")
    for row in (0, 3):
        click_row(ui, dialog.places.list, row)
    assert not dialog.run_button.isEnabled()
    dialog.disease.chosen.emit("influenza")
    ui.click(dialog.run_button)
    page, (entry,) = ui.window.pages.results, ui.window.project.current.results
    table = page.places.table
    assert page.isVisible() and first_column(table) == ["Ashby", "Cedar", EMPTY]
    cedar = epigui.read_data(tmp_path / "towns.csv", where={"town": "Cedar"})
    assert entry.result["Cedar"].derived == epigui.fit(cedar, disease="influenza").derived
    click_row(ui, table, 2)
    assert EMPTY in page.places.reason.text() and not page.places.open_button.isEnabled()


def test_sorting_opening_keeping_and_reopening(ui, session, tmp_path):
    dialog = ask(ui, "monitor")
    ui.click(dialog.places.all_button)
    ui.click(dialog.run_button)
    page = ui.window.pages.results
    view, result, header = page.places, page.entry.result, page.places.table.horizontalHeader()
    rising = sorted(TOWNS, key=lambda town: result[town].mean[-1])
    assert len(ui.pixels_of(view.plots.plot, "blue")[0]) > 20
    for order in (rising, rising[::-1]):
        ui.qtbot.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionPosition(2) + 20, 8))
        assert first_column(view.table) == [*order, EMPTY]
        assert list(view.plots.plot.figure.y_ticks[::-1]) == order
    view.tabs.setCurrentIndex(MULTIPLES)
    assert [one.heading[:5] for one in view.plots.plot.figure.panels[0]] == [t[:5] for t in order]
    ui.qtbot.mouseDClick(view.table.viewport(), LEFT, pos=click_row(ui, view.table, 1))
    ui.settle()
    assert page.shown.result is result[order[1]] and page.view.isVisible()
    ui.click(page.back_button)
    assert view.isVisible() and first_column(view.table)[0] == order[0]
    ui.click(view.open_button)
    ui.click(page.keep_button)
    ui.window.files.save(path=tmp_path / "towns.epigui")
    ui.settle()
    saved = [entry.result for entry in open_project(tmp_path / "towns.epigui").results]
    assert leaves(saved) == leaves([result, result[order[1]]])


def test_what_was_set_for_one_place_is_not_given_to_another(ui, session):
    session.edit(where={"town": "Ashby"})
    ui.settle()
    session.set_population(60_000)
    wizard = ui.open_page("fit")
    ui.fit_by_hand()
    wizard.state.draft.start = "2020-02-27"
    wizard.state.draft.settings = {
        "N": QuantitySetting(True, 70_000),
        "gamma": QuantitySetting(True, 0.2),
    }
    dialog = ask(ui, "fit")
    ui.type(dialog.places.search, "Cedar")
    ui.click(dialog.run_button)
    ashby, cedar = (fit for _, fit in ui.window.pages.results.entry.result.items())
    assert (ashby.values["N"], ashby.spec.data.population) == (70_000, 60_000)
    assert (cedar.values["N"], cedar.values["gamma"]) == (90_000, 0.2)
    assert ashby.spec.start is not None and cedar.spec.start is None


def test_a_run_can_be_cancelled_and_one_that_gives_nothing_says_why(ui, session):
    dialog = ask(ui, "forecast")
    ui.click(dialog.places.all_button)
    ui.click(dialog.run_button, settle=False)
    run = ui.window.pages.results.places_run
    ui.click(run.cancel_button)
    assert not run.isVisible() and not ui.window.project.current.results
    ui.type(ui.open_page("forecast").horizon, "0")
    ui.click(ask(ui, "forecast").run_button)
    assert "No place gave a result" in run.banner.text() and run.banner.isVisible()


def test_results_of_different_outbreaks_are_compared_by_selecting_them(ui):
    towns = epigui.read_data(three_towns(), each="town")
    results = [epigui.estimate_rt(towns[town], 5, 3) for town in ("Ashby", "Cedar")]
    for result in (*results, towns["Ashby"]):
        ui.window.project.change(lambda held, result=result: held.adding("One", result))
    page, control = ui.open_page("results"), Qt.KeyboardModifier.ControlModifier
    click_row(ui, page.entries, 0)
    click_row(ui, page.entries, 1, control)
    assert first_column(page.places.table) == ["Ashby", "Cedar"]
    assert not page.rename_button.isEnabled() and page.export_button.isEnabled()
    click_row(ui, page.entries, 2, control)
    assert page.banner.codes == ["not_comparable"] and not page.export_button.isEnabled()
    click_row(ui, page.entries, 2, control)
    ui.click(page.keep_button)
    assert [result for _, result in page.entry.result.items()] == results
