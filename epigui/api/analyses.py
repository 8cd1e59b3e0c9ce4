"""The public functions. They build the same specs as the window and the commands."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.data.cleaning import with_active
from epigui.core.data.dataset import Dataset
from epigui.core.data.examples import examples
from epigui.core.data.reader import read
from epigui.core.data.request import CleaningStep, ColumnChoice, DataRequest
from epigui.core.data.source import open_example, open_files
from epigui.core.data.times import parse_time, parse_times
from epigui.core.description.spec import Description, DescriptionSpec
from epigui.core.estimators.priors import Prior
from epigui.core.estimators.spec import Comparison, ComparisonSpec, FitResult, FitSpec
from epigui.core.forecasting.spec import (
    Backtest,
    BacktestSpec,
    Forecast,
    ForecastSettings,
    ForecastSpec,
)
from epigui.core.laboratory.common import baseline
from epigui.core.laboratory.spec import (
    Analysis,
    AnalysisSpec,
    Scenarios,
    ScenariosSpec,
    Sweep,
    SweepAxis,
    SweepSpec,
    SyntheticSpec,
)
from epigui.core.models.library import load_model
from epigui.core.models.model import Model
from epigui.core.monitoring.spec import Monitor, MonitorSpec, Rt, RtSpec, SerialInterval
from epigui.core.run import run
from epigui.core.solvers.interventions import Change, Vaccination
from epigui.core.solvers.spec import SimulationResult, SimulationSpec
from epigui.core.study.designs import narrowed, overridden, preset_or_file
from epigui.core.study.result import Study


def _model(model: str | Path | Model) -> Model:
    return model if isinstance(model, Model) else load_model(model)


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _several(items: Iterable[str]) -> tuple[str, ...]:
    return (items,) if isinstance(items, str) else tuple(items)


def _times(times: Iterable[object] | None, data: Dataset) -> tuple[float, ...] | None:
    if times is None or isinstance(times, str):
        return parse_times(times or "", data.calendar)
    return tuple(parse_time(str(time), data.calendar) for time in times)


def simulate(
    model: str | Path | Model | FitResult,
    until: float,
    *,
    values: Mapping[str, float] | None = None,
    every: float = 1.0,
    method: str = "ode",
    step: float | None = None,
    time_unit: str = "day",
    changes: Iterable[Change] = (),
    vaccination: Vaccination | None = None,
    runs: int = 1,
    seed: int = 1,
    sense: str = "ito",
    demographic: bool = True,
    environment: Mapping[str, float] | None = None,
    law: str = "poisson",
    spread: float | None = None,
    workers: int | None = None,
    force: bool = False,
) -> SimulationResult:
    """Solve a model from time 0. `values` sets parameters, `N` and initial values by name.

    A fit in place of the model brings its values and their uncertainty.
    """
    base = (
        baseline(model)
        if isinstance(model, FitResult)
        else SimulationSpec(_model(model), until, time_unit=time_unit)
    )
    spec = replace(
        base,
        until=float(until),
        values={**base.values, **(values or {})},
        every=every,
        method=method,
        step=step,
        changes=(*base.changes, *changes),
        vaccination=vaccination,
        runs=runs,
        seed=seed,
        sense=sense,
        demographic=demographic,
        environment=dict(environment or {}),
        law=law,
        spread=spread,
        workers=workers,
        force=force,
    )
    return run(spec)


def analyse(simulation: SimulationResult, *, efficacy: float | None = None) -> Analysis:
    """Effective R, thresholds, equilibria and elasticities."""
    return run(AnalysisSpec(simulation.spec, efficacy))


def sweep(simulation: SimulationResult, ranges: Mapping[str, tuple[float, float, int]]) -> Sweep:
    """Key figures as one or two parameters go from low to high in so many points."""
    return run(SweepSpec(simulation.spec, tuple(SweepAxis(name, *r) for name, r in ranges.items())))


def compare_scenarios(
    simulations: Mapping[str, SimulationResult], *, capacity: float | None = None
) -> Scenarios:
    """Named simulations side by side; the first is the baseline."""
    return run(ScenariosSpec({name: s.spec for name, s in simulations.items()}, capacity))


def observe(
    simulation: SimulationResult,
    series: Iterable[str] = "cases",
    *,
    noise: str = "negbin",
    dispersion: float | None = None,
    rho: float = 1.0,
) -> Dataset:
    """Synthetic data from the simulation's first run, which remember their truth."""
    return run(SyntheticSpec(simulation.spec, _several(series), noise, dispersion, rho))


def read_data(
    *paths: str | Path,
    time: str | None = None,
    where: Mapping[str, str] | None = None,
    columns: Mapping[str, str] | None = None,
    first: object = None,
    last: object = None,
    time_unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    clean: Iterable[str] = (),
) -> Dataset:
    """Read counts over time. `columns` maps a role to "column" or "column:new|total|current"."""
    chosen = tuple(ColumnChoice.parse(*pair) for pair in (columns or {}).items())
    request = DataRequest(
        time=time,
        where=dict(where or {}),
        columns=chosen or None,
        first=_text(first),
        last=_text(last),
        time_unit=time_unit,
        date_order=date_order,
        decimal=decimal,
        steps=tuple(map(CleaningStep.parse, _several(clean))),
    )
    return read(open_files(paths, sheet), request)


def load_example(name: str) -> Dataset:
    """The data of "iraq", "boarding-school" or "eyam", with their population."""
    require_one_of(tr("example"), name, examples())
    return read(open_example(examples()[name]), examples()[name].request)


def describe(
    data: Dataset, *, waves: Iterable[object] | None = None, series: str | None = None
) -> Description:
    """Summaries by wave, tests and fitted laws. `waves` lists their starts; None finds them."""
    return run(DescriptionSpec(with_active(data), _times(waves, data), series))


def fit(
    data: Dataset,
    model: str | Path | Model = "sir",
    *,
    method: str = "mle",
    noise: str | None = None,
    fixed: Mapping[str, float] | None = None,
    free: Iterable[str] = (),
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    guesses: Mapping[str, float] | None = None,
    start: object = None,
    solver: str = "ode",
    step: float | None = None,
    starts: int = FitSpec.starts,
    seed: int = FitSpec.seed,
    likelihood: str | None = None,
    changes: Mapping[str, Iterable[object] | None] | None = None,
    vary: Iterable[str] = (),
    intervals: str = "wald",
    replicates: int = FitSpec.replicates,
    priors: Mapping[str, str] | None = None,
    chains: int = FitSpec.chains,
    draws: int | None = None,
    particles: int | None = None,
) -> FitResult:
    """Estimate the rates and noise parameters that are not `fixed`, and whatever is `free`."""
    spec = FitSpec(
        _model(model),
        data,
        method=method,
        noise=noise,
        fixed=dict(fixed or {}),
        free=_several(free),
        bounds=dict(bounds or {}),
        guesses=dict(guesses or {}),
        start=None if start is None else parse_time(str(start), data.calendar),
        solver=solver,
        step=step,
        starts=starts,
        seed=seed,
        likelihood=likelihood,
        changes={name: _times(times, data) for name, times in (changes or {}).items()},
        vary=_several(vary),
        intervals=intervals,
        replicates=replicates,
        priors=dict(Prior.parse(*pair) for pair in (priors or {}).items()),
        chains=chains,
        draws=draws,
        particles=particles,
    )
    return run(spec)


def continue_chains(result: FitResult, draws: int | None = None) -> FitResult:
    """The MCMC fit with so many more draws in each chain."""
    if result.posterior is None:
        raise InputError("cannot_continue", "Only a fit by MCMC has chains to continue.")
    return run(replace(result.spec, resume=result.posterior, draws=draws or result.spec.draws))


def compare_fits(*results: FitResult) -> Comparison:
    """Fits of one dataset side by side, ranked where their scores compare."""
    from epigui.core.estimators.comparison import compared, ranked  # Loads the engine.

    return ranked(ComparisonSpec(tuple(r.spec for r in results)), [*map(compared, results)])


def monitor(
    data: Dataset,
    *,
    waves: Iterable[object] | None = None,
    population: float | None = None,
    infectious_period: float | None = None,
    efficacy: float = MonitorSpec.efficacy,
    average: str = MonitorSpec.average,
    same_day: bool = False,
) -> Monitor:
    """Daily SIRD rates, and indicators by wave."""
    starts = _times(waves, data)
    return run(
        MonitorSpec(data, starts, population, infectious_period, efficacy, average, same_day)
    )


def estimate_rt(
    data: Dataset,
    mean: float | None = None,
    sd: float | None = None,
    *,
    chances: Iterable[float] = (),
    window: int = RtSpec.window,
) -> Rt:
    """Given the serial interval's mean and sd in days, or its chances from day 0."""
    return run(RtSpec(data, SerialInterval(mean, sd, tuple(map(float, chances))), window))


def forecast(
    data: Dataset | FitResult,
    horizon: int,
    forecaster: str = "ensemble",
    *,
    origin: object = None,
    threshold: float = ForecastSpec.threshold,
    weekly: bool = False,
    population: float | None = None,
    infectious_period: float = ForecastSettings.period,
    design: str = ForecastSettings.design,
    lags: int | None = None,
    layers: Iterable[int] = ForecastSettings.layers,
    seed: int = ForecastSettings.seed,
) -> Forecast:
    """So many days ahead, or weeks if `weekly`. A fit in place of the data is the forecaster."""
    settings = ForecastSettings(
        weekly, population, infectious_period, design, lags, tuple(layers), seed
    )
    known, fitted = (data.spec.data, data) if isinstance(data, FitResult) else (data, None)
    time = None if origin is None else parse_time(str(origin), known.calendar)
    name = "fit" if fitted else forecaster
    return run(ForecastSpec(known, horizon, name, settings, time, threshold, fitted))


def backtest(
    data: Dataset,
    horizon: int,
    forecasters: Iterable[str] = (),
    *,
    waves: Iterable[object] | None = None,
    weekly: bool = False,
    population: float | None = None,
    infectious_period: float = ForecastSettings.period,
    design: str = ForecastSettings.design,
    lags: int | None = None,
    layers: Iterable[int] = ForecastSettings.layers,
    seed: int = ForecastSettings.seed,
) -> Backtest:
    """Score these forecasters, or all, beside the naive one."""
    settings = ForecastSettings(
        weekly, population, infectious_period, design, lags, tuple(layers), seed
    )
    return run(BacktestSpec(data, horizon, _several(forecasters), settings, _times(waves, data)))


def study(
    design: str | Path,
    *,
    replicates: int | None = None,
    scenarios: Iterable[str] = (),
    noises: Iterable[str] = (),
    lengths: Iterable[int] = (),
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Study:
    """Compare estimators as a preset or a design file says, or on some of its cells."""
    spec = narrowed(preset_or_file(design), _several(scenarios), _several(noises), tuple(lengths))
    spec = overridden(spec, replicates=replicates, seed=seed, workers=workers, scheduler=scheduler)
    result: Study = run(spec)
    return result
