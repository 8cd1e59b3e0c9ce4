import pytest

import epigui
from epigui.core.data.examples import examples


@pytest.fixture
def iraq(ui):
    ui.window.session.open_example(examples()["iraq"])
    ui.settle()
    return ui.window.session.data


def test_without_data_the_pages_point_to_them(ui):
    page = ui.open_page("monitor")
    assert page.banner.codes == ["no_data"] and not page.export_button.isEnabled()
    ui.click(page.data_button)
    assert ui.window.data.isVisible()


def test_the_monitor_offers_an_infectious_period(ui, iraq):
    page = ui.open_page("monitor")
    assert "Assume an infectious period" in page.view.text.toPlainText()
    assert [figure.tab for figure in page.view.figures.figures] == ["Rt"]
    ui.click(page.assumes)
    ui.type(page.period, "8")
    assert page.result.total.indicators["duration"].value == pytest.approx(8)
    page.view.figures.tabs.setCurrentIndex(0)
    assert len(ui.pixels_of(page.view.figures.plot, "vermillion")[0]) > 100
    ui.type(page.mean, "0.5")
    assert page.banner.codes == ["bad_serial_interval"] and not page.export_button.isEnabled()


def test_the_origin_is_dragged_and_the_backtest_runs(ui, iraq):
    page = ui.open_page("forecast")
    ui.choose(page.forecaster, "SIRD")
    ui.drag_on(page.fan.figures.plot, (iraq.times[-1], 2000), (iraq.times[150], 2000))
    assert abs(page.result.origin - iraq.times[150]) < 3 and page.result.supported
    same = epigui.forecast(iraq, 28, "sird", origin=iraq.time_text(page.result.origin))
    assert page.result.fans[0].quantiles == pytest.approx(same.fans[0].quantiles)
    ui.click(page.weekly)
    page.tabs.setCurrentWidget(page.scores)
    ui.settle()
    assert (
        "Relative to naive" in page.scores.text.toPlainText() and page.exported() is page.backtest
    )


def test_a_fit_from_the_wizard_becomes_a_forecaster(ui, iraq):
    wizard = ui.open_page("fit")
    while wizard.next_button.isVisible():
        ui.click(wizard.next_button)
    ui.click(wizard.forecast_button)
    page = ui.window.forecast
    assert page.isVisible() and page.result.spec.fit is wizard.state.result
    assert page.forecaster.currentText() == "The fitted model"
