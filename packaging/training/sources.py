"""The real series, and what must be kept out of training."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epigui.core.base.arrays import Bools, Floats

EUROPEAN_HUB = (
    "Austria,Belgium,Bulgaria,Croatia,Cyprus,Czechia,Denmark,Estonia,Finland,France,Germany,Greece,"
    "Hungary,Iceland,Ireland,Italy,Latvia,Liechtenstein,Lithuania,Luxembourg,Malta,Netherlands,"
    "Norway,Poland,Portugal,Romania,Slovakia,Slovenia,Spain,Sweden,Switzerland,United Kingdom"
)
TWENTY_COUNTRIES = (
    "Algeria,Argentina,Belgium,Canada,Colombia,Greece,Hungary,Indonesia,Kenya,Kuwait,Mexico,"
    "Netherlands,Nigeria,Philippines,Portugal,Russia,Saudi Arabia,Tunisia,Ukraine,United Kingdom"
)
# The last day that may be trained on. A country in both sets gets the earlier one.
COVID_CUT_OFFS = {
    **dict.fromkeys(EUROPEAN_HUB.split(","), "2021-03-06"),
    **dict.fromkeys(TWENTY_COUNTRIES.split(","), "2020-05-31"),
    **dict.fromkeys(["Egypt", "Iraq"], "2019-12-31"),
}
FLUSIGHT_FIRST_ORIGIN = "2023-10-14"
LATE_COVID = "2022-05-01"  # Held out from here on, while settings are chosen.
Days = NDArray[np.datetime64]


@dataclass(frozen=True)
class Panel:
    """Places that report the same thing in the same weeks."""

    source: str
    disease: str
    places: list[str]
    week_ends: Days
    values: Floats  # Place, week.
    latitudes: Floats
    longitudes: Floats | None = None  # Given when only the nearer places are alike.
    leading: Floats | None = None
    is_deaths: bool = False
    is_stock: bool = False

    def without(self, hidden: Bools) -> "Panel":
        leading = None if self.leading is None else np.where(hidden, np.nan, self.leading)
        return replace(self, values=np.where(hidden, np.nan, self.values), leading=leading)

    def between(self, first: str, last: str) -> Bools:
        weeks = (self.week_ends >= np.datetime64(first)) & (self.week_ends <= np.datetime64(last))
        return np.broadcast_to(weeks, self.values.shape)


def training_panels(folder: Path) -> list[Panel]:
    readers = (_covid, _influenza, _dengue, _measles, _idobe)
    return [permitted(panel) for reader in readers for panel in reader(folder)]


def permitted(panel: Panel) -> Panel:
    """Scored weeks become missing, so they are neither targets nor inputs nor peers."""
    if panel.disease != "COVID-19":
        return panel
    last = np.array([COVID_CUT_OFFS.get(p, "2100-01-01") for p in panel.places], "datetime64[D]")
    return panel.without(panel.week_ends > last[:, None])


def held_out(panel: Panel) -> Bools:
    """The weeks on which settings are chosen. The shipped weights are trained on them too."""
    if panel.source.startswith("covid"):
        every_fourth = np.arange(len(panel.places))[:, None] % 4 == 0
        return np.asarray(every_fourth | panel.between(LATE_COVID, "2100-01-01"))
    if panel.source.startswith("ili"):
        return panel.between("2017-08-01", "2019-07-31")
    if panel.source.startswith("dengue"):
        return panel.between("2021-01-01", "2100-01-01")
    if panel.source == "measles":
        return panel.between("1961-01-01", "2100-01-01")
    is_whole = panel.source in ("influenza admissions", "endemic")
    return np.full(panel.values.shape, is_whole)


def _panel(source: str, disease: str, table: pd.DataFrame, latitude: float, step: int = 7) -> Panel:
    """`table` has a row for each week's last day, and a column for each place."""
    table = table.set_axis(pd.to_datetime(table.index)).sort_index().asfreq(f"{step}D")
    values, ends = table.to_numpy(float).T, table.index.to_numpy("datetime64[D]")
    return Panel(source, disease, list(table), ends, values, np.full(len(values), latitude))


def _positions(folder: Path, key: str) -> pd.DataFrame:
    table = pd.read_csv(folder / "jhu" / "UID_ISO_FIPS_LookUp_Table.csv")
    return table.drop_duplicates(key).set_index(key)[["Lat", "Long_"]].dropna()


def _placed(panel: Panel, positions: pd.DataFrame) -> Panel:
    latitudes, longitudes = positions.reindex(panel.places).fillna(0).to_numpy().T
    return replace(panel, latitudes=latitudes, longitudes=longitudes)


def _covid(folder: Path) -> Iterator[Panel]:
    positions = _positions(folder, "Country_Region")
    totals = []
    for name in ("confirmed", "deaths"):
        table = pd.read_csv(folder / "jhu" / f"time_series_covid19_{name}_global.csv")
        table = table.groupby("Country/Region")[list(table.columns[4:])].sum().T
        totals.append(table.set_axis(pd.to_datetime(table.index, format="%m/%d/%y")))
    countries = totals[0].columns[totals[0].iloc[-1] > 5000]
    # Weekly sums taken every 5 to 10 days give faster and slower waves. Otherwise the few waves
    # that all countries shared would be learnt by heart.
    for first, step in [(3, 7), (0, 7), (5, 7), (0, 5), (1, 6), (4, 6), (2, 8), (6, 9), (0, 10)]:
        sums = [total[countries].diff(7).iloc[first::step] for total in totals]
        cases, deaths = (
            _placed(_panel(source, "COVID-19", table, 0, step), positions)
            for source, table in zip(("covid cases", "covid deaths"), sums, strict=True)
        )
        yield cases
        yield replace(deaths, leading=cases.values, is_deaths=True)


def _influenza(folder: Path) -> Iterator[Panel]:
    table = pd.read_csv(folder / "training" / "ilinet_states.csv.gz", parse_dates=["week_start"])
    table["end"] = table.week_start + pd.Timedelta(days=6)
    table = table[table.total_patients > 0]
    for source, column in (("ili visits", "ilitotal"), ("ili percent", "unweighted_ili")):
        wide = table.pivot(index="end", columns="region", values=column)
        panel = _panel(source, "Influenza", wide, 40)
        # These visits were for COVID-19.
        yield panel.without(panel.between("2020-03-08", "2021-06-30"))

    table = pd.read_csv(folder / "hubs" / "flusight_2023_known.csv.gz", dtype={"location": str})
    wide = table.pivot(index="date", columns="location", values=FLUSIGHT_FIRST_ORIGIN)
    yield _panel("influenza admissions", "Influenza", wide.dropna(how="all"), 40)

    table = pd.read_csv(folder / "training" / "rki_influenza.csv.gz")
    table["end"] = pd.to_datetime(table.Meldewoche + "-7", format="%G-W%V-%u")
    table = table[table.Altersgruppe == "00+"]
    wide = table.pivot(index="end", columns="Region", values="Fallzahl").asfreq("7D")
    yield _panel("influenza cases", "Influenza", wide.fillna(0), 50)


def _dengue(folder: Path) -> Iterator[Panel]:
    table = pd.read_csv(folder / "training" / "dengue_brazil_states.csv.gz", parse_dates=["date"])
    table["end"] = table.date + pd.Timedelta(days=6)
    wide = table.pivot(index="end", columns="uf", values="casos")
    yield _panel("dengue states", "Dengue", wide, -25)

    table = pd.read_csv(folder / "training" / "opendengue_national.csv.gz")
    table = table[table.calendar_end_date > "2000"]
    wide = table.pivot(index="calendar_end_date", columns="ISO_A0", values="dengue_total")
    panel = _panel("dengue countries", "Dengue", wide.loc[:, wide.sum() > 500], 0)
    yield _placed(panel, _positions(folder, "iso3"))


def _measles(folder: Path) -> Iterator[Panel]:
    table = pd.read_csv(folder / "training" / "uk_measles_towns.csv.gz")
    table.index = pd.date_range("1944-01-07", periods=len(table), freq="7D")
    yield _panel("measles", "Measles", table, 52)


def _idobe(folder: Path) -> Iterator[Panel]:
    """Its outbreaks overlap, and are joined again so that they do not all rise and then fall."""
    table = pd.read_csv(folder / "training" / "idobe_outbreaks.csv.gz", parse_dates=["start_date"])
    # Its COVID-19 cases and its influenza hold scored series, or later versions of them.
    is_covid_cases = (table.disease == "COVID-19") & (table.event == "CASES")
    table = table[~is_covid_cases & ~table.disease.isin(["ILI", "INFLUENZA"])]
    weeks = [str(week) for week in range(60)]
    long = table.melt(["disease", "location", "start_date"], weeks, "week").dropna()
    long["end"] = long.start_date + pd.to_timedelta(7 * long.week.astype(int), unit="D")
    # Fractions were interpolated, from later weeks too.
    long = long[long.value % 1 == 0]
    for disease, rows in long.groupby("disease"):
        wide = rows.pivot_table("value", "end", "location", aggfunc="first")
        if disease == "COVID-19":
            yield _panel("covid admissions", "COVID-19", wide, 40)
        elif disease.startswith(("TYPHOID", "WHOOPING", "DIPHTHERIA")):
            yield _panel("endemic", "", wide, 40)
        else:
            yield _panel("historical", "Measles" if disease == "MEASLES" else "", wide, 40)
