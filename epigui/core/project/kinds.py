"""The kinds of result. Their keys are part of the file format."""

from dataclasses import dataclass, replace
from typing import Any

from epigui.core.base.messages import InputError, mark
from epigui.core.base.progress import SILENT, Progress
from epigui.core.data.cleaning import with_active
from epigui.core.data.comparing import same_counts
from epigui.core.data.dataset import Dataset
from epigui.core.description.spec import Description, DescriptionSpec
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.estimators.spec import Comparison, ComparisonSpec, FitResult, FitSpec
from epigui.core.forecasting.spec import Backtest, BacktestSpec, Forecast, ForecastSpec
from epigui.core.laboratory import spec as lab
from epigui.core.models.model import POPULATION
from epigui.core.monitoring.spec import Monitor, MonitorSpec, Rt
from epigui.core.outbreak.outbreak import Outbreak
from epigui.core.places.spec import Places
from epigui.core.replication.spec import Replication
from epigui.core.run import run
from epigui.core.solvers.spec import SimulationResult
from epigui.core.study.result import Study


@dataclass(frozen=True)
class ResultKind:
    title: str
    result: type


RESULT_KINDS = {
    "data": ResultKind(mark("Data"), Dataset),
    "description": ResultKind(mark("Description"), Description),
    "simulation": ResultKind(mark("Simulation"), SimulationResult),
    "analysis": ResultKind(mark("Analysis"), lab.Analysis),
    "sweep": ResultKind(mark("Sweep"), lab.Sweep),
    "scenarios": ResultKind(mark("Scenarios"), lab.Scenarios),
    "fit": ResultKind(mark("Fit"), FitResult),
    "comparison": ResultKind(mark("Comparison"), Comparison),
    "monitor": ResultKind(mark("Monitor"), Monitor),
    "rt": ResultKind("Rt", Rt),
    "forecast": ResultKind(mark("Forecast"), Forecast),
    "backtest": ResultKind(mark("Backtest"), Backtest),
    "study": ResultKind(mark("Study"), Study),
    "places": ResultKind(mark("Many places"), Places),
    "replication": ResultKind(mark("Replication"), Replication),
}


def kind_of(result: object) -> str:
    for key, kind in RESULT_KINDS.items():
        if type(result) is kind.result:
            return key
    raise InputError("not_a_result", "“{name}” is not a result.", name=type(result).__name__)


def data_of(result: Any) -> Dataset | None:
    """The data that a result was made from."""
    if isinstance(result, Dataset):
        return result
    spec = result.spec.fits[0] if isinstance(result, Comparison) else result.spec
    return getattr(spec, "data", None)


def has_other_data(result: Any, data: Dataset | None) -> bool:
    """Whether it was made from other counts than these, or for another population."""
    own = data_of(result)
    if own is None or data is None:
        return False
    is_other_population = own.population not in (None, data.population)
    return is_other_population or not same_counts(own, data)


def with_data_name(value: Any, name: str) -> Any:
    """A result, or a part of one, with its data under another name."""
    if isinstance(value, Dataset):
        return value.about(name, value.population)
    if isinstance(value, tuple):
        return tuple(with_data_name(item, name) for item in value)
    holders = ("spec", "data", "fit", "fits", "result")
    parts = {
        key: with_data_name(getattr(value, key), name) for key in holders if hasattr(value, key)
    }
    return replace(value, **parts) if parts else value


def _on(spec: Any, data: Dataset, progress: Progress) -> Any:
    if isinstance(spec, ComparisonSpec):
        return ComparisonSpec(tuple(replace(one, data=data) for one in spec.fits))
    if isinstance(spec, ForecastSpec) and spec.fit:
        return replace(spec, data=data, fit=run(replace(spec.fit.spec, data=data), progress))
    return replace(spec, data=with_active(data) if isinstance(spec, DescriptionSpec) else data)


def run_again(result: Any, progress: Progress = SILENT, data: Dataset | None = None) -> Any:
    """With the same settings and seed, on its own data or on others."""
    if isinstance(result, Dataset):
        return with_active(data) if data else result
    return run(_on(result.spec, data, progress) if data else result.spec, progress)


def _without_facts(spec: Any, waves: tuple[float, ...] | None, drops_population: bool) -> Any:
    """With these waves; and perhaps with the population left to the data."""
    if isinstance(spec, ComparisonSpec):
        return ComparisonSpec(
            tuple(_without_facts(one, waves, drops_population) for one in spec.fits)
        )
    if hasattr(spec, "waves"):
        spec = replace(spec, waves=waves)
    if not drops_population:
        return spec
    if isinstance(spec, FitSpec):
        return replace(spec, fixed={n: v for n, v in spec.fixed.items() if n != POPULATION})
    if isinstance(spec, MonitorSpec):
        return replace(spec, population=None)
    if isinstance(spec, ForecastSpec) and spec.fit:
        fitted = _without_facts(spec.fit.spec, waves, drops_population)
        spec = replace(spec, fit=replace(spec.fit, spec=fitted))
    if isinstance(spec, ForecastSpec | BacktestSpec):
        return replace(spec, settings=replace(spec.settings, population=None))
    return spec


def _with_knowledge(spec: Any, knowledge: Knowledge | None, is_own: bool) -> Any:
    """Wherever a disease was used. A survey of antibodies belongs to its own outbreak."""
    if isinstance(spec, ComparisonSpec):
        return ComparisonSpec(tuple(_with_knowledge(one, knowledge, is_own) for one in spec.fits))
    if isinstance(spec, ForecastSpec) and spec.fit:
        fitted = _with_knowledge(spec.fit.spec, knowledge, is_own)
        return replace(spec, fit=replace(spec.fit, spec=fitted))
    if isinstance(spec, FitSpec) and (old := spec.guidance):
        survey = old.survey if is_own else None
        return replace(
            spec, guidance=replace(old, knowledge=knowledge or old.knowledge, survey=survey)
        )
    if knowledge and getattr(spec, "knowledge", None):
        return replace(spec, knowledge=knowledge)
    return spec


def run_on(result: Any, outbreak: Outbreak, is_own: bool, progress: Progress = SILENT) -> Any:
    """The same analysis, with what is known of this outbreak in place of what it was told."""
    data = outbreak.data
    assert data
    if isinstance(result, Replication):
        waves, disease = outbreak.waves_in_data, outbreak.disease
        return run(replace(result.spec, data=data, waves=waves, knowledge=disease), progress)
    if not isinstance(result, Dataset):
        drops_population = bool(data.population) or not is_own
        spec = _without_facts(result.spec, outbreak.waves_in_data, drops_population)
        result = replace(result, spec=_with_knowledge(spec, outbreak.knowledge, is_own))
    return run_again(result, progress, data)
