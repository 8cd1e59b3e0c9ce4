"""What a description of data is asked, and what it answers."""

from dataclasses import dataclass

from epigui.core.arrays import ArrayRecord, Floats
from epigui.core.data.dataset import Dataset
from epigui.core.messages import Message
from epigui.core.specs import Spec


@dataclass(frozen=True, eq=False)
class DescriptionSpec(Spec["Description"]):
    data: Dataset
    waves: tuple[float, ...] | None = None  # When each starts; None finds them.
    role: str | None = None  # The series for waves, tests and laws; None for the first.


@dataclass(frozen=True)
class Summary:
    """None where the rows are too few."""

    rows: int
    mean: float | None = None
    median: float | None = None
    min: float | None = None
    max: float | None = None
    sd: float | None = None
    sum: float | None = None
    skewness: float | None = None
    peak_time: float | None = None


@dataclass(frozen=True)
class Test:
    statistic: float
    p: float
    df: float | None = None


@dataclass(frozen=True)
class LawFit:
    law: str
    parameters: dict[str, float]
    loglik: float
    aic: float
    test: Test | None


@dataclass(frozen=True)
class Period:
    """A wave, or (number 0) all the data."""

    number: int
    first: float
    last: float
    summaries: dict[str, Summary]
    normality: Test | None
    dispersion: Test | None  # Its statistic is variance over mean.
    dispersion_around_trend: Test | None
    laws: tuple[LawFit, ...]  # Best first.


@dataclass(frozen=True, eq=False)
class Description(ArrayRecord):
    spec: DescriptionSpec
    role: str
    average: Floats
    average_rows: int
    waves: tuple[Period, ...]
    total: Period
    notes: tuple[Message, ...]
