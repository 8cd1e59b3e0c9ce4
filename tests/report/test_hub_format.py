from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import lognorm

import epigui
from epigui.cli.main import main
from epigui.core.forecasting.spec import LEVELS
from tests.support import dataset, refused

# As FluSight's instructions list them.
THEIR_LEVELS = (
    "0.01 0.025 0.05 0.1 0.15 0.2 0.25 0.3 0.35 0.4 0.45 0.5 0.55 0.6 0.65 0.7 0.75 0.8 0.85 0.9 "
    "0.95 0.975 0.99"
)
THEIR_COLUMNS = (
    "reference_date target horizon location target_end_date output_type output_type_id value"
)


def weeks(last="2023-11-11", **columns):
    dates = pd.date_range(end=last, periods=20, freq="7D").strftime("%Y-%m-%d")
    cases = np.random.default_rng(1).poisson(200, 20)
    return pd.DataFrame({"date": dates, "new_cases": cases, "new_deaths": cases // 190, **columns})


def read(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False).astype({"value": float})


@pytest.fixture
def saved(tmp_path):
    def save(result, **options):
        epigui.save_hub(result, tmp_path / "hub.csv", **options)
        return read(tmp_path / "hub.csv")

    return save


@pytest.fixture
def forecast(write):
    return epigui.forecast(epigui.read_data(write(weeks().to_csv(index=False))), 28, "trend")


def test_the_rows_are_those_of_flusights_example(forecast, saved):
    rows = saved(forecast, target="wk inc flu hosp", location="06")
    assert " ".join(rows.columns) == THEIR_COLUMNS
    assert " ".join(rows.output_type_id) == " ".join([THEIR_LEVELS] * 4)
    ends = ["2023-11-18", "2023-11-25", "2023-12-02", "2023-12-09"]
    assert rows.iloc[::23, :6].to_numpy().tolist() == [
        ["2023-11-18", "wk inc flu hosp", str(horizon), "06", end, "quantile"]
        for horizon, end in enumerate(ends)
    ]
    own = rows[rows.output_type_id.astype(float).isin(LEVELS)].value.to_numpy()
    assert own == pytest.approx(forecast.fans[0].quantiles.T.ravel())
    assert set(saved(forecast, reference_date="2023-11-11").horizon) == set("1234")


def test_assumed_series_are_left_out(forecast, saved):
    rows = saved(forecast)
    assert set(rows.target) == {"wk inc case", "wk inc death"}
    values = rows.value.to_numpy().reshape(-1, 23)
    assert (values >= 0).all() and (np.diff(values) >= 0).all()
    with refused("unknown_choice", "active"):
        saved(forecast, target={"active": "x"})


def test_a_models_unobserved_series_are_left_out(forecast, saved):
    fans = tuple(replace(fan, is_assumed=False) for fan in forecast.fans)
    assert set(saved(replace(forecast, fans=fans)).target) == {"wk inc case", "wk inc death"}


def test_a_lognormal_and_a_certain_zero_are_recovered(forecast, saved):
    law = lognorm(0.4, scale=300)
    quantiles = np.outer(law.ppf(LEVELS), [1, 1, 1, 0])
    rows = saved(replace(forecast, fans=(replace(forecast.fans[0], quantiles=quantiles),)))
    wanted = law.ppf(rows.output_type_id[:23].astype(float))
    assert rows.value[:23].to_numpy() == pytest.approx(wanted, rel=0.002)
    assert not rows.value[-23:].any()


def test_what_no_hub_could_score_is_refused(forecast, saved, write):
    iraq = epigui.load_example("iraq")
    with refused("hub_needs_weeks", "--weekly"):
        saved(epigui.forecast(iraq, 7, "naive"))
    ends = saved(epigui.forecast(iraq, 2, "naive", weekly=True)).target_end_date
    assert set(pd.to_datetime(ends).dt.day_name()) == {"Saturday"}
    with refused("hub_needs_dates"):
        saved(epigui.forecast(dataset(7 * np.arange(1, 9), cases=np.ones(8)), 7, "naive"))
    with refused("bad_reference_date"):
        saved(forecast, reference_date="2023-11-15")
    with refused("bad_target"):
        saved(forecast, target={"cases": "x", "deaths": "x"})
    with refused("no_forecast"):
        saved(iraq)
    mondays = weeks("2023-11-06").to_csv(index=False)
    with refused("hub_weekday", "week_start"):
        saved(epigui.forecast(epigui.read_data(write(mondays)), 7, "naive"))
    data = epigui.read_data(write(mondays.replace("date", "week_start")))
    assert set(saved(epigui.forecast(data, 7, "naive")).target_end_date) == {"2023-11-19"}


def test_the_command_writes_every_place_under_its_label(tmp_path):
    places = [weeks(location="01"), weeks(location="NA"), weeks("2023-11-04", location="بغداد")]
    source, hub = tmp_path / "places.csv", tmp_path / "hub.csv"
    pd.concat(places).to_csv(source, index=False)
    line = ["forecast", str(source), "--forecaster", "naive", "--hub-target", "deaths=d"]
    assert main([*line, "--each", "location", "--workers", "1", "--hub", str(hub)]) == 0
    rows = read(hub)
    assert hub.read_bytes().startswith(b"reference_date,") and set(rows.target) == {"d"}
    firsts = rows.groupby("location").horizon.first().to_dict()
    assert firsts == {"01": "0", "NA": "0", "بغداد": "-1"}
    assert main([*line, "--where", "location=01", "--hub", str(hub)]) == 0
    assert read(hub).equals(rows[rows.location == "01"].reset_index(drop=True))
    before = source.read_bytes()
    assert main([*line, "--where", "location=01", "--hub", str(source)]) != 0
    assert source.read_bytes() == before and main(line) == 2
