"""The outbreaks that ship with the program, each with settings that suit it."""

import tomllib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import msgspec

from epigui.core.base.locations import RESOURCES
from epigui.core.data.request import ColumnChoice, DataRequest

_FOLDER = RESOURCES / "examples"


@dataclass(frozen=True)
class Example:
    file: str
    title: str
    summary: str
    citation: str
    population: float
    model: str
    noise: str
    columns: dict[str, str] = field(default_factory=dict)
    fixed: dict[str, float] = field(default_factory=dict)
    free: tuple[str, ...] = ()
    advice: str = ""
    disease: str = ""  # With one, the wizard starts on the guided fit.
    waves: tuple[str, ...] = ()  # The date on which each starts.

    @property
    def path(self) -> Path:
        return _FOLDER / self.file

    @property
    def request(self) -> DataRequest:
        columns = tuple(ColumnChoice.parse(*pair) for pair in self.columns.items())
        return DataRequest(columns=columns or None)


@cache
def examples() -> dict[str, Example]:
    index = tomllib.loads((_FOLDER / "index.toml").read_text(encoding="utf-8"))
    return msgspec.convert(index, dict[str, Example])
