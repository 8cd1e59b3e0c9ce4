"""Each kind of result, described in full."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from epigui.core.base.language import current
from epigui.core.base.messages import listing, tr
from epigui.core.data.dataset import Dataset
from epigui.core.description.spec import Description
from epigui.core.estimators.spec import Comparison, FitResult, FitSpec, Guidance
from epigui.core.forecasting.spec import Backtest, Forecast
from epigui.core.laboratory.spec import Analysis, Scenarios, Sweep
from epigui.core.monitoring.spec import Monitor, Rt
from epigui.core.places.spec import Places
from epigui.core.project.kinds import RESULT_KINDS, data_of, kind_of
from epigui.core.replication.spec import Replication
from epigui.core.solvers.spec import SimulationResult
from epigui.core.study.result import Study
from epigui.report.automatic_names import scenario_title
from epigui.report.blocks import Document, Paragraph
from epigui.report.results.analysis import describe_analysis
from epigui.report.results.any_fit import describe_fit
from epigui.report.results.backtest import describe_backtest
from epigui.report.results.comparison import describe_comparison
from epigui.report.results.data import describe_data
from epigui.report.results.description import describe_description
from epigui.report.results.forecast import describe_forecast
from epigui.report.results.forecast_titles import forecaster_title
from epigui.report.results.interpretation import interpretation
from epigui.report.results.monitor import describe_monitor, describe_rt
from epigui.report.results.places import describe_places
from epigui.report.results.places_words import places_title
from epigui.report.results.replications.describing import describe_replication
from epigui.report.results.scenarios import describe_scenarios
from epigui.report.results.simulation import describe_simulation
from epigui.report.results.study import describe_study
from epigui.report.results.supplement import supplemented
from epigui.report.results.sweep import describe_sweep

_DESCRIBERS: dict[type, Callable[[Any], Document]] = {
    SimulationResult: describe_simulation,
    FitResult: describe_fit,
    Dataset: describe_data,
    Comparison: describe_comparison,
    Analysis: describe_analysis,
    Sweep: describe_sweep,
    Study: describe_study,
    Monitor: describe_monitor,
    Rt: describe_rt,
    Forecast: describe_forecast,
    Backtest: describe_backtest,
    Scenarios: describe_scenarios,
    Description: describe_description,
    Places: describe_places,
    Replication: describe_replication,
}


_described: "WeakKeyDictionary[object, dict[str, Document]]" = WeakKeyDictionary()


def _complete(result: object) -> Document:
    document, lead = _DESCRIBERS[type(result)](result), interpretation(result)
    blocks = supplemented(result, document.blocks)
    if lead:
        blocks.insert(0, Paragraph(lead))
    return replace(document, blocks=tuple(blocks))


def document_of(result: object) -> Document:
    """Remembered, so that a preview draws each figure only once."""
    kind_of(result)
    by_language, language = _described.setdefault(result, {}), current().code
    if language not in by_language:
        by_language[language] = _complete(result)
    return by_language[language]


def name_of(result: Any) -> str:
    """A short name to keep it under."""
    spec, data = getattr(result, "spec", None), data_of(result)
    match result:
        case Replication():
            return result.title
        case Places():
            return places_title(result)
        case FitResult(spec=FitSpec(guidance=Guidance(knowledge=knowledge))):
            parts = [result.spec.method_title, result.spec.model.title]
            if knowledge.title not in result.spec.data.title:
                parts.append(knowledge.title)
        case FitResult():
            parts = [result.spec.model.title, result.spec.method_title]
        case Forecast():
            parts = [forecaster_title(result.spec.forecaster)]
            if result.what_if:
                parts.append(tr("What if"))
        case Study():
            parts = [tr(result.spec.name)]
        case Scenarios():
            parts = list(map(scenario_title, result.spec.scenarios))
        case _:
            model = getattr(getattr(spec, "simulation", spec), "model", None)
            parts = [model.title] if model else []
    if data:
        parts.append(data.title)
    about = listing(parts, 4 if isinstance(result, FitResult) else 3)
    return f"{tr(RESULT_KINDS[kind_of(result)].title)}: {about}"
