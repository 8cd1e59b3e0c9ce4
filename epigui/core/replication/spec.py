"""What a replication is asked, and what it answers."""

from dataclasses import dataclass, field
from functools import cached_property

from epigui.core.base.arrays import ArrayRecord, Floats
from epigui.core.base.messages import Message, listing, titled, tr
from epigui.core.base.presentable import Presentable
from epigui.core.base.specs import Spec
from epigui.core.data.dataset import Dataset
from epigui.core.description.spec import Description
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.estimators.spec import FitResult
from epigui.core.monitoring.spec import Monitor
from epigui.core.replication.papers import AUTHORS, TITLES, paper_named
from epigui.core.study.result import Study

QUICK_REPLICATES, PAPER_REPLICATES = 20, 500
ALL = "all"  # In a row's name, in place of a wave's number.


@dataclass(frozen=True, eq=False)
class ReplicationSpec(Spec["Replication"]):
    paper: str
    data: Dataset | None = None  # None only for the paper's own simulation study.
    waves: tuple[float, ...] | None = None
    knowledge: Knowledge | None = None
    replicates: int = QUICK_REPLICATES  # Of the study.
    seed: int = 1
    workers: int | None = None  # The numbers do not depend on it.


@dataclass(frozen=True)
class Counterpart:
    """Our value for one cell of a table, under the names that the printed one has."""

    table: str
    row: str
    column: str
    value: float | str | None  # None: it cannot be computed.
    mcse: float | None = None
    is_partial: bool = False  # From only some of the days of its period.


@dataclass(frozen=True, eq=False)
class Replication(ArrayRecord, Presentable):
    spec: ReplicationSpec
    has_printed: bool  # The data and settings are the paper's, so its values can stand beside.
    counterparts: tuple[Counterpart, ...]
    curves: dict[str, Floats] = field(default_factory=dict)  # For the figures. Time comes first.
    # The ordinary results that it rests on.
    fit: FitResult | None = None
    guided_fit: FitResult | None = None
    description: Description | None = None
    monitor: Monitor | None = None
    study: Study | None = None
    warnings: tuple[Message, ...] = ()

    @property
    def title(self) -> str:
        spec = self.spec
        about = [tr(AUTHORS[spec.paper]) if self.has_printed else tr(TITLES[spec.paper])]
        if spec.data:
            about.append(spec.data.title)
        if self.study:
            about.append(tr("{count} replicates").format(count=spec.replicates))
        kind = tr("Replication") if self.has_printed else tr("A paper's analysis")
        return titled(kind, listing(about))

    @cached_property
    def _by_place(self) -> dict[tuple[str, str, str], Counterpart]:
        return {(one.table, one.row, one.column): one for one in self.counterparts}

    def counterpart(self, table: str, row: str, column: str) -> Counterpart:
        place = table, row, column
        return self._by_place.get(place) or Counterpart(*place, None)

    def ours(self, table: str, row: str, column: str) -> float | None:
        value = self.counterpart(table, row, column).value
        return None if isinstance(value, str) else value

    def printed(self, table: str, row: str, column: str) -> float | str | None:
        paper = paper_named(self.spec.paper)
        return paper.printed(table, row, column) if self.has_printed else None

    def row_names(self, table: str) -> list[str]:
        return list(dict.fromkeys(one.row for one in self.counterparts if one.table == table))

    @property
    def supporting_results(self) -> list[object]:
        parts = self.fit, self.guided_fit, self.description, self.monitor, self.study
        return [part for part in parts if part is not None]
