"""The pages' settings."""

from epigui.core.drafts import pages
from epigui.core.drafts.fit import FitDraft, QuantitySetting
from epigui.core.drafts.guided import GuidedDraft
from epigui.core.project.arrangement import Arrangement
from epigui.core.project.codecs import (
    Field,
    Named,
    Optional,
    Record,
    Several,
)
from epigui.core.project.contents import ReportPlan
from epigui.core.project.figure_style import FigureStyle
from epigui.core.project.schema.data import EXAMPLE
from epigui.core.project.schema.fits import FIT, METHOD, PRIORS, STUDY_SPEC
from epigui.core.project.schema.forecasts import (
    CAPACITY,
    FORECAST_SETTINGS,
    MEASURE,
    SERIAL_INTERVAL,
)
from epigui.core.project.schema.models import MODEL, NAMES
from epigui.core.project.schema.simulations import SIMULATION, SIMULATION_SPEC, SWEEP_AXIS

QUANTITY_SETTING = Record(
    QuantitySetting, is_fixed=bool, value=float | None, lower=float | None, upper=float | None
)
GUIDED_DRAFT = Record(
    GuidedDraft,
    model=Optional(MODEL),
    is_constant=bool,
    has_weekdays=bool,
    as_reported=bool,
    start=str,
    survey=str,
    series=NAMES,
    draws=int | None,
)
FIT_DRAFT = Record(
    FitDraft,
    model=MODEL,
    example=Optional(EXAMPLE),
    method=METHOD,
    noise=str | None,
    solver=str,
    step=float | None,
    start=str,
    starts=int,
    seed=int,
    settings=Named(QUANTITY_SETTING),
    likelihood=str,
    intervals=str,
    changing=str,
    changing_name=str,
    change_times=str,
    priors=PRIORS,
    chains=int,
    draws=int | None,
    particles=int | None,
    is_per_series=bool,
    by_group=NAMES,
    is_guided=bool,
    uses_knowledge=bool,
    guided=GUIDED_DRAFT,
)
SIMULATING = Record(
    pages.Simulating,
    spec=SIMULATION_SPEC,
    scenarios=Named(SIMULATION_SPEC),
    capacity=float | None,
    efficacy=float | None,
    axes=Several(SWEEP_AXIS),
    pinned=Optional(SIMULATION),
    sliders=NAMES,
    showing=str,
    compares_orders=bool,
)
MONITORING = Record(
    pages.Monitoring,
    assumes_period=bool,
    period=float,
    efficacy=float,
    average=str,
    same_day=bool,
    serial=SERIAL_INTERVAL,
    window=int,
    noise=str,
    keeps_serial=bool,
)
FORECASTING = Record(
    pages.Forecasting,
    forecaster=str,
    days=float,
    threshold=float,
    settings=FORECAST_SETTINGS,
    origin=float | None,
    fit=Optional(FIT),
    measures=Several(MEASURE),
    capacity=Optional(CAPACITY),
    is_alone=bool,
)
FIGURE_STYLE = Record(
    FigureStyle,
    width=float,
    height=float | None,
    dpi=int,
    font=str,
    font_size=float,
    is_greyscale=bool,
    legend=str,
    has_title=bool,
    has_grid=bool,
)
REPORT_PLAN = Record(
    ReportPlan,
    title=str,
    author=str,
    notes=str,
    language=str | None,
    order=tuple[int, ...],
    left_out=tuple[int, ...],
    is_full=bool,
    is_greyscale=bool,
)
ARRANGEMENT = Record(
    Arrangement, order=tuple[str, ...], included=dict[str, bool], captions=dict[str, str]
)

# By their keys in a project's index. Each is read, or fails, on its own.
SETTINGS: dict[str, Field] = {
    "models": Field("models", Several(MODEL)),
    "describing": Field("describing", Record(pages.Describing, role=str | None)),
    "simulating": Field("simulating", SIMULATING),
    "fitting": Field("fitting", FIT_DRAFT),
    "other_fits": Field("other_fits", Named(FIT_DRAFT, key=int)),
    "monitoring": Field("monitoring", MONITORING),
    "forecasting": Field("forecasting", FORECASTING),
    "design": Field("design", STUDY_SPEC),
    "report": Field("report", REPORT_PLAN),
    "figure_style": Field("figure_style", FIGURE_STYLE),
}
