"""What a description of data is asked, and what it answers."""

from dataclasses import dataclass

from epigui.core.base.arrays import ArrayRecord, Floats
from epigui.core.base.messages import Message
from epigui.core.base.presentable import Presentable
from epigui.core.base.specs import Spec
from epigui.core.data.dataset import Dataset


@dataclass(frozen=True, eq=False)
class DescriptionSpec(Spec["Description"]):
    data: Dataset
    waves: tuple[float, ...] | None = None  # When each starts; None finds them.
    role: str | None = None  # The series for waves, tests and distributions; None for the first.


@dataclass(frozen=True)
class SeriesSummary:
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
class HypothesisTest:
    statistic: float
    p: float
    df: float | None = None


@dataclass(frozen=True)
class DistributionFit:
    law: str
    parameters: dict[str, float]
    loglik: float
    aic: float
    test: HypothesisTest | None


@dataclass(frozen=True)
class Period:
    """A wave, or (number 0) all the data."""

    number: int
    first: float
    last: float
    summaries: dict[str, SeriesSummary]
    normality: HypothesisTest | None
    dispersion: HypothesisTest | None  # Its statistic is variance over mean.
    dispersion_around_trend: HypothesisTest | None
    laws: tuple[DistributionFit, ...]  # Best first.


@dataclass(frozen=True, eq=False)
class Description(ArrayRecord, Presentable):
    spec: DescriptionSpec
    role: str
    average: Floats
    average_rows: int
    waves: tuple[Period, ...]
    total: Period
    notes: tuple[Message, ...]
