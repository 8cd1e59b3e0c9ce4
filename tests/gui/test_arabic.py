"""Qt's own dialogs, and countries found by their Arabic names."""

import re

import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QFileDialog, QLabel

import epigui
from epigui.core.base.language import speaking
from epigui.gui.shell.language import use_language
from epigui.gui.widgets.place_list import PlaceList
from tests.support import refused

COUNTRIES = {"Egypt": 1, "Iraq": 2, "Jordan": 3, "Niger": 4, "Nigeria": 5}
TABLE = pd.DataFrame(
    {"date": day, "country": country, "new cases": size * cases}
    for country, size in COUNTRIES.items()
    for day, cases in zip(pd.date_range("2020-03-01", periods=6), (3, 9, 4, 8, 2, 5), strict=True)
)


def test_the_file_dialog_has_no_english(qtbot, tmp_path):
    use_language("ar")
    try:
        dialog = QFileDialog(
            directory=str(tmp_path), options=QFileDialog.Option.DontUseNativeDialog
        )
        qtbot.addWidget(dialog)
        texts = [w.text() for kind in (QLabel, QAbstractButton) for w in dialog.findChildren(kind)]
    finally:
        use_language("en")
    assert "نوع الملف:" in texts and not re.search("[a-z]", "".join(texts))


@pytest.mark.parametrize("language", ["en", "ar"])
def test_places_are_ticked_by_either_name(qtbot, language):
    with speaking(language):
        places = PlaceList(list(COUNTRIES), ())
    qtbot.addWidget(places)
    for typed in ("الاردن", "النيجر", "egy"):  # Without its hamza; not Nigeria; in English.
        places.search.setText(typed)
        qtbot.keyClick(places.search, Qt.Key.Key_Return)
    assert places.ticked == ["Egypt", "Jordan", "Niger"]
    assert places.list.item(0).text() == {"en": "Egypt", "ar": "مصر"}[language]


def test_a_place_is_chosen_by_its_arabic_name(ui, tmp_path):
    TABLE.to_csv(tmp_path / "cases.csv", index=False)
    session, place = ui.window.pages.session, ui.open_page("data").form.place
    session.open_files([tmp_path / "cases.csv"])
    ui.settle()
    place.lineEdit().textEdited.emit("عرا")
    offered = place.completer().completionModel()
    assert [offered.index(i, 0).data() for i in range(offered.rowCount())] == ["Iraq"]
    place.completer().activated["QModelIndex"].emit(offered.index(0, 0))
    ui.settle()
    assert session.data["cases"].sum() == 2 * 31
    place.setEditText("الاردن")
    place.lineEdit().returnPressed.emit()
    ui.settle()
    assert session.data["cases"].sum() == 3 * 31


def test_where_takes_a_countrys_arabic_name():
    data = epigui.read_data(TABLE, where={"country": "العراق"})
    assert data["cases"].sum() == 2 * 31 and data.population == pytest.approx(40.2e6, rel=0.01)
    with refused("unknown_place"):
        epigui.read_data(TABLE, where={"country": "تونس"})
