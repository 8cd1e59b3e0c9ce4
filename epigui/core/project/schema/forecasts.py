"""Monitoring, forecasts and backtests."""

from epigui.core.forecasting import spec as forecasting
from epigui.core.monitoring import spec as monitoring
from epigui.core.project.codecs import (
    ARRAY,
    Field,
    Named,
    Optional,
    Record,
    Several,
)
from epigui.core.project.schema.data import DATASET
from epigui.core.project.schema.diseases import KNOWLEDGE
from epigui.core.project.schema.fits import ESTIMATE, FIT, FIT_SPEC
from epigui.core.project.schema.models import MESSAGE, MESSAGES, NAMES, NUMBERS

SERIAL_INTERVAL = Record(
    monitoring.SerialInterval,
    mean=float | None,
    sd=float | None,
    chances=Field("probabilities", NUMBERS),
    uncertainty=float,
)
RT_SPEC = Record(
    monitoring.RtSpec,
    data=DATASET,
    serial=SERIAL_INTERVAL,
    window=int,
    noise=str,
    knowledge=Optional(KNOWLEDGE),
)
RT = Record(
    monitoring.Rt,
    spec=RT_SPEC,
    times=ARRAY,
    mean=ARRAY,
    lower=ARRAY,
    upper=ARRAY,
    reasons=NAMES,
    trend=MESSAGE,
    notes=MESSAGES,
    warnings=MESSAGES,
)

MONITOR_SPEC = Record(
    monitoring.MonitorSpec,
    data=DATASET,
    waves=NUMBERS | None,
    population=float | None,
    period=float | None,
    efficacy=float,
    average=str,
    same_day=bool,
    serial=Optional(SERIAL_INTERVAL),
    window=int,
    seed=int,
    noise=str,
    knowledge=Optional(KNOWLEDGE),
)
PEAK = Record(monitoring.Peak, value=float, time=float)
WAVE = Record(
    monitoring.Wave,
    number=int,
    first=float,
    last=float,
    days=int,
    is_assumed=bool,
    indicators=Named(ESTIMATE),
    averages=dict[str, dict[str, float | None]],
    peak_active=Optional(PEAK),
    peak_change=Optional(PEAK),
)
MONITOR = Record(
    monitoring.Monitor,
    spec=MONITOR_SPEC,
    times=ARRAY,
    active=ARRAY,
    rates=ARRAY,
    smoothed=ARRAY,
    assumed_from=float | None,
    waves=Several(WAVE),
    total=WAVE,
    rt=Optional(RT),
    trend=MESSAGE,
    notes=MESSAGES,
    warnings=MESSAGES,
)

FORECAST_SETTINGS = Record(
    forecasting.ForecastSettings,
    weekly=bool,
    population=float | None,
    period=float,
    design=str,
    lags=int | None,
    layers=tuple[int, ...],
    seed=int,
    hemisphere=str | None,
)
ELSEWHERE = Record(
    forecasting.Elsewhere, places=int, times=ARRAY, growth=Named(ARRAY), notes=MESSAGES
)
MEASURE = Record(
    forecasting.Measure,
    kind=str,
    share=float,
    start=float | None,
    end=float | None,
    setting=str,
    efficacy=float,
)
CAPACITY = Record(forecasting.Capacity, role=str, level=float)
FORECAST_SPEC = Record(
    forecasting.ForecastSpec,
    data=DATASET,
    horizon=int,
    forecaster=str,
    settings=FORECAST_SETTINGS,
    origin=float | None,
    threshold=float,
    fit=Optional(FIT),
    is_checked=bool,
    knowledge=Optional(KNOWLEDGE),
    elsewhere=Optional(ELSEWHERE),
    measures=Several(MEASURE),
    capacity=Optional(CAPACITY),
)
RANGE = Record(forecasting.Range, median=float | None, lower=float | None, upper=float | None)
PERIOD = Record(forecasting.Period, first=float, last=float, value=RANGE)
DIGEST = Record(
    forecasting.Digest,
    latest=float | None,
    weeks=Several(PERIOD),
    whole=PERIOD,
    rise=float | None,
    passing=float | None,
    passing_time=Optional(RANGE),
)
FAN = Record(
    forecasting.Fan,
    role=str,
    quantiles=ARRAY,
    past=ARRAY,
    totals=Optional(ARRAY),
    is_assumed=bool,
    has_unreported=bool,
    digest=Optional(DIGEST),
)
WHAT_IF = Record(
    forecasting.WhatIf,
    times=ARRAY,
    fans=Several(FAN),
    averted=Named(RANGE),
    is_past=bool,
    baseline=Several(FAN),
    measures=Several(MEASURE),
)
LOSSES = Record(forecasting.Losses, name=str, training=ARRAY, validation=ARRAY)
FORECAST = Record(
    forecasting.Forecast,
    spec=FORECAST_SPEC,
    origin=float,
    times=ARRAY,
    past_times=ARRAY,
    fans=Several(FAN),
    outlook=Named(RANGE),
    r0=Optional(ARRAY),
    losses=Several(LOSSES),
    weights=dict[str, float],
    supported=float | None,
    notes=MESSAGES,
    warnings=MESSAGES,
    what_if=Optional(WHAT_IF),
)

BACKTEST_SPEC = Record(
    forecasting.BacktestSpec,
    data=DATASET,
    horizon=int,
    forecasters=NAMES,
    settings=FORECAST_SETTINGS,
    waves=NUMBERS | None,
    fit=Optional(FIT_SPEC),
    knowledge=Optional(KNOWLEDGE),
    elsewhere=Optional(ELSEWHERE),
)
SCORE = Record(
    forecasting.Score,
    forecaster=str,
    role=str,
    ahead=int,
    forecasts=int,
    wis=float,
    relative_wis=float | None,
    coverage50=float,
    coverage95=float,
)
ACCURACY = Record(
    forecasting.Accuracy,
    forecaster=str,
    role=str,
    part=str,
    rows=int,
    r2=float | None,
    r=float | None,
    mse=float,
    rmse=float,
    mae=float,
    mape=float | None,
    zeros=int,
)
WAVE_SUMMARY = Record(
    forecasting.WaveSummary,
    wave=int,
    role=str,
    source=str,
    mean=float,
    median=float,
    sd=float | None,
    sum=float,
    peak=float,
    peak_time=float,
)
BACKTEST = Record(
    forecasting.Backtest,
    spec=BACKTEST_SPEC,
    origins=ARRAY,
    days=float,
    scores=Several(SCORE),
    accuracies=Several(ACCURACY),
    summaries=Several(WAVE_SUMMARY),
    times=ARRAY,
    estimated=Named(Named(ARRAY)),
    test_from=float,
    notes=MESSAGES,
    warnings=MESSAGES,
)
