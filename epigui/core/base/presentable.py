"""What every result offers to Python's users."""

from importlib import import_module
from typing import Any


def _notebook() -> Any:
    # By name and on first use: the core describes no result itself, and pandas is slow to load.
    return import_module("epigui.report.notebook")


class Presentable:
    @property
    def tables(self) -> dict[str, Any]:
        """The result's numbers as pandas DataFrames, under the names of its CSV files."""
        tables: dict[str, Any] = _notebook().data_frames(self)
        return tables

    def _repr_html_(self) -> str:
        """Notebooks show this."""
        return str(_notebook().notebook_html(self))
