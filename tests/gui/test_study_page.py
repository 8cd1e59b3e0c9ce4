from dataclasses import replace

import psutil
import pytest

import epigui
from epigui.core.study.designs import load_design, narrowed, presets
from epigui.core.study.journal import Journal
from epigui.gui.pages.study import page as study_page
from epigui.gui.pages.study.cells_view import ReplicateDialog


def test_a_design_is_edited_run_and_followed_to_one_fit(ui, tmp_path):
    page = ui.open_page("study")
    page.preset_actions["reported-cases"].trigger()
    ui.settle()
    series, grid, estimators = page.design.series, page.design.scenarios, page.design.estimators
    ui.type(series.lengths, "thirty")
    assert page.design.banner.codes == ["bad_lengths"] and not page.run_button.isEnabled()
    ui.type(series.lengths, "40")
    ui.type(series.replicates, "3")
    ui.click(series.noises["negbin"][0])
    ui.type(grid.boxes["Fast", "beta"], "0.7")
    ui.click(estimators.cards[1].remove_button)
    ui.type(estimators.cards[2].priors, "beta=normal(0.7, 0.1)")
    assert page.design.banner.codes == ["prior_on_truth"]
    assert page.design.time.text().startswith("18 fits: about")
    assert len(page.design.plot.canvas.drawn) == 5
    ui.answer_file_dialogs(tmp_path / "design.toml")
    page.save_action.trigger()
    ui.click(page.run_button)
    assert load_design(tmp_path / "design.toml") == page.shown.study.spec
    assert "Mean RMSE by length" in page.overview.text.toPlainText()
    ui.wait(lambda: [figure.tab for figure in page.overview.figures.figures] == ["Slow", "Fast"])
    page.tabs.setCurrentWidget(page.cells)
    page.cells.cells.selectRow(4)
    page.cells.replicates.selectRow(2)
    ui.click(page.cells.open_button)
    dialog = page.findChild(ReplicateDialog)
    assert dialog.fit.spec.method == "ls" and dialog.fit.spec.data.truth.values["beta"] == 0.7
    assert dialog.fit.estimates["beta"].value == pytest.approx(
        page.cells.replicates.rows.table.rows[2][1]
    )
    dialog.close()


def test_pause_keeps_progress_for_a_later_window_and_cancel_drops_it(ui, monkeypatch):
    page = ui.open_page("study")
    spec = replace(narrowed(presets()["seir-paper"], ["Low"], ["poisson"], [30]), replicates=5000)
    page.draft.open(spec)
    ui.type(page.design.workers, "1")
    ui.click(page.run_button, settle=False)
    ui.wait(lambda: page.shown)
    ui.click(page.run_button)
    assert (
        page.run_button.text() == "Resume"
        and "These are the first" in page.overview.text.toPlainText()
    )
    later = study_page.StudyPage(ui.window.services, lambda: None)
    assert later.draft.spec == spec and later.run_button.text() == "Resume"
    later.deleteLater()
    first = page.shown
    ui.click(page.run_button, settle=False)
    ui.wait(lambda: page.shown is not first)
    assert [note.code for note in page.shown.study.notes] == ["resumed"]
    monkeypatch.setattr(study_page, "confirm", lambda *_: True)
    ui.click(page.cancel_button)
    assert page.run_button.text() == "Run" and not Journal(spec).folder.exists()


def test_closing_the_window_ends_the_workers_and_keeps_their_work(ui):
    page = ui.open_page("study")
    page.preset_actions["seir-paper"].trigger()
    ui.type(page.design.workers, "2")
    ui.click(page.run_button, settle=False)
    ui.wait(lambda: page.shown)
    workers = [p for p in psutil.Process().children(True) if "popen_loky" in " ".join(p.cmdline())]
    ui.window.close_unasked()
    journal = Journal(page.draft.spec)
    assert workers and not any(worker.is_running() for worker in workers)
    assert list(journal.batches())
    journal.discard()


def test_another_model_does_not_inherit_the_papers_values(ui):
    ui.type(ui.open_page("simulate").panel.rows["beta"].box, "0.4")
    page = ui.open_page("study")
    page.preset_actions["seir-paper"].trigger()
    ui.settle()
    ui.choose(page.design.series.model, "SIR")
    assert page.draft.spec.scenarios == {"1": {"beta": 0.4, "gamma": 0.1}}
    assert page.design.banner.codes == [] and page.run_button.isEnabled()
    ui.type(page.design.series.replicates, "3")
    ui.click(page.run_button)
    assert max(row["rmse"] for row in page.shown.study.rows) < 0.03


def test_it_opens_on_a_small_design_and_projects_keep_their_own(ui, tmp_path):
    page, small, paper = ui.open_page("study"), presets()["small"], presets()["seir-paper"]
    assert page.draft.spec == small and small.fits <= 400
    assert not page.design.banner.codes and not ui.window.project.is_modified
    page.preset_actions["seir-paper"].trigger()
    ui.answer_file_dialogs(tmp_path / "paper.epigui")
    ui.menu("save")
    ui.menu("new")
    assert page.draft.spec == small
    ui.menu("open")
    assert page.draft.spec == paper


def test_a_project_that_ran_the_papers_design_without_naming_it_opens_on_it(ui):
    paper, page = presets()["seir-paper"], ui.open_page("study")
    one = epigui.study("seir-paper", replicates=2, scenarios="Low", lengths=[30], workers=1)
    ui.window.project.change(lambda held: held.adding("Paper", replace(one, spec=paper)))
    page._restore(None)
    assert page.draft.spec == paper
