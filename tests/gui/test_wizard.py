import threading

import pytest
from PySide6.QtWidgets import QMessageBox

from epigui.core.estimators import search
from epigui.gui.pages.fit.page import DATA, METHOD, MODEL, PARAMETERS, RESULTS, RUN
from epigui.gui.pages.fit.prior_editor import PriorEditor
from epigui.gui.widgets.document_view import DocumentView
from tests.support import codes

SCHOOL = "day,beds\n" + "".join(
    f"{day},{count}\n"
    for day, count in enumerate([3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4], 1)
)


def advance(ui, step):
    wizard = ui.window.pages.fit
    ui.fit_by_hand()
    while wizard.index < step:
        ui.click(wizard.next_button)
    return wizard


def open_example(ui, name, step):
    ui.click(ui.window.pages.start.example_buttons[name])
    return advance(ui, step)


def open_file(ui, path):
    wizard = ui.open_page("fit")
    ui.answer_file_dialogs(path)
    ui.click(wizard.data_step.form.open_button)
    return wizard


def test_from_example_to_exported_report_by_clicks(ui, tmp_path):
    wizard = open_example(ui, "iraq", PARAMETERS)
    assert len(ui.pixels_of(wizard.parameters_step.plot, "vermillion")[0]) > 500
    advance(ui, RESULTS)
    assert wizard.state.result.loglik == pytest.approx(-1951.403, abs=1e-3)
    assert "0.13942" in wizard.results_step.view.text.toPlainText()
    assert len(ui.pixels_of(wizard.results_step.view.figures.plot, "vermillion")[0]) > 500
    ui.answer_file_dialogs(tmp_path / "iraq")
    wizard.export_button.report_actions[".html"].trigger()
    wizard.export_button.sheets_action.trigger()
    ui.settle()
    assert "0.13942" in (tmp_path / "iraq.html").read_text(encoding="utf-8")
    assert "beta,0.139416" in (tmp_path / "iraq" / "estimates.csv").read_text()


@pytest.mark.parametrize(("name", "low", "high"), [("boarding-school", 3, 4), ("eyam", 1.5, 1.8)])
def test_next_alone_gives_a_sensible_fit(ui, name, low, high):
    result = open_example(ui, name, RESULTS).state.result
    assert low < result.derived["R0"].value < high
    assert result.converged and not result.warnings


def test_own_file_with_entries_that_survive_going_back(ui, write):
    wizard = open_file(ui, write(SCHOOL))
    advance(ui, MODEL)
    ui.choose(wizard.model_step.roles.columns["I"], "beds")
    ui.click(wizard.next_button)
    ui.click(wizard.method_step.methods.buttons["ls"])
    assert not wizard.method_step.noises.buttons["poisson"].isEnabled()
    step = advance(ui, PARAMETERS).parameters_step
    assert step.banner.codes == ["population_unknown"]
    ui.choose(step.rows["N"].mode, "Fix")
    ui.type(step.rows["N"].value, "763")
    while wizard.index > DATA:
        ui.click(wizard.back_button)
    advance(ui, RESULTS)
    assert wizard.state.result.sse == pytest.approx(4121.94, abs=0.01)

    ui.click(wizard.back_button)
    ui.type(step.rows["beta"].upper, "1.5")
    assert not wizard.step_buttons[RESULTS].isEnabled()
    assert "at_bound" in codes(advance(ui, RESULTS).state.result.warnings)


def test_bad_input_blocks_next_and_says_why(ui, write):
    wizard = open_file(ui, write(SCHOOL.replace("225", "lots")))
    assert "row 6" in wizard.data_step.banner.text()
    assert not wizard.next_button.isEnabled()
    ui.choose(wizard.data_step.form.example, "Plague, Eyam 1666")
    open_file(ui, write("", "empty.csv"))
    assert wizard.data_step.banner.codes == ["empty_file"]
    step = advance(ui, PARAMETERS).parameters_step  # The earlier data are still open.
    ui.type(step.rows["I"].value, "900")
    assert step.banner.codes == ["exceeds_population"]
    assert not wizard.next_button.isEnabled()


@pytest.fixture
def endless_fit(ui, monkeypatch):
    """A wizard whose search keeps reporting until it is cancelled."""
    wizard = open_example(ui, "iraq", PARAMETERS)

    def never_finish(_residuals, start, jacobian, **_):
        while True:
            jacobian(start)
            threading.Event().wait(0.01)

    with monkeypatch.context() as patch:
        patch.setattr(search, "least_squares", never_finish)
        ui.click(wizard.next_button, settle=False)
        ui.wait(lambda: wizard.run_step.plot.figure)
    assert wizard.index == RUN and ui.window.jobs.is_running("fit")
    return wizard


def test_cancel_and_run_again(ui, endless_fit):
    ui.click(endless_fit.run_step.cancel_button)
    assert endless_fit.state.result is None
    assert not endless_fit.next_button.isEnabled()
    ui.click(endless_fit.run_step.again_button)
    assert endless_fit.state.result.converged


def test_closing_the_window_mid_fit(ui, endless_fit):
    ui.answer_questions(QMessageBox.StandardButton.Discard)
    ui.window.close()
    ui.wait(lambda: not ui.first.isVisible())
    assert not [t for t in threading.enumerate() if t.name.startswith("epigui-job")]
    ui.settle()
    assert endless_fit.state.result is None


def test_mcmc_with_an_own_prior_is_continued_and_compared(ui, tmp_path):
    wizard = open_example(ui, "boarding-school", METHOD)
    step = wizard.method_step
    assert not step.likelihoods.buttons["one-step"].isEnabled()
    assert "every compartment" in step.likelihoods.lines["one-step"].text()
    ui.click(step.methods.buttons["mcmc"])
    ui.type(step.counts["draws"], "50")
    ui.click(advance(ui, PARAMETERS).parameters_step.priors_button)
    editor = wizard.findChild(PriorEditor)
    ui.choose(editor.rows["gamma"].subject, "1/γ")
    ui.choose(editor.rows["gamma"].distribution, "normal")
    ui.type(editor.rows["gamma"].boxes[1], "-1")
    assert editor.banner.codes == ["bad_prior"]
    ui.type(editor.rows["gamma"].boxes[0], "2.5")
    ui.type(editor.rows["gamma"].boxes[1], "0.01")
    assert editor.outbreaks.figure and editor.densities.figure.panels
    ui.click(editor.use_button)
    first = advance(ui, RESULTS).state.result
    assert first.derived["infectious_period"].value == pytest.approx(2.5, abs=0.02)
    assert "This fit is unusable" in wizard.results_step.view.text.toPlainText()
    ui.click(wizard.continue_button)
    chains = advance(ui, RESULTS).state.result.posterior.chains
    assert chains.shape[1] == 100 and (chains[:, :50] == first.posterior.chains).all()
    ui.answer_file_dialogs(tmp_path / "r.html")
    wizard.export_button.report_actions[".html"].trigger()
    wizard.compare_button.noises_action.trigger()
    ui.settle()
    assert "1/γ ~ normal(2.5, 0.01)" in (tmp_path / "r.html").read_text(encoding="utf-8")
    view = wizard.findChildren(DocumentView)[-1]
    assert "ΔWAIC" in view.text.toPlainText()
    view.window().close()


def test_daily_noise_is_estimated_under_a_prior_and_then_fixed(ui):
    wizard = open_example(ui, "boarding-school", METHOD)
    ui.click(wizard.method_step.likelihoods.buttons["kalman"])
    step = advance(ui, PARAMETERS).parameters_step
    assert step.rows["noise_beta"].value.value == 0 and not step.priors_button.isVisible()
    ui.choose(step.rows["noise_beta"].mode, "Estimate")
    ui.click(step.priors_button)
    editor = wizard.findChild(PriorEditor)
    assert list(editor.rows) == ["noise_beta"]
    ui.type(editor.rows["noise_beta"].boxes[1], "0.05")
    ui.click(editor.use_button)
    assert advance(ui, RESULTS).state.result.estimates["noise_beta"].upper < 0.15
    assert "CV(β)" in wizard.results_step.view.text.toPlainText()
    while wizard.index > PARAMETERS:
        ui.click(wizard.back_button)
    ui.choose(step.rows["noise_beta"].mode, "Fix")
    result = advance(ui, RESULTS).state.result
    assert result.values["noise_beta"] == 0.2 and "noise_beta" not in result.estimates


def test_a_poor_fit_suggests_changing_transmission(ui):
    wizard = open_example(ui, "iraq", RESULTS)
    constant = wizard.state.result
    (remedy,) = wizard.results_step.remedy_buttons
    assert remedy.text() == "Let transmission change"
    ui.click(remedy)
    assert advance(ui, RESULTS).state.result.bic < constant.bic - 200
    assert "Let transmission change" not in [b.text() for b in wizard.results_step.remedy_buttons]
    ui.click(wizard.what_if_button)
    averted = ui.window.pages.forecast.result.what_if.averted["cases"]
    assert 0 < averted.lower < averted.upper < 28 * 5000
