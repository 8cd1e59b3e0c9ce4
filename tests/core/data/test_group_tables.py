"""Users' own tables of groups."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from epigui.core.data.ages import DEFAULT_BREAKS, age_groups
from epigui.core.data.group_tables import groups_table, read_groups
from epigui.report.blocks import Sheet
from epigui.report.writers.csv_writer import csv_bytes
from tests.support import refused

CLEAN = "group,population,01,5-9\n01,12000,1.125,2.5\n5-9,3000,4,0\n"


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "5-9,note,01,Population,Group\n2.5,a,1.125,12000,01\n0,b,4,3000,5-9\n",
        "\ufeffTitle\n\ngroup;population;01;5-9\n01;12.000;1,125;2,5\n5-9;3.000;4;0\nSource: x\n",
        'group,population,a,b\n01,"12,000",1.125,2.5\n5-9,"3,000",4,0\nTotal,"15,000",,\n',
        '"","group","population","X5.9","X01"\n1,01,12000,2.5,1.125\n2,5-9,3000,0,4\n',
        "الفئة,عدد السكان,contacts_05_09,contacts_1\n01,١٢٠٠٠,٢٫٥,1.125\n5-9,3000,0,4\n",
    ],
)
def test_a_table_however_it_is_saved(write, text):
    groups = read_groups(write(text))
    assert (groups.names, groups.populations) == (("01", "5-9"), (12000, 3000))
    assert (groups.settings, groups.contacts) == (("all",), (((1.125, 2.5), (4, 0)),))


def test_a_data_frame_with_numbers_for_names():
    table = pd.DataFrame({"population": [10, 20], 2: [1, 2], 1: [3, 4]}, pd.Index([1, 2], name="g"))
    assert read_groups(table).contacts == (((3, 1), (4, 2)),)


def test_the_published_table(real_data):
    path = real_data / "reference/finalsize_uk.csv"
    groups, table = read_groups(path), pd.read_csv(path, index_col=0)
    assert groups.populations == tuple(table.population)
    np.testing.assert_allclose(groups.contacts[0], table[table.index])


def test_an_export_reads_back(write):
    groups = age_groups("Iraq", DEFAULT_BREAKS)
    groups = replace(groups, names=("=1+1", "population", "بغداد", "group", "N"))
    again = read_groups(write(csv_bytes(Sheet("groups", groups_table(groups)))))
    assert (again.names, again.settings) == (groups.names, groups.settings)
    assert again.populations == pytest.approx(groups.populations)
    np.testing.assert_allclose(again.contacts, groups.matrices, rtol=1e-10)


@pytest.mark.parametrize(
    ("old", "new", "code", "fragment"),
    [
        ("2.5", "many", "bad_cell", "row 2, column “5-9”: “many”"),
        ("2.5", "", "bad_cell", "row 2, column “5-9”"),
        (",4,", ",-4,", "bad_cell", "row 3, column “01”"),
        ("3000", "0", "bad_cell", "row 3, column “population”"),
        ("3000,4,0", ",,", "bad_cell", "row 3"),
        ("5-9\n", "5-9,10+\n", "bad_groups", "“10+”, but no row"),
        ("\n5-9", "\n01", "bad_cell", "has a row already"),
        (",5-9\n", ",5-8\n", "bad_groups", "contacts with: 5-9"),
        ("population", "weight", "bad_groups", "“population”"),
        ("4,0\n", "4,0\n" + "a,1,1,1\n" * 5000, "group_count", "200"),
    ],
    ids=lambda value: value[:12],
)
def test_a_fault_is_named(write, old, new, code, fragment):
    with refused(code, fragment):
        read_groups(write(CLEAN.replace(old, new)))
