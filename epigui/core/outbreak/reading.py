"""A source, the choices on how to read it, and the counts that they gave."""

from dataclasses import dataclass
from datetime import date

from epigui.core.data.dataset import Dataset, to_day
from epigui.core.data.examples import Example
from epigui.core.data.provenance import Provenance, attach
from epigui.core.data.request import DataRequest
from epigui.core.data.source import Source


@dataclass(frozen=True, eq=False)
class Reading:
    source: Source
    request: DataRequest
    data: Dataset | None = None  # None while a question about the file is open.
    example: Example | None = None

    def __post_init__(self) -> None:
        if self.data:  # Those of a saved project do not know their source.
            attach(Provenance(self.source, self.request), self.data)

    @property
    def name(self) -> str:
        """The place, or else the file."""
        return self.data.name if self.data else self.source.name

    @property
    def waves(self) -> tuple[float, ...] | None:
        """When each starts, if an example says so."""
        starts = self.example.waves if self.example else ()
        return tuple(to_day(date.fromisoformat(start)) for start in starts) or None
