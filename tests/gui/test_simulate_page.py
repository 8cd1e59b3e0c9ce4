import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt

from epigui import Change, simulate
from epigui.gui.pages.simulate.synthetic import SyntheticDialog
from epigui.gui.widgets.model_editor import ModelEditor


@pytest.fixture
def page(ui):
    ui.click(ui.window.pages.start.simulate_button)
    return ui.window.pages.simulate


@pytest.mark.parametrize("dark", [False, True])
def test_curves_are_really_drawn_with_the_peak_in_its_place(ui, page, dark):
    if dark:
        ui.click(ui.window.sidebar.theme_button)
    assert all(len(ui.pixels_of(page.curves.plot, colour)[0]) > 400 for colour in ("blue", "green"))
    rows, columns = ui.pixels_of(page.curves.plot, "vermillion")
    summary = page.curves.result.summary
    peak = page.curves.plot.canvas.view.mapViewToScene(QPointF(summary.peak_time, summary.peak))
    assert rows.min() == pytest.approx(peak.y(), abs=3)
    assert columns[rows == rows.min()].mean() == pytest.approx(peak.x(), abs=6)


def test_the_curve_follows_a_slider_before_it_is_released(ui, page):
    slider = page.panel.rows["beta"].slider
    before = ui.pixels_of(page.curves.plot, "vermillion")[0].min()
    handle = QPoint(
        8 + round((slider.width() - 16) * slider.value() / slider.maximum()), slider.height() // 2
    )
    ui.qtbot.mousePress(slider, Qt.MouseButton.LeftButton, pos=handle)
    for offset in range(2, 80, 2):
        ui.qtbot.mouseMove(slider, handle + QPoint(offset, 0))
    ui.settle()
    assert slider.isSliderDown()
    beta = page.panel.rows["beta"].box.value
    assert beta > 0.8
    assert page.curves.result["I"] == pytest.approx(
        simulate("sir", 160, values={"beta": beta})["I"]
    )
    assert ui.pixels_of(page.curves.plot, "vermillion")[0].min() < before - 40
    ui.qtbot.mouseRelease(slider, Qt.MouseButton.LeftButton)


def test_the_panel_comes_from_the_model_and_a_pinned_run_stays(ui, page):
    ui.type(page.panel.rows["beta"].box, "0,5")
    ui.click(page.pin_button)
    ui.choose(page.panel.model, "SIRD")
    assert list(page.panel.rows) == ["beta", "gamma", "mu", "N", "I", "R", "D"]
    assert [label.text() for label in page.curves.figures.cards[0]] == ["R₀", "4.55", "pinned: 5"]
    assert [layer.kind for layer in page.curves.plot.figure.layers].count("dashed") == 3


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [("gamma", "-1", "negative_value"), ("I", "5000", "exceeds_population")],
)
def test_bad_values_leave_no_stale_numbers(ui, page, name, text, code):
    ui.type(page.panel.rows[name].box, text)
    assert page.curves.banner.codes == [code]
    assert page.curves.figures.cards[0][1].text() == "–"
    assert not page.export_button.isEnabled()
    ui.click(page.reset_button)
    assert page.curves.result.summary.r0 == pytest.approx(3)


def test_hover_zoom_and_log_scale(ui, page):
    canvas = page.curves.plot.canvas
    canvas.scene().sigMouseMoved.emit(canvas.view.mapViewToScene(QPointF(40, 500)))
    assert f"{page.curves.result['I'][40]:.4g}" in canvas.readout.text()
    ui.qtbot.keyClick(canvas, Qt.Key.Key_Plus)
    ui.type(page.panel.rows["beta"].box, "0.4")
    assert np.ptp(canvas.view.viewRange()[0]) < 140
    ui.click(page.curves.plot.log_button)
    assert 10 ** canvas.drawn[1].getData()[1].max() == pytest.approx(page.curves.result["I"].max())


def test_an_interventions_marker_can_be_dragged_and_scenarios_compared(ui, page):
    page.controls.setCurrentIndex(1)
    ui.click(page.measures.add_button)
    ui.drag_on(page.curves.plot, (27, 500), (15, 500))
    assert page.measures.cards[0].start.value == 15
    expected = simulate("sir", 160, changes=[Change("beta", (15,), (0.15,))])
    assert page.curves.result["I"] == pytest.approx(expected["I"])
    page.tabs.setCurrentWidget(page.scenarios)
    ui.type(page.scenarios.name, "<b>Distance")
    ui.click(page.measures.vaccinate)
    names = [scenario.name for scenario in page.scenarios.result.scenarios]
    assert names == ["No intervention", "<b>Distance", "Current settings"]
    assert "<b>Distance" in page.scenarios.view.text.toPlainText()


def test_bands_every_view_and_the_offer_of_a_faster_method(ui, page, tmp_path):
    page.controls.setCurrentIndex(2)
    ui.choose(page.solver.method, "Exact events (Gillespie)")
    assert {"band", "faint band", "thin", "line"} == {
        layer.kind for layer in page.curves.plot.figure.layers
    }
    ui.answer_file_dialogs(tmp_path / "r.html")
    for view, words in (
        (page.outcomes, "died out"),
        (page.analysis, "unstable"),
        (page.sweep, "Sweep"),
    ):
        page.tabs.setCurrentWidget(view)
        ui.settle()
        if view is page.sweep:
            ui.choose(view.names[1], "γ  Recovery rate")
        page.export_button.report_actions[".html"].trigger()
        ui.settle()
        assert words in (tmp_path / "r.html").read_text(encoding="utf-8")
    page.tabs.setCurrentWidget(page.curves)
    page.controls.setCurrentIndex(0)
    ui.type(page.panel.rows["N"].box, "100,000,000")
    assert page.curves.banner.codes == ["slow_exact"]
    ui.click(page.curves.leap_button)
    assert len(page.curves.result.ensemble.peaks) == 200


def test_own_model_to_synthetic_data_to_fit_and_back(ui, page, tmp_path):
    ui.click(page.panel.edit_button)
    editor = page.findChild(ModelEditor)
    transitions = editor.sections["transitions"]
    rate = transitions.widgets[1]["rate"]
    rate.selectAll()
    ui.qtbot.keyClicks(rate, "0.5 * gama * I")
    assert rate.property("invalid") and "“gama” is not defined" in transitions.messages[1].text()
    assert not editor.use_button.isEnabled()
    rate.selectAll()
    ui.qtbot.keyClicks(rate, "0.5 * gamma * I")
    ui.settle()
    assert editor.plot.figure.title == "R₀ = 6"
    ui.answer_file_dialogs(tmp_path / "mine.toml")
    ui.click(editor.save_button)
    ui.click(editor.use_button)
    assert page.curves.result["I"] == pytest.approx(simulate(tmp_path / "mine.toml", 160)["I"])

    ui.click(page.data_button)
    ui.click(page.findChild(SyntheticDialog).fit_button)
    wizard = ui.window.pages.fit
    while wizard.next_button.isVisible():
        ui.click(wizard.next_button)
    assert "Truth" in wizard.results_step.view.text.toPlainText()
    beta = wizard.state.result.estimates["beta"]
    assert abs(beta.value - 0.3) < 3 * beta.se
