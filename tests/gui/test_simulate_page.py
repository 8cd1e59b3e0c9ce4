import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt

from epigui import simulate


@pytest.fixture
def page(ui):
    ui.click(ui.window.start.simulate_button)
    return ui.window.simulate


@pytest.mark.parametrize("dark", [False, True])
def test_curves_are_really_drawn_with_the_peak_in_its_place(ui, page, dark):
    if dark:
        ui.click(ui.window.sidebar.theme_button)
    assert all(len(ui.pixels_of(page.plot, colour)[0]) > 400 for colour in ("blue", "green"))
    rows, columns = ui.pixels_of(page.plot, "vermillion")
    summary = page.result.summary
    peak = page.plot.canvas.view.mapViewToScene(QPointF(summary.peak_time, summary.peak))
    assert rows.min() == pytest.approx(peak.y(), abs=3)
    assert columns[rows == rows.min()].mean() == pytest.approx(peak.x(), abs=6)


def test_the_curve_follows_a_slider_before_it_is_released(ui, page):
    slider = page.panel.rows["beta"].slider
    before = ui.pixels_of(page.plot, "vermillion")[0].min()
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
    assert page.result["I"] == pytest.approx(simulate("sir", 160, values={"beta": beta})["I"])
    assert ui.pixels_of(page.plot, "vermillion")[0].min() < before - 40
    ui.qtbot.mouseRelease(slider, Qt.MouseButton.LeftButton)


def test_the_panel_comes_from_the_model_and_a_pinned_run_stays(ui, page):
    ui.type(page.panel.rows["beta"].box, "0,5")
    ui.click(page.pin_button)
    ui.choose(page.panel.model, "SIRD")
    assert list(page.panel.rows) == ["beta", "gamma", "mu", "N", "I", "R", "D"]
    assert [label.text() for label in page.figures.cards[0]] == ["R₀", "4.55", "pinned: 5"]
    assert [layer.kind for layer in page.plot.figure.layers].count("dashed") == 3


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [("gamma", "-1", "negative_value"), ("I", "5000", "exceeds_population")],
)
def test_bad_values_leave_no_stale_numbers(ui, page, name, text, code):
    ui.type(page.panel.rows[name].box, text)
    assert page.banner.codes == [code]
    assert page.figures.cards[0][1].text() == "–"
    assert not page.export_button.isEnabled()
    ui.click(page.reset_button)
    assert page.result.summary.r0 == pytest.approx(3)


def test_hover_zoom_log_scale_and_saving(ui, page, tmp_path):
    canvas = page.plot.canvas
    canvas.scene().sigMouseMoved.emit(canvas.view.mapViewToScene(QPointF(40, 500)))
    assert f"{page.result['I'][40]:.4g}" in canvas.readout.text()
    ui.qtbot.keyClick(canvas, Qt.Key.Key_Plus)
    ui.type(page.panel.rows["beta"].box, "0.4")
    assert np.ptp(canvas.view.viewRange()[0]) < 140
    ui.click(page.plot.log_button)
    assert 10 ** canvas.drawn[1].getData()[1].max() == pytest.approx(page.result["I"].max())
    ui.answer_file_dialogs(tmp_path / "plot.pdf")
    ui.click(page.plot.save_button)
    assert (tmp_path / "plot.pdf").read_bytes().startswith(b"%PDF")
