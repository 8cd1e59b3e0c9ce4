"""The shipped age groups, and the spellings of ages."""

import math

import numpy as np
import pandas as pd
import pytest

from epigui.core.data.age_bands import age_bands
from epigui.core.data.ages import (
    DEFAULT_BREAKS,
    age_groups,
    countries_with_contacts,
    parse_breaks,
    source_notes,
)
from tests.support import codes, refused

INF = math.inf


@pytest.mark.parametrize(("country", "published"), [("Iraq", 16.07), ("Jordan", 16.38)])
def test_the_source_has_its_published_eigenvalue(country, published):
    groups = age_groups(country)
    assert (groups.names[0], groups.names[-2:], len(groups)) == ("0-4", ("70-74", "75+"), 16)
    eigenvalues = np.linalg.eigvals(np.sum(groups.contacts, axis=0))
    assert max(abs(eigenvalues)) == pytest.approx(published, abs=0.005)


def test_all_countries_are_as_in_the_publishers_files(real_data):
    contacts = pd.read_csv(real_data / "contacts/prem2021.csv.gz", index_col=[0, 1, 2])
    people = pd.read_csv(real_data / "contacts/prem_population.csv", index_col=0).population
    found = []
    for country, rows in contacts.groupby("country"):
        groups = age_groups(country)
        found.append(groups.source)
        assert groups.populations == pytest.approx(people[country].tolist())
        np.testing.assert_allclose(np.vstack(groups.contacts), rows[16:], rtol=1e-12)
    assert sorted(found) == countries_with_contacts()


def test_regrouping_agrees_with_counting_year_by_year():
    source, groups = age_groups("Egypt"), age_groups("Egypt", DEFAULT_BREAKS)
    assert groups.names == ("0-4", "5-17", "18-39", "40-64", "65+")
    people, totals = np.zeros(5), np.zeros((4, 5, 5))
    group = [sum(age >= edge for edge in DEFAULT_BREAKS) for age in range(80)]
    for age in range(80):
        size = source.populations[age // 5] / 5
        people[group[age]] += size
        for other in range(80):
            totals[:, group[age], group[other]] += (
                size * source.matrices[:, age // 5, other // 5] / 5
            )
    assert groups.populations == pytest.approx(people)
    np.testing.assert_allclose(groups.matrices, totals / people[:, None])
    np.testing.assert_allclose(totals, totals.swapaxes(1, 2))


def test_the_oldest_share_one_bands_contacts_and_their_split_is_flagged():
    source, groups = age_groups("Iraq"), age_groups("Iraq", (75, 80, 85))
    assert sum(groups.populations[1:]) == pytest.approx(source.populations[-1])
    assert groups.populations[1] > groups.populations[2] > groups.populations[3]
    assert groups.matrices.sum(axis=(0, 2))[1:] == pytest.approx(source.matrices[:, -1].sum())
    assert codes(source_notes(groups)) - codes(source_notes(source)) == {"oldest_split"}


@pytest.mark.parametrize("name", ["uk", "GBR", "بريطانيا", "The United Kingdom"])
def test_a_country_is_found_by_any_name(name):
    assert age_groups(name, [18]).source == "United Kingdom"


def test_countries_and_breaks_are_refused_with_advice():
    with refused("unknown_country", "Iraq"):
        age_groups("Irak")
    with refused("unknown_country", "العراق"):
        age_groups("العراك")
    with refused("no_contacts_for_country", "Lebanon"):
        age_groups("LBN")
    for breaks in ([], [0], [18, 5], [5, 5], [2.5], [-1], [101], "5,18"):
        with refused("bad_age_breaks"):
            age_groups("Iraq", breaks)
    assert parse_breaks("0, ٥، 18 65+") == (5, 18, 65)


@pytest.mark.parametrize(
    "labels",
    [
        "0-4|5-17|18-64|65+",
        "00_04|05_17|18_64|65plus",
        "00_05|05_18|18_65|65+",
        "<5|5 to 17|18 – 64 years|65 and over",
        "under 5|5-17y|18-64|>64",
        "<=4|5-<18|18-64|>65",
        "0-59 months|age_5_17|aged 18-64|≥65",
        "A00-A04|A05-A17|A18-A64|A65+",
        "Y_LT5|Y5-17|Y18-64|Y_GE65",
        "[0,5)|[5,18)|(17, 64]|[65,Inf)",
        "أقل من ٥ سنوات|من ٥ إلى ١٧|٦٤-١٨|٦٥ سنة فأكثر",
        "4 and under|5 a 17|18 bis 64|65 فما فوق",
    ],
)
def test_ages_in_any_spelling(labels):
    bands = age_bands([*labels.split("|"), "unknown", "999", "Region 5", "-1", "2020-03-01", ""])
    assert [(b.start, b.end) for b in bands.values()] == [(0, 5), (5, 18), (18, 65), (65, INF)]
