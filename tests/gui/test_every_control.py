"""Random actions seldom reach a control that only one setting reveals. This uses each of them."""

import pytest
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog
from shiboken6 import isValid

from epigui.gui.widgets.number_box import NumberBox
from tests.gui.scheduled import Scheduler


def use(control):
    if isinstance(control, QComboBox):
        for index in reversed(range(control.count())):
            if isValid(control) and index < control.count():
                control.setCurrentIndex(index)
                control.activated.emit(index)
    elif isinstance(control, QCheckBox):
        control.click()
    else:
        control.edited.emit(2.0)


@pytest.mark.parametrize("key", ["simulate", "data", "fit", "monitor", "forecast", "study"])
def test_every_choice_tick_and_number_of_a_page_can_be_used(ui, key):
    for name in ("getOpenFileName", "getOpenFileNames"):
        ui.monkeypatch.setattr(QFileDialog, name, lambda *_: ("", ""))
    ui.window.pages.start.example_buttons["iraq"].click()
    ui.settle()
    ui.window.pages.show_page(key)
    ui.settle()
    scheduler, page = Scheduler(ui.window, ui.monkeypatch), ui.window.pages.currentWidget()
    controls = [
        one for kind in (QCheckBox, NumberBox, QComboBox) for one in page.findChildren(kind)
    ]
    with ui.qtbot.captureExceptions() as raised:
        for control in filter(isValid, controls):
            use(control)
    ui.window.jobs.cancel_all()
    scheduler.finish()
    assert controls and not raised
