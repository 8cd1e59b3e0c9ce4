import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import epigui
from epigui.core.project.kinds import data_of
from epigui.report.documents import document_of
from tests.every_result import NAMES, every_result
from tests.support import EXAMPLES, ROOT

DAYS = pd.date_range("2020-03-01", periods=6)
CASES = [2, 7, 19, 12, 5, 1]
PLAIN = pd.DataFrame({"date": DAYS, "new cases": CASES})


@pytest.mark.parametrize(
    "table",
    [
        PLAIN,
        PLAIN.set_index("date"),
        PLAIN.set_index("date").rename_axis(None),
        PLAIN.set_index("date")["new cases"],
        PLAIN.set_index("date").to_period("D"),
        PLAIN.set_axis(range(50, 62, 2)),
        PLAIN.iloc[::-1],
        PLAIN.astype({"date": str, "new cases": "Int64"}),
        PLAIN.astype({"new cases": "float32"}),
        PLAIN.assign(date=DAYS.date),
        PLAIN.assign(date=(DAYS + pd.Timedelta(hours=1)).tz_localize("Asia/Baghdad")),
        PLAIN.assign(place=pd.Categorical(["A"] * 6)).set_index(["place", "date"]),
    ],
)
def test_a_data_frame_reads_like_a_file(table):
    data = epigui.read_data(table)
    assert data["cases"].tolist() == CASES
    assert data.calendar and data.time_text(data.times[0]) == "2020-03-01"


def test_missing_values_places_and_names():
    holes = PLAIN.astype({"new cases": "Int64"})
    holes.loc[2, "new cases"] = pd.NA
    both = pd.concat([holes.assign(country="Iraq"), PLAIN.assign(country="Egypt")])
    data = epigui.read_data(both, where={"country": "Iraq"}, outbreak="Wave 1", population=1000)
    assert np.isnan(data["cases"]).tolist() == [False, False, True, False, False, False]
    assert epigui.as_text(epigui.describe(data)).startswith("Description of Wave 1")
    assert data.population == 1000


def test_months_are_a_month_apart():
    months = pd.Series(CASES, pd.period_range("2020-01", periods=6, freq="M"), name="new cases")
    data = epigui.read_data(months)
    assert data.time_text(data.times[1]) == "2020-02-29" and 30 < data.interval < 31


def test_a_table_gives_the_same_fit_as_its_file():
    path = EXAMPLES / "iraq-2020.csv"
    from_file = epigui.read_data(path)
    for table in (pd.read_csv(path), from_file.tables["data"]):
        data = epigui.read_data(table, columns={"cases": f"{table.columns[-1]}:new"})
        assert data.times.tolist() == from_file.times.tolist()
        assert data["cases"].tolist() == from_file["cases"].tolist()


@pytest.mark.parametrize("name", NAMES)
def test_the_tables_are_those_of_the_csv_files(name, tmp_path):
    result = every_result()[name]
    files = {path.stem: path for path in epigui.save_csv(result, tmp_path)}
    assert list(result.tables) == list(files)
    for sheet, table in result.tables.items():
        written = pd.read_csv(files[sheet], encoding="utf-8-sig")
        assert table.shape == written.shape
        for column in written.select_dtypes("number").dropna(axis=1, how="all"):
            found = table[column].to_numpy(float)
            np.testing.assert_allclose(found, written[column], rtol=1e-11, err_msg=column)
    if data := data_of(result):
        assert data.name in document_of(result).title


def test_dates_are_dates_and_a_table_can_be_changed():
    fit = every_result()["fit"]
    residuals = fit.tables["residuals"]
    assert residuals["time"].iloc[0] == pd.Timestamp("1978-01-22")
    residuals.loc[0, "observed"] = -1
    assert fit.tables["residuals"].loc[0, "observed"] == 3


def test_a_notebook_shows_a_result_without_taking_its_styles_or_running_users_text():
    data = epigui.read_data(PLAIN, outbreak="<script>x</script>")
    shown = data._repr_html_()
    assert "&lt;script&gt;" in shown and "<script" not in shown and "<html" not in shown
    assert "data:image/svg+xml" in shown and "6 rows" in shown
    rules = shown[shown.index("<style>") + 7 : shown.index("</style>")].strip().split("}")[:-1]
    assert all(rule.strip().startswith(".epigui") for rule in rules)


def test_pandas_is_loaded_only_when_it_is_asked_for():
    script = """
import sys, epigui
fit = epigui.fit(epigui.load_example("boarding-school"))
epigui.as_text(fit)
print("pandas" in sys.modules, len(fit.tables) > 0, "pandas" in sys.modules)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert printed.split() == ["False", "True", "True"]


def test_counts_straight_from_groupby():
    people = pd.DataFrame({"date": DAYS.repeat(CASES)})
    for table in (people.groupby("date").size(), people.groupby("date").size().reset_index()):
        assert epigui.read_data(table)["cases"].tolist() == CASES


def test_numpy_and_pandas_values_serve_as_arguments_and_can_be_saved(tmp_path):
    plain = epigui.simulate(
        "sir", 30, values={"beta": 0.4}, changes=[epigui.Change("beta", (5, 9), (0.1,))]
    )
    change = epigui.Change("beta", np.array([5, 9]), 0.1)
    run = epigui.simulate("sir", 30, values=pd.Series({"beta": 0.4}), changes=change, runs=1.0)
    assert run.summary == plain.summary
    results = {
        "run": run,
        "sweep": epigui.sweep(run, {"gamma": np.array([0.1, 0.2, 2])}),
        "both": epigui.compare_scenarios({0.2: run, 0.3: plain}),
    }
    epigui.save_project(results, tmp_path / "p.epigui")
    assert epigui.open_project(tmp_path / "p.epigui")["both"].scenarios[0].name == "0.2"
