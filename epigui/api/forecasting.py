"""Monitoring and forecasting."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from epigui.api.arguments import as_several, as_times
from epigui.api.knowing import Know, as_knowledge, completed
from epigui.api.measures import CapacityLike, Measure, as_capacity, as_measure, as_several_measures
from epigui.api.places import as_repeatable, for_one_or_many, refuse_workers, run_on
from epigui.core.base.messages import InputError, Message
from epigui.core.data.dataset import Dataset
from epigui.core.data.times import parse_time
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.estimators.spec import FitResult
from epigui.core.forecasting.elsewhere import elsewhere_of
from epigui.core.forecasting.spec import (
    Backtest,
    BacktestSpec,
    Forecast,
    ForecastSettings,
    ForecastSpec,
)
from epigui.core.monitoring.disease import period_in_use
from epigui.core.monitoring.spec import Monitor, MonitorSpec, Rt, RtSpec, SerialInterval
from epigui.core.places.spec import PlaceData, Places, PlacesSpec, SingleSpec
from epigui.core.run import run


class _Default(float):
    """A default that can be told from the same number given outright."""


_USUAL_PERIOD = _Default(ForecastSettings.period)


def _period(given: float, knowledge: Knowledge | None) -> float:
    period = period_in_use(None if given is _USUAL_PERIOD else given, knowledge)
    return ForecastSettings.period if period is None else period


@for_one_or_many
def monitor(
    data: Dataset | PlaceData,
    *,
    waves: Iterable[object] | None = None,
    population: float | None = None,
    infectious_period: float | None = None,
    efficacy: float = MonitorSpec.efficacy,
    average: str = MonitorSpec.average,
    same_day: bool = False,
    disease: str | Path | None = None,
    know: Know | None = None,
    incomplete: str | int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Monitor | Places:
    """Find the daily rates of a SIRD model from the counts, and indicators by wave.

    Parameters
    ----------
    data : Dataset or PlaceData
        From `read_data`, `load_example` or `observe`.
    waves : iterable, optional
        The date or time at which each wave starts. By default they are found.
    population : float, optional
        In place of that of the data.
    infectious_period : float, optional
        In days. It is assumed where recoveries are not counted.
    efficacy : float
        Of a vaccine, for the critical coverage.
    average : str
        Of a wave's daily rates: "mean", "ratio" (of sums) or "slope" (least squares).
    same_day : bool
        Divide recoveries and deaths by that day's active cases, not the day before's.
    disease : str or Path, optional
        A built-in disease or a disease file. It gives the infectious period, and Rt.
    know : mapping, optional
        Values in place of the disease's, each a mean or (mean, uncertainty).
    incomplete : int or str, optional
        What to do about the last days, as in `read_data`.
    workers : int, optional
        For many places: processes, by default one for each core. The numbers do not depend on it.
    scheduler : str, optional
        For many places: the address of a Dask scheduler, whose workers then do the work.

    Returns
    -------
    Monitor or Places
        Its `rates` have a column each for β, γ and μ.

    Examples
    --------
    >>> iraq = epigui.load_example("iraq")
    >>> epigui.monitor(iraq, infectious_period=10).rates.shape[1]
    3
    """
    knowledge, starts = as_knowledge(disease, know), as_repeatable(waves)
    settings = population, infectious_period, efficacy, average, same_day

    def spec_of(data: Dataset) -> MonitorSpec:
        data = completed(data, incomplete)
        return MonitorSpec(data, as_times(starts, data), *settings, knowledge=knowledge)

    return run_on(data, spec_of, workers, scheduler)


@for_one_or_many
def estimate_rt(
    data: Dataset | PlaceData,
    mean: float | None = None,
    sd: float | None = None,
    *,
    chances: Iterable[float] = (),
    window: int = RtSpec.window,
    noise: str = RtSpec.noise,
    disease: str | Path | None = None,
    know: Know | None = None,
    incomplete: str | int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Rt | Places:
    """Estimate the reproduction number over time, by the method of Cori and others (2013).

    Parameters
    ----------
    data : Dataset or PlaceData
        From `read_data`, `load_example` or `observe`.
    mean : float, optional
        Of the serial interval, in days.
    sd : float, optional
        Its standard deviation.
    chances : iterable of float
        In place of those two: its probability of 0, 1, 2, … days.
    window : int
        The days that each estimate covers.
    noise : str
        For the intervals: "negbin" estimates how much the counts scatter; "poisson" gives Cori's.
    disease : str or Path, optional
        A built-in disease or a disease file. It gives the serial interval, if none is given.
    know : mapping, optional
        Values in place of the disease's, each a mean or (mean, uncertainty).
    incomplete : int or str, optional
        What to do about the last days, as in `read_data`.
    workers : int, optional
        For many places: processes, by default one for each core. The numbers do not depend on it.
    scheduler : str, optional
        For many places: the address of a Dask scheduler, whose workers then do the work.

    Returns
    -------
    Rt or Places
        With a row for the last day of each window.

    Examples
    --------
    >>> iraq = epigui.load_example("iraq")
    >>> rt = epigui.estimate_rt(iraq, 4.7, 2.9).tables["rt"].set_index("time")
    >>> round(float(rt.loc["2020-06-03", "mean"]), 2)
    2.35
    """
    serial = SerialInterval(mean, sd, tuple(map(float, chances)))
    knowledge = as_knowledge(disease, know)

    def spec_of(data: Dataset) -> RtSpec:
        return RtSpec(completed(data, incomplete), serial, window, noise, knowledge)

    return run_on(data, spec_of, workers, scheduler)


@for_one_or_many
def forecast(
    data: Dataset | PlaceData | FitResult | Places,
    horizon: int,
    forecaster: str = "ensemble",
    *,
    origin: object = None,
    threshold: float = ForecastSpec.threshold,
    measures: Measure | Iterable[Measure] = (),
    capacity: CapacityLike | None = None,
    weekly: bool = False,
    population: float | None = None,
    infectious_period: float = _USUAL_PERIOD,
    design: str = ForecastSettings.design,
    lags: int | None = None,
    layers: Iterable[int] = ForecastSettings.layers,
    seed: int = ForecastSettings.seed,
    hemisphere: str | None = None,
    alone: bool = False,
    disease: str | Path | None = None,
    know: Know | None = None,
    incomplete: str | int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Forecast | Places:
    """Forecast counts, with prediction intervals.

    Parameters
    ----------
    data : Dataset, PlaceData, FitResult or Places
        A fit is its own forecaster, and so is each of the fits of many places. For an earlier
        `origin` it is made again.
    horizon : int
        Days ahead; or weeks, if `weekly`.
    forecaster : str
        "ensemble", "general", "seasonal", "turning", "trend", "sird", "mlp", "hybrid", "lstm",
        "naive" or "naive-weekday".
    origin : date, str or float, optional
        The forecast origin: nothing later is used. By default the last time.
    threshold : float
        The number of active cases below which the outbreak has ended.
    measures : Measure or iterable of Measure
        For a fit: the result's `what_if` then has the course under them, and what they avert.
    capacity : float or (str, float), optional
        A level, or a series with its level. That series' digest has the chance of passing it.
    weekly : bool
        Sum the days to weeks first.
    population : float, optional
        In place of that of the data.
    infectious_period : float, optional
        In days. It is assumed where recoveries are not counted.
    design : str
        Of the neural networks: "joint" (one for all series), "all" (one a series, on all lags) or
        "own" (one a series, on its own lags).
    lags : int, optional
        How many observations the networks look back. By default two weeks'.
    layers : iterable of int
        The units in each hidden layer.
    seed : int
        Fixes every random number.
    hemisphere : str, optional
        For the seasons: "north", "south" or "none". By default that of the place, if it tells.
    alone : bool
        Do not use the other places of the file that the data were read from.
    disease : str or Path, optional
        A built-in disease or a disease file. It gives the infectious period, if none is given, and
        brings the guided fit into the ensemble.
    know : mapping, optional
        Values in place of the disease's, each a mean or (mean, uncertainty).
    incomplete : int or str, optional
        What to do about the last days, as in `read_data`.
    workers : int, optional
        For many places: processes, by default one for each core. The numbers do not depend on it.
    scheduler : str, optional
        For many places: the address of a Dask scheduler, whose workers then do the work.

    Returns
    -------
    Forecast or Places
        With seven quantiles for each series.

    Examples
    --------
    >>> iraq = epigui.load_example("iraq")
    >>> epigui.forecast(iraq, 7, "trend").fans[0].quantiles.shape
    (7, 7)
    """
    knowledge = as_knowledge(disease, know)
    period, network = _period(infectious_period, knowledge), (design, lags, tuple(layers), seed)
    settings = ForecastSettings(weekly, population, period, *network, hemisphere)
    several = as_several_measures(measures)

    def spec_of(data: Dataset, fit: FitResult | None = None) -> ForecastSpec:
        data, name = completed(data, incomplete), "fit" if fit else forecaster
        time = None if origin is None else parse_time(str(origin), data.calendar)
        spec = ForecastSpec(data, horizon, name, settings, time, threshold, fit)
        dated = tuple(as_measure(one, data) for one in several)
        spec = replace(spec, measures=dated, capacity=as_capacity(capacity, data))
        elsewhere = None if alone or fit else elsewhere_of(data)
        return replace(spec, knowledge=knowledge, elsewhere=elsewhere)

    if isinstance(data, Dataset | PlaceData):
        return run_on(data, spec_of, workers, scheduler)
    if (disease, know, incomplete) != (None, None, None):
        raise InputError("usage", "Give `disease`, `know` and `incomplete` to the fit itself.")
    if isinstance(data, FitResult):
        refuse_workers(workers, scheduler)
        return run(spec_of(data.spec.data, data))
    specs: dict[str, SingleSpec | Message] = {}
    for place, fit in data.outcomes.items():
        if not isinstance(fit, FitResult | Message):
            raise InputError("not_fits", "A forecast goes on from data, or from fits.")
        specs[place] = fit if isinstance(fit, Message) else spec_of(fit.spec.data, fit)
    return run(PlacesSpec(data.spec.column, specs, workers, scheduler))


@for_one_or_many
def backtest(
    data: Dataset | PlaceData | FitResult,
    horizon: int,
    forecasters: Iterable[str] = (),
    *,
    waves: Iterable[object] | None = None,
    weekly: bool = False,
    population: float | None = None,
    infectious_period: float = _USUAL_PERIOD,
    design: str = ForecastSettings.design,
    lags: int | None = None,
    layers: Iterable[int] = ForecastSettings.layers,
    seed: int = ForecastSettings.seed,
    hemisphere: str | None = None,
    alone: bool = False,
    disease: str | Path | None = None,
    know: Know | None = None,
    incomplete: str | int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Backtest | Places:
    """Score forecasters on the past, from one origin after another.

    Parameters
    ----------
    data : Dataset, PlaceData or FitResult
        A fit is scored on its data beside the others, as "fit". It is made again at each origin.
    horizon : int
        Days ahead; or weeks, if `weekly`.
    forecasters : str or iterable of str
        As in `forecast`; by default all. The naive one is always scored.
    waves : iterable, optional
        The date or time at which each wave starts. By default they are found.
    weekly : bool
        Sum the days to weeks first.
    population : float, optional
        In place of that of the data.
    infectious_period : float, optional
        In days. It is assumed where recoveries are not counted.
    design : str
        Of the neural networks: "joint" (one for all series), "all" (one a series, on all lags) or
        "own" (one a series, on its own lags).
    lags : int, optional
        How many observations the networks look back. By default two weeks'.
    layers : iterable of int
        The units in each hidden layer.
    seed : int
        Fixes every random number.
    hemisphere : str, optional
        For the seasons: "north", "south" or "none". By default that of the place, if it tells.
    alone : bool
        Do not use the other places of the file that the data were read from.
    disease : str or Path, optional
        A built-in disease or a disease file. It gives the infectious period, if none is given, and
        brings the guided fit into the ensemble.
    know : mapping, optional
        Values in place of the disease's, each a mean or (mean, uncertainty).
    incomplete : int or str, optional
        What to do about the last days, as in `read_data`.
    workers : int, optional
        For many places: processes, by default one for each core. The numbers do not depend on it.
    scheduler : str, optional
        For many places: the address of a Dask scheduler, whose workers then do the work.

    Returns
    -------
    Backtest or Places
        With the weighted interval score and the coverage of each.

    Examples
    --------
    >>> iraq = epigui.load_example("iraq")
    >>> sorted({score.forecaster for score in epigui.backtest(iraq, 7, "trend").scores})
    ['naive', 'trend']
    """
    knowledge = as_knowledge(disease, know)
    period, network = _period(infectious_period, knowledge), (design, lags, tuple(layers), seed)
    settings = ForecastSettings(weekly, population, period, *network, hemisphere)
    names, starts = as_several(forecasters), as_repeatable(waves)

    fit = None
    if isinstance(data, FitResult):
        if incomplete is not None:
            raise InputError("usage", "Give `disease`, `know` and `incomplete` to the fit itself.")
        fit, data = data.spec, data.spec.data

    def spec_of(data: Dataset) -> BacktestSpec:
        data = completed(data, incomplete)
        spec = BacktestSpec(data, horizon, names, settings, as_times(starts, data), fit)
        return replace(spec, knowledge=knowledge, elsewhere=None if alone else elsewhere_of(data))

    return run_on(data, spec_of, workers, scheduler)
