"""What a simulation study answers."""

from dataclasses import dataclass
from typing import Any

from epigui.core.base.arrays import ArrayRecord, Floats
from epigui.core.base.messages import Message
from epigui.core.base.presentable import Presentable
from epigui.core.study.spec import Failure, StudySpec
from epigui.core.study.summary import Performance, performances, summary_records


@dataclass(frozen=True, eq=False)
class Study(ArrayRecord, Presentable):
    """A record is: status, seconds, ESS, the estimates, their lower and their upper limits, and
    the mean squared error of each compartment's trajectory."""

    spec: StudySpec
    truths: Floats  # Cell, estimated quantity.
    records: Floats  # Cell, replicate, estimator, field.
    failures: tuple[Failure, ...] = ()
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()

    def performances(self) -> list[Performance]:
        return performances(self.spec, self.truths, self.records)

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The summary, as the command prints it."""
        return summary_records(self.performances())
