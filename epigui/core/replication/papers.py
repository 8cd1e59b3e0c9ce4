"""The papers that can be replicated, and the values that they print."""

import tomllib
from dataclasses import dataclass
from functools import cache

import msgspec

from epigui.core.base.locations import RESOURCES
from epigui.core.base.messages import mark, require_one_of, tr

IRAQ, EGYPT, ESTIMATORS = "iraq", "egypt", "estimators"
TITLES = {
    IRAQ: mark("SIR by maximum likelihood"),
    EGYPT: mark("SIRD against a neural network"),
    ESTIMATORS: mark("Three SEIR estimators"),
}
AUTHORS = {
    IRAQ: mark("Mohsin"),
    EGYPT: mark("Sarhan et al."),
    ESTIMATORS: mark("Al-Shamarti and Alaa"),
}
SUMMARY = "summary"
# What can be shown of each replication, by the keys that lessons and reports use.
EXHIBITS = {
    IRAQ: (
        *(SUMMARY, "figure-1", "table-1", "table-2", "table-3", "table-4", "figure-2"),
        *("fit", "guided", "guided-curve", "guided-r"),
    ),
    EGYPT: (
        *(SUMMARY, "table-1", "table-2", "table-3", "table-4", "table-5"),
        *("figure-1", "figure-2", "figure-3", "figure-4", "table-6", "table-7", "averages"),
    ),
    ESTIMATORS: (
        *(SUMMARY, "design", "wins", "means", "table-30", "figure-30", "table-50", "figure-50"),
        *("table-100", "figure-100", "table-150", "figure-150"),
        *("noises-30", "noises-50", "noises-100", "noises-150", "noises"),
    ),
}


@dataclass(frozen=True)
class PrintedTable:
    columns: tuple[str, ...]
    rows: dict[str, tuple[float | str, ...]]


@dataclass(frozen=True)
class Paper:
    citation: str
    tables: dict[str, PrintedTable]
    example: str | None = None  # Its data, if it analyses any.

    def printed(self, table: str, row: str, column: str) -> float | str | None:
        """None where the paper prints no such value."""
        found = self.tables.get(table)
        if found is None:
            return None
        value = dict(zip(found.columns, found.rows.get(row, ()), strict=False)).get(column)
        return None if value == "" else value

    def printed_number(self, table: str, row: str, column: str) -> float:
        value = self.printed(table, row, column)
        assert isinstance(value, float)
        return value


@cache
def paper_named(name: str) -> Paper:
    require_one_of(tr("paper"), name, TITLES)
    text = (RESOURCES / "papers" / f"{name}.toml").read_text(encoding="utf-8")
    return msgspec.convert(tomllib.loads(text), Paper)
