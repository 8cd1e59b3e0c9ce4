import pytest

import epigui
from epigui.core.data.examples import examples
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.diseases.library import load_disease


@pytest.fixture
def iraq(ui):
    ui.window.pages.session.open_example(examples()["iraq"])
    ui.settle()
    return ui.window.pages.session.data


def test_without_data_the_pages_point_to_them(ui):
    page = ui.open_page("monitor")
    assert page.banner.codes == ["no_data"] and not page.export_button.isEnabled()
    ui.click(page.data_button)
    assert ui.window.pages.data.isVisible()


def test_the_monitor_offers_an_infectious_period(ui, iraq):
    ui.window.pages.session.set_knowledge(Knowledge())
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


def test_the_monitor_follows_the_outbreaks_disease_unless_told(ui, iraq):
    page = ui.open_page("monitor")
    for disease in ("covid-19", "influenza"):
        ui.window.pages.session.set_knowledge(load_disease(disease))
        ui.settle()
        same = epigui.monitor(iraq, disease=disease)
        assert page.result.rt.upper == pytest.approx(same.rt.upper, nan_ok=True)
        assert page.result.total.indicators == same.total.indicators
    ui.type(page.mean, "4.7")
    ui.type(page.sd, "2.9")
    ui.choose(page.noise, "Poisson, as in Cori's method")
    ui.window.pages.session.set_knowledge(load_disease("ebola"))
    ui.settle()
    own = epigui.estimate_rt(iraq, 4.7, 2.9, noise="poisson")
    assert page.result.rt.upper == pytest.approx(own.upper, nan_ok=True)
    ui.click(page.gives_serial)
    assert page.mean.value > 10


def test_the_origin_is_dragged_and_the_backtest_runs(ui, iraq):
    page = ui.open_page("forecast")
    ui.choose(page.forecaster, "SIRD")
    ui.drag_on(page.figures.plot, (iraq.times[-1], 2000), (iraq.times[150], 2000))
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
    page = ui.window.pages.forecast
    assert page.isVisible() and page.result.spec.fit is wizard.state.result
    assert page.forecaster.currentText() == "The fitted model"


def test_a_cut_is_tried_from_the_wizard_and_outlasts_saving(ui, iraq, tmp_path):
    page = ui.open_page("forecast")
    assert not page.what_if.cut_button.isVisible()
    ui.click(page.what_if.fit_button)
    wizard = ui.window.pages.fit
    while wizard.next_button.isVisible():
        ui.click(wizard.next_button)
    ui.click(wizard.what_if_button)
    (card,), fit = page.what_if.cards, wizard.state.result
    ui.type(card.share.box, "50")
    ui.type(card.start, "2020-12-05")
    ui.type(page.capacity, "3000")
    measure = epigui.Measure(share=0.5, start="2020-12-05")
    same = epigui.forecast(fit, 28, measures=[measure]).what_if.averted["cases"]
    titles, values, _ = (
        [one.text() for one in part] for part in zip(*page.answer.numbers.cards, strict=True)
    )
    assert titles[2:] == ["Averted", "Chance of passing capacity"]
    assert values[2] == f"{same.median:,.0f}" and same.lower > 0
    assert len(ui.pixels_of(page.figures.plot, "blue")[0]) > 100
    ui.window.files.save(path=tmp_path / "cut.epigui")
    ui.settle()
    ui.window.files.new()
    ui.settle()
    assert not page.what_if.cards
    ui.window.files.open(tmp_path / "cut.epigui")
    ui.settle()
    page = ui.open_page("forecast")
    assert page.result.what_if.averted["cases"] == same and page.capacity.value == 3000
    ui.type(page.what_if.cards[0].start, "2020-10-01")
    assert page.answer.banner.codes == ["what_would_have_happened"]
    ui.choose(page.forecaster, "Ensemble")
    assert page.result.what_if is None and not page.what_if.cards[0].isVisible()
    ui.click(page.what_if.close_button)
    ui.click(page.what_if.cards[0].remove_button)
    assert [measure.kind for measure in page.result.what_if.measures] == ["closure"]
    ui.click(page.what_if.vaccinate_button)
    ui.type(page.horizon, "7")
    page.tabs.setCurrentWidget(page.scores)
    ui.settle()
    assert "The fitted model" in page.scores.text.toPlainText()


def test_what_was_tried_waits_for_its_outbreak_and_follows_new_fits(ui):
    session, fits = ui.window.pages.session, []
    session.open_example(examples()["boarding-school"])
    ui.settle()
    page = ui.open_page("forecast")
    assert [fan.role for fan in page.result.fans] == ["I"]
    for gamma in (0.4, 0.5):
        ui.open_page("data")
        fits.append(epigui.fit(session.data, fixed={"gamma": gamma}))
        ui.window.services.project.change(lambda held: held.adding("Fit", fits[-1]))
        ui.open_page("forecast")
        ui.click(page.what_if.cut_button)
        assert page.result.spec.fit is fits[-1]
    school = session.outbreak.number
    session.open_example(examples()["iraq"])
    ui.settle()
    assert page.forecaster.key == "ensemble" and not page.what_if.cards
    ui.type(page.capacity, "3000")
    ui.click(page.weekly)
    assert page.capacity.value == 21_000
    ui.click(page.weekly)
    session.choose(school)
    ui.settle()
    assert len(page.result.what_if.measures) == 2 and page.capacity.value is None
    page.tabs.setCurrentWidget(page.scores)
    ui.settle()
    assert page.banner.codes == ["too_short"]
    page.tabs.setCurrentWidget(page.answer)
    session.set_population(5000.0)
    ui.settle()
    assert page.banner.codes == ["outdated_fit"] and page.answer.fan.role == "I"


def test_beds_are_forecast_against_capacity(ui, real_data):
    ui.window.open_files([real_data / "national" / "dpc-covid19-ita-andamento-nazionale.csv"])
    ui.settle()
    ui.choose(ui.open_page("data").roles.another, "totale_ospedalizzati")
    page = ui.open_page("forecast")
    ui.type(page.origin, "2020-11-10")
    page.answer.show_role("totale_ospedalizzati")
    ui.type(page.capacity, "34000")
    beds = page.answer.fan
    assert beds.quantiles[3, 0] == pytest.approx(31_604, rel=0.05) and not beds.is_flow
    assert (
        beds.digest.passing > 0.5 and "Chance of passing" in page.answer.numbers.cards[3][0].text()
    )


def open_egypt(ui, paths, column, last):
    ui.window.open_files(paths)
    ui.settle()
    ui.window.pages.session.edit(where={column: "Egypt"}, last=last)
    ui.settle()


def test_the_egypt_analysis(ui, real_data):
    open_egypt(ui, sorted((real_data / "jhu").glob("*.csv")), "Country/Region", "2021-08-04")
    page = ui.open_page("monitor")
    ui.type(page.waves, "2020-02-14, 2020-11-22, 2021-04-01")
    text = page.view.text.toPlainText()
    assert "1,295, 2020-06-19" in text and "55,230, 2020-07-22" in text and "Assum" not in text
    assert not any(fan.is_assumed for fan in ui.open_page("forecast").result.fans)

    who = real_data / "who" / "WHO-COVID-19-global-data_daily_subset.csv"
    open_egypt(ui, [who], "Country", "2023-04-30")
    ui.open_page("monitor")
    ui.click(page.assumes)
    ui.type(page.waves, "2020-02-14, 2020-11-22, 2021-04-01, 2021-10-01")
    assert [wave.is_assumed for wave in page.result.waves] == [True] * 4
    cases = ui.open_page("forecast").result.fans[0]
    assert cases.totals[0, 0] == pytest.approx(516_023, abs=50)
