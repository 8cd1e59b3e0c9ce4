"""The dialog of groups, and counts by group on the Data page."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLineEdit

from epigui.core.data.ages import DEFAULT_BREAKS, age_groups
from epigui.core.data.group_tables import read_groups
from epigui.gui.widgets.contact_cells import FIRST_CONTACT, NAME, POPULATION
from epigui.gui.widgets.groups_dialog import OWN, GroupsDialog

LEFT = Qt.MouseButton.LeftButton


def opened(ui, groups=None, *more):
    dialog, chosen = GroupsDialog(ui.window, ui.window.services, groups, *more), []
    dialog.groups_chosen.connect(chosen.append)
    dialog.open()
    ui.settle()
    return dialog, chosen


def click_cell(ui, dialog, row, column):
    view = dialog.map.people if column < FIRST_CONTACT else dialog.map.contacts
    place = view.visualRect(view.model().index(row, column)).center()
    ui.qtbot.mouseClick(view.viewport(), LEFT, pos=place)
    return view


def type_cell(ui, dialog, row, column, text):
    view = click_cell(ui, dialog, row, column)
    ui.qtbot.keyClick(view, Qt.Key.Key_F2)
    ui.type(view.findChildren(QLineEdit)[-1], text)


def test_the_first_choice_is_valid_and_a_missing_country_is_said(ui):
    dialog, chosen = opened(ui, None, "مصر")
    ui.click(dialog.use_button)
    assert chosen == [age_groups("Egypt", DEFAULT_BREAKS)]
    dialog, chosen = opened(ui, None, "Lebanon", (18,))
    assert dialog.banner.codes == ["no_contacts_for_country"] and "Prem" in dialog.notes.text()
    ui.type(dialog.ages.country.lineEdit(), "JOR")
    ui.type(dialog.ages.breaks, "60, 20")
    ui.click(dialog.use_button)
    assert dialog.banner.codes == ["bad_age_breaks"] and not chosen
    ui.choose(dialog.ages.preset, "Children, adults, elderly")
    ui.click(dialog.use_button)
    assert chosen == [age_groups("Jordan", (18, 65))]


def test_what_is_typed_stays_and_is_saved(ui, tmp_path):
    before = age_groups("Iraq", (18, 65))
    dialog, chosen = opened(ui, before)
    type_cell(ui, dialog, 0, FIRST_CONTACT + 1, "many")
    assert dialog.banner.codes == ["not_a_number"] and dialog.groups == before
    type_cell(ui, dialog, 0, FIRST_CONTACT + 1, "2,125")
    together, (young, adults, _) = dialog.groups.matrices.sum(axis=0), before.populations
    assert (together[0, 1], together[1, 0]) == pytest.approx((2.125, 2.125 * young / adults))
    ui.choose(dialog.setting, "Contacts at school")
    ui.click(dialog.reciprocal)
    mirror = dialog.groups.matrices[1, 0, 2]
    type_cell(ui, dialog, 2, FIRST_CONTACT, "7")
    assert (dialog.groups.matrices[1, 2, 0], dialog.groups.matrices[1, 0, 2]) == (7, mirror)
    ui.click(dialog.undo_button)
    ui.click(dialog.reciprocal)
    ui.answer_file_dialogs(tmp_path / "mine.csv")
    ui.click(dialog.save_button)
    ui.click(dialog.use_button)
    assert chosen[0].is_edited and not chosen[0].as_given
    np.testing.assert_allclose(chosen[0].matrices.sum(axis=0), together)
    np.testing.assert_allclose(read_groups(tmp_path / "mine.csv").matrices, chosen[0].matrices)


def test_a_table_is_typed_pasted_or_opened(ui, write):
    dialog, chosen = opened(ui)
    ui.qtbot.mouseClick(dialog.tabs, LEFT, pos=dialog.tabs.tabRect(OWN).center())
    QApplication.clipboard().setText("Basra\t1,000\n<b>Kut\t3000\nErbil\t500\n")
    view = click_cell(ui, dialog, 0, NAME)
    ui.qtbot.keyClick(view, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    ui.click(dialog.add_button)
    type_cell(ui, dialog, 3, POPULATION, "6000")
    click_cell(ui, dialog, 2, NAME)
    ui.click(dialog.remove_button)
    assert dialog.groups.names == ("Basra", "<b>Kut", "Group 4")
    np.testing.assert_allclose(dialog.groups.matrices[0], [[1, 3, 6]] * 3)
    ui.answer_file_dialogs(write("group,population,a,b\na,1,1,x\nb,2,3,4\n"))
    ui.click(dialog.open_button)
    assert dialog.banner.codes == ["bad_cell"] and len(dialog.groups) == 3
    path = write("group,population,a,b\na,1,1,2\nb,2,3,4\n")
    ui.click(dialog.open_button)
    ui.click(dialog.use_button)
    assert chosen == [read_groups(path)]


def test_the_data_page_keeps_groups_apart(ui, write):
    page, session = ui.open_page("data"), ui.window.pages.session
    rows = (f"{day},{age},{day % 3 + n}\n" for day in range(9) for age, n in (("<5", 1), ("5+", 3)))
    session.open_files([write("day,age,new cases\n" + "".join(rows))])
    ui.settle()
    ui.choose(page.form.by, "age")
    assert page.checks.groups.rows.table.rows == [("<5", 18, "33.3%"), ("5+", 36, "66.7%")]
    assert [layer.label for layer in page.checks.figures.figures[-1].layers] == ["<5", "5+"]
    session.open_files([write("day,new cases\n1,2\n2,5\n3,1\n", "plain.csv")])
    ui.settle()
    assert not page.form.by.isVisible() and page.checks.groups is None
