import pytest

import epigui
from epigui.gui.widgets.exporting import ExportButton
from epigui.report.composition import unnamed
from tests.many_places import towns_file


@pytest.mark.parametrize("each", [None, "town"])
def test_the_export_menu_writes_a_hubs_file_for_forecasts_only(ui, tmp_path, each):
    where = {} if each else {"town": "Ashby"}
    shown = [epigui.read_data(towns_file(tmp_path), each=each, where=where)]
    button = ExportButton(ui.window.services, lambda: unnamed(shown[-1]))
    button.setParent(ui.window)
    button.menu().aboutToShow.emit()
    assert not button.hub_action.isVisible()
    workers = {"workers": 1} if each else {}
    shown.append(epigui.forecast(shown[0], 2, "naive", weekly=True, **workers))
    button.menu().aboutToShow.emit()
    assert button.hub_action.isVisible()
    ui.answer_file_dialogs(tmp_path / "window.csv")
    button.hub_action.trigger()
    ui.settle()
    epigui.save_hub(shown[-1], tmp_path / "python.csv")
    assert (tmp_path / "window.csv").read_bytes() == (tmp_path / "python.csv").read_bytes()
