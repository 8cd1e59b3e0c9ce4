"""The table with a row for each place, and what its columns sort by."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from epigui.core.base.messages import number, tr
from epigui.core.data.cells import folded
from epigui.report.blocks import Table
from epigui.report.results.places_rows import LEVEL_TITLES, TIME_TITLES, Measure, Row, measures_of


@dataclass(frozen=True)
class Column:
    title: str
    text: Callable[[Row], str]
    key: Callable[[Row], str | float | None]  # None where the cell is empty.
    is_numeric: bool = False
    measure: Measure | None = None

    def ordered(self, rows: Sequence[Row], is_descending: bool) -> list[Row]:
        """Empty cells come last either way."""
        keyed = [(key, row) for row in rows if (key := self.key(row)) is not None]
        keyed.sort(key=lambda pair: pair[0], reverse=is_descending)
        return [row for _, row in keyed] + [row for row in rows if self.key(row) is None]


def _measure_column(measure: Measure) -> Column:
    def value(row: Row) -> float | None:
        return row.estimates[measure].value if measure in row.estimates else None

    return Column(
        measure.title, lambda row: measure.text(row.estimates.get(measure)), value, True, measure
    )


def _time(key: str, row: Row) -> float | None:
    return row.times.get(key)


def _time_text(key: str, row: Row) -> str:
    return row.data.time_text(round(row.times[key], 2)) if key in row.times else "–"


def columns_of(rows: Sequence[Row], heading: str) -> list[Column]:
    """Only those that some row fills."""
    levels = list(LEVEL_TITLES)
    columns = [
        Column(heading, lambda row: row.name, lambda row: folded(row.name)),
        Column(tr("Verdict"), lambda row: row.level_title, lambda row: levels.index(row.level)),
        *map(_measure_column, measures_of(rows)),
        Column(tr("Trend"), lambda row: row.trend_title, lambda row: row.trend or None),
        *(
            Column(tr(title), partial(_time_text, key), partial(_time, key), True)
            for key, title in TIME_TITLES.items()
        ),
        Column(tr("Population"), lambda r: number(r.population), lambda r: r.population, True),
    ]
    return [column for column in columns if any(column.key(row) is not None for row in rows)]


def table_of(rows: Sequence[Row], columns: Sequence[Column], note: str = "") -> Table:
    return Table(
        tr("Side by side"),
        tuple(column.title for column in columns),
        [tuple(column.text(row) for column in columns) for row in rows],
        note,
        tuple(i for i, column in enumerate(columns) if column.is_numeric),
        key="places",
        caption=tr("Verdicts and estimates, side by side"),
    )
