"""Data sets, the tables that they were read from, and outbreaks."""

from epigui.core.data.dataset import Account, Dataset, Finding, Series, Truth
from epigui.core.data.examples import Example
from epigui.core.data.request import CleaningStep, ColumnChoice, DataRequest
from epigui.core.data.source import Source
from epigui.core.data.table import DataTable
from epigui.core.description.spec import (
    Description,
    DescriptionSpec,
    DistributionFit,
    HypothesisTest,
    Period,
    SeriesSummary,
)
from epigui.core.outbreak.outbreak import Outbreak
from epigui.core.outbreak.reading import Reading
from epigui.core.project.codecs import (
    ARRAY,
    Apart,
    Named,
    Optional,
    Pair,
    Plain,
    Record,
    Several,
)
from epigui.core.project.schema.diseases import KNOWLEDGE
from epigui.core.project.schema.models import MESSAGE, MESSAGES, MODEL, NAMES, NUMBERS, VALUES

CLEANING_STEP = Record(CleaningStep, remedy=str, finding=str | None, role=str | None)
SERIES = Record(
    Series,
    role=str,
    column=str,
    kind=str,
    values=ARRAY,
    starts=ARRAY,
    baseline=float,
    has_baseline=bool,
    is_flow=bool,
    completeness=Optional(ARRAY),
    reports=Optional(ARRAY),
)
FINDING = Record(Finding, message=MESSAGE, role=str, times=NUMBERS, remedies=NAMES)
TRUTH = Record(Truth, model=MODEL, noise=str, values=VALUES, derived=VALUES)
ACCOUNT = Record(
    Account,
    time_columns=NAMES,
    rows_used=int,
    rows_read=int,
    added_over=NAMES,
    unused_columns=NAMES,
    listed=NAMES,
    unused_sheets=NAMES,
    by=str | None,
)
DATASET = Record(
    Dataset,
    name=str,
    times=ARRAY,
    series=Several(SERIES),
    interval=float,
    calendar=bool,
    time_unit=str,
    population=float | None,
    source=str,
    notes=MESSAGES,
    steps=MESSAGES,
    findings=Several(FINDING),
    incomplete=str | None,
    last_report=float | None,
    is_by_onset=bool,
    account=Optional(ACCOUNT),
    parts=Named(Several(SERIES)),
    hemisphere=str | None,
    truth=Optional(TRUTH),
)
DATASET.add(uncleaned=Optional(Pair(DATASET, Several(CLEANING_STEP))))

TABLE = Record(
    DataTable,
    name=str,
    headers=NAMES,
    codes=ARRAY,
    cells=Apart(Plain(list[str | float])),
    rows=ARRAY,
    separator=str,
    notes=MESSAGES,
    origins=Optional(ARRAY),
    senses=dict[str, str],
    serial_origin=float,
)
# Without its paths: a file from elsewhere must not name files to be read.
SOURCE = Record(
    Source,
    name=str,
    originals=Several(TABLE),
    tables=Several(TABLE),
    citation=str,
    population=float | None,
    sheet=str | None,
    steps=MESSAGES,
    truth=Optional(TRUTH),
    digests=NAMES,
)
COLUMN_CHOICE = Record(ColumnChoice, role=str, column=str, kind=str | None)
REQUEST = Record(
    DataRequest,
    time=str | None,
    where=dict[str, str],
    columns=Optional(Several(COLUMN_CHOICE)),
    first=str | None,
    last=str | None,
    time_unit=str | None,
    date_order=str | None,
    decimal=str | None,
    steps=Several(CLEANING_STEP),
    own_series=dict[str, bool],
    incomplete=str | None,
    reported=str | None,
    layout=str | None,
    levels=str | None,
    weeks=str | None,
    calendar=str | None,
    by=str | None,
)
EXAMPLE = Record(
    Example,
    file=str,
    title=str,
    summary=str,
    citation=str,
    population=float,
    model=str,
    noise=str,
    columns=dict[str, str],
    fixed=VALUES,
    free=NAMES,
    advice=str,
    disease=str,
    waves=NAMES,
)
READING = Record(
    Reading,
    source=Apart(SOURCE),
    request=REQUEST,
    data=Optional(Apart(DATASET)),
    example=Optional(EXAMPLE),
)
OUTBREAK = Record(
    Outbreak,
    number=int,
    name=str,
    reading=READING,
    population=float | None,
    waves=NUMBERS | None,
    is_named=bool,
    keeps_all_columns=bool,
    knowledge=Optional(KNOWLEDGE),
)

DESCRIPTION_SPEC = Record(DescriptionSpec, data=DATASET, waves=NUMBERS | None, role=str | None)
SERIES_SUMMARY = Record(
    SeriesSummary,
    rows=int,
    mean=float | None,
    median=float | None,
    min=float | None,
    max=float | None,
    sd=float | None,
    sum=float | None,
    skewness=float | None,
    peak_time=float | None,
)
TEST = Record(HypothesisTest, statistic=float, p=float, df=float | None)
DISTRIBUTION_FIT = Record(
    DistributionFit, law=str, parameters=VALUES, loglik=float, aic=float, test=Optional(TEST)
)
PERIOD = Record(
    Period,
    number=int,
    first=float,
    last=float,
    summaries=Named(SERIES_SUMMARY),
    normality=Optional(TEST),
    dispersion=Optional(TEST),
    dispersion_around_trend=Optional(TEST),
    laws=Several(DISTRIBUTION_FIT),
)
DESCRIPTION = Record(
    Description,
    spec=DESCRIPTION_SPEC,
    role=str,
    average=ARRAY,
    average_rows=int,
    waves=Several(PERIOD),
    total=PERIOD,
    notes=MESSAGES,
)
