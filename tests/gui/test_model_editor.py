from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog

from epigui import load_model
from epigui.core.models.series import SeriesDefinition
from epigui.gui.state.model_draft import ModelDraft
from epigui.gui.widgets.model_editor import ModelEditor
from epigui.gui.widgets.model_view import Diagram
from tests.gui.test_guided_wizard import GROWING, at_known, counts
from tests.hand_built import ENDEMIC_HOSPITAL, SEASONAL, TWO_GROUPS


def opened(ui, button):
    ui.click(button)
    return next(one for one in ui.window.findChildren(ModelEditor) if one.isVisible())


def add(ui, editor, section, **fields):
    entries = editor.sections[section]
    ui.click(entries.add_button, settle=False)
    for key, text in fields.items():
        widget = entries.widgets[-1][key]
        ui.wait(widget.isVisible)
        if key in ("source", "target"):
            ui.choose(widget, text)
        else:
            ui.qtbot.keyClicks(widget, text)


def test_own_series_from_the_wizards_editor_to_the_fits_spec(ui, write):
    rows = (f"{day},{n:.0f},{n / 9:.0f},{n / 2:.0f}\n" for day, n in enumerate(GROWING, 1))
    wizard = at_known(ui, write("day,new cases,x,y\n" + "".join(rows)))
    ui.fit_by_hand()
    step = wizard.model_step
    editor = opened(ui, step.edit_button)
    add(ui, editor, "compartments", name="H")
    add(ui, editor, "transitions", name="In", source="I", target="H", rate="I/9")
    ui.qtbot.keyClicks(editor.sections["transitions"].widgets[-1]["reported_as"], "admitted")
    add(ui, editor, "series", name="beds", parts="H")
    assert editor.counted.text().splitlines() == [
        "“admitted” counts people as they move: In.",
        "“beds” counts those present at the time in: H.",
    ]
    ui.click(editor.use_button)
    assert step.choice.currentText() == "My SIR"
    ui.choose(step.roles.columns["admitted"], "x")
    ui.choose(step.roles.columns["beds"], "y")
    ui.choose(step.roles.kinds["admitted"], "New in each row")
    spec = wizard.state.draft.spec(wizard.state.session.data)
    assert spec.data.get("admitted").is_flow and not spec.data.get("beds").is_flow
    assert spec.model.observables["admitted"].is_flow and spec.data.get("beds").column == "y"


def test_a_flow_is_typed_or_chosen_and_the_guided_fit_takes_the_model(ui, write):
    wizard = at_known(ui, write(counts(GROWING)))
    step = wizard.known_step
    editor = opened(ui, step.edit_button)
    transitions = editor.sections["transitions"]
    first, last = (transitions.widgets[i]["reported_as"] for i in (0, -1))
    ui.type(last.box, "left home")
    assert last.property("invalid") and not editor.use_button.isEnabled()
    ui.qtbot.keyClick(last.box, Qt.Key.Key_Home)
    ui.qtbot.keyClicks(last.box, "xy")
    assert last.currentText() == "xyleft home"
    ui.type(last.box, "DEATHS")
    assert transitions.entries[-1]["reported_as"] == "deaths"
    ui.choose(last, "Not reported")
    assert transitions.entries[-1]["reported_as"] == ""
    ui.type(last.box, "cases_ended")  # On the way it spells a standard flow.
    assert last.currentText() == "cases_ended" and first.findText("cases_ended") >= 0
    ui.click(editor.use_button)
    model = wizard.state.draft.guided.model
    assert (
        model.transitions[-1].reported_as == "cases_ended" and "cases_ended" in step.roles.columns
    )
    ui.fit_by_hand()
    assert wizard.model_step.choice.current == model


def test_the_preview_says_which_r0_it_shows_and_enlarges_a_small_diagram(ui):
    for model, title in (
        (SEASONAL, "R₀ = 1.75 at time 0"),
        (TWO_GROUPS, "R₀ depends on the groups' sizes; here all are in Sa"),
    ):
        editor = ModelEditor(ui.window.pages.start, ui.window.services, model)
        editor.open()
        ui.settle()
        assert editor.plot.figure.title == title and not editor.diagram.enlarge_button.isVisible()
        if model is SEASONAL:
            editor.reject()
    diagram = editor.diagram
    diagram.show_model(ENDEMIC_HOSPITAL, False, 100)
    ui.settle()
    ui.click(diagram.enlarge_button)
    whole = diagram.findChild(QDialog).findChild(Diagram)
    assert whole.isVisible() and whole.width() >= diagram.renderer.defaultSize().width()
    diagram.findChild(QDialog).accept()
    editor.reject()


@pytest.mark.parametrize("name", ["R", "Home, well", "Test + trace"])
def test_a_series_of_transitions_survives_the_editor_whatever_they_are_called(name):
    sir = load_model("sir")
    model = replace(
        sir,
        transitions=(sir.transitions[0], replace(sir.transitions[1], name=name)),
        series=(
            SeriesDefinition("ended", "", (), (name,)),
            SeriesDefinition("ever", "", ("I", "R")),
        ),
    )
    assert ModelDraft.of(model).model() == model
