"""A walk through every page, tab, step and dialog, with real results in them.

Each part yields a name whenever something new is in view.
"""

from dataclasses import replace
from functools import cache

from PySide6.QtWidgets import QDialog

import epigui
from epigui.core.data.examples import examples
from epigui.core.forecasting.spec import CUT, VACCINATION, Measure
from epigui.core.study.designs import presets
from epigui.gui.pages.fit.page import RESULTS
from epigui.gui.shell.errors import show_crash
from epigui.gui.widgets.exporting import CopyDialog
from epigui.report.blocks import Table
from epigui.report.documents import document_of, name_of
from epigui.report.writers import pdf_writer
from tests.many_places import three_towns, towns_file
from tests.replications import replication

_seen = []  # The pages' results, which later walks recall instead of computing them again.


@cache
def _results():
    iraq, school = epigui.load_example("iraq"), epigui.load_example("boarding-school")
    return {
        "posterior": epigui.fit(school, method="mcmc", draws=200, chains=2),
        "backtest": epigui.backtest(iraq, 7, ["trend"]),
        "places": epigui.estimate_rt(epigui.read_data(three_towns(), each="town"), 4.7, 2.9),
        "study": epigui.study("small", replicates=5, workers=1),
    }


def _tabs(ui, tabs, name):
    for index in range(tabs.count()):
        tabs.setCurrentIndex(index)
        ui.settle()
        yield f"{name} {index}"


def _dialog(ui, name, opening=None):
    if opening:
        ui.click(opening)
    ui.settle()
    dialog = next(one for one in ui.window.findChildren(QDialog) if one.isVisible())
    yield name
    dialog.done(0)
    ui.settle()


def _empty(ui, _):
    for key in ui.window.sidebar.buttons:
        ui.open_page(key)
        yield f"empty {key}"


def _simulate(ui, _):
    page = ui.open_page("simulate")
    page.lab.choose_model(epigui.load_model("seird"))
    page.lab.set_value("mu", 1.314514623e-05)
    page.lab.set_value("N", 40_222_493)
    page.controls.setCurrentIndex(1)
    ui.settle()
    ui.click(page.measures.add_button)
    ui.click(page.measures.vaccinate)
    yield "interventions"
    page.controls.setCurrentIndex(0)
    for index in (0, 1, 3, 4, 5):
        page.tabs.setCurrentIndex(index)
        ui.settle()
        yield f"simulate {index}"
    yield from _dialog(ui, "make data", page.data_button)
    yield from _dialog(ui, "model editor", page.panel.edit_button)
    page.tabs.setCurrentIndex(0)
    ui.click(page.panel.groups.split_button)
    dialog = next(one for one in ui.window.findChildren(QDialog) if one.isVisible())
    yield from _tabs(ui, dialog.tabs, "groups")
    dialog.tabs.setCurrentIndex(0)
    ui.click(dialog.use_button)
    yield from _dialog(ui, "values by group", page.panel.values_button)
    for view in ("infectious", "panels"):
        page.curves.showing.show_key(view)
        page.curves.showing.chosen.emit(view)
        yield f"by group {view}"
        page.controls.setCurrentIndex(1)
    page.lab.reset()
    page.lab.choose_groups(None)
    page.lab.choose_model(epigui.load_model("sir"))
    page.lab.edit(method="sde", runs=20, changes=(), vaccination=None)
    page.controls.setCurrentIndex(2)
    page.tabs.setCurrentWidget(page.outcomes)
    ui.settle()
    yield "distributions"


def _real_outbreak(ui, _):
    pages = ui.window.pages
    pages.open_example(examples()["iraq"])
    ui.settle()
    for step in ("data", "known", "answer"):
        yield f"guided {step}"
        if step != "answer":
            ui.click(pages.fit.next_button)
    yield from _tabs(ui, ui.open_page("data").tabs, "data")
    yield from _dialog(ui, "table editor", pages.data.edit_button)
    ui.open_page("monitor")
    yield "monitor"
    yield from _dialog(ui, "export a figure", pages.monitor.view.figures.plot.save_button)
    page = ui.open_page("forecast")
    yield "forecast"
    page.what_if.show_measures((Measure(CUT),))
    page.what_if.add(Measure(VACCINATION))
    ui.settle()
    yield "what if"
    page._show_scores(_results()["backtest"])  # The page's own takes a minute.
    page.tabs.setCurrentWidget(page.scores)
    yield "backtest"
    page.tabs.setCurrentWidget(page.answer)


def _by_hand(ui, _):
    wizard = ui.window.pages.fit
    ui.window.pages.open_example(examples()["boarding-school"])
    ui.settle()
    while wizard.index != RESULTS:
        ui.click(wizard.next_button)
        yield f"by hand {wizard.index}"
    wizard.compare_button.menu().actions()[1].trigger()
    yield from _dialog(ui, "comparison")
    ui.click(wizard.back_button)
    wizard.parameters_step.change(method="mcmc")
    ui.settle()
    yield from _dialog(ui, "priors", wizard.parameters_step.priors_button)
    wizard.parameters_step.change(method="mle")
    yield from _tabs(ui, ui.open_page("classroom").tabs, "classroom")


def _study(ui, _):
    page, study = ui.open_page("study"), _results()["study"]
    page.draft.open(replace(presets()["seir-paper"], lengths=(30,)))
    page.design.stop_checking()  # Timing its fits takes seconds.
    yield "the paper's design"
    page.draft.open(study.spec)
    ui.window.project.views += (study,)
    page._recall()
    ui.settle()
    ui.wait(lambda: page.overview.figures.figures)
    yield "study results"
    page.tabs.setCurrentWidget(page.cells)
    yield "study cells"
    yield from _dialog(ui, "replicate", page.cells.open_button)


def _kept(ui, folder):
    page = ui.open_page("results")
    for name, result in _results().items():
        ui.window.project.change(lambda held, one=result: held.adding(name_of(one), one))
        ui.settle()
        if name == "places":
            for tab in (1, 2, 3):
                page.places.tabs.setCurrentIndex(tab)
                yield f"places {tab}"
        else:
            ui.wait(lambda: page.view.figures.figures)
            yield f"kept {name}"
        if name == "posterior":  # Its figures have many panels.
            for tab in (1, 3):
                page.view.figures.tabs.setCurrentIndex(tab)
                yield f"posterior figure {tab}"
    tables = [one for one in document_of(_results()["study"]).blocks if isinstance(one, Table)]
    CopyDialog(ui.window, tables, None).open()
    yield from _dialog(ui, "copy a table")
    ui.window.open_files([towns_file(folder)])
    ui.settle()
    yield "a file of places"
    yield from _dialog(ui, "many places", ui.open_page("monitor").places_button)


def _replication(ui, _):
    view, result = ui.open_page("results").replication, replication("egypt")
    ui.window.project.change(lambda held: held.adding(name_of(result), result))
    ui.settle()
    for key in ("table-3", "figure-2"):
        view.show_exhibit(key)
        yield f"replication {key}"


def _report(ui, _):
    ui.window.project.change(lambda held: held.adding("Places", _results()["places"]))
    with ui.monkeypatch.context() as patch:  # Setting the pages takes seconds.
        patch.setattr(pdf_writer, "page_pictures", lambda *_, **__: [])
        page = ui.open_page("report")
        ui.wait(lambda: page.exhibits.choices)
        page.exhibits.list.setCurrentRow(0)
        yield "report"
        yield from _dialog(ui, "caption", page.exhibits.caption_button)


def _others(ui, _):
    ui.window.show_help("symbols")
    yield from _dialog(ui, "help")
    show_crash(ui.window, ValueError("An example"))
    yield from _dialog(ui, "unexpected error")


PARTS = (
    _empty,
    _simulate,
    _real_outbreak,
    _by_hand,
    _study,
    _kept,
    _replication,
    _report,
    _others,
)


def every_view(ui, folder, parts=PARTS):
    """Yields the name of each view, and the window or dialog that shows it."""
    project = ui.window.project
    ui.window.pages.build_all()  # Otherwise the window would also paint each in advance.
    project.views = tuple(_seen)
    for part in parts:
        for name in part(ui, folder):
            dialogs = [one for one in ui.window.findChildren(QDialog) if one.isVisible()]
            yield name, dialogs[-1] if dialogs else ui.window
            shown = (one for results in project.shown for one in results() if one is not None)
            _seen.extend(one for one in shown if not any(one is old for old in _seen))
