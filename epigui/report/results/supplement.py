"""What a published result needs beyond what the window shows: its model, method and provenance."""

from collections.abc import Iterable
from dataclasses import replace

from epigui.core.base.messages import number, tr
from epigui.core.description.spec import Description
from epigui.core.estimators.spec import Comparison
from epigui.core.forecasting.spec import Backtest, Forecast
from epigui.core.laboratory.spec import Analysis, Scenarios, Sweep
from epigui.core.models.library import load_model
from epigui.core.models.model import Model
from epigui.core.monitoring.spec import Monitor
from epigui.core.solvers.methods import DETERMINISTIC
from epigui.core.solvers.spec import SimulationSpec
from epigui.core.study.result import Study
from epigui.report.blocks import Block, ModelSketch, Notices, Paragraph, Table
from epigui.report.results.any_fit import main_table, method_text
from epigui.report.results.data import data_notices
from epigui.report.results.forecast_titles import forecaster_summary, forecaster_title
from epigui.report.results.groups import group_blocks
from epigui.report.results.simulation import solver_sentence


def _method(*sentences: str) -> Paragraph:
    return Paragraph(" ".join(sentences), tr("Method"))


def _sketches(models: Iterable[Model]) -> list[Block]:
    return [
        block
        for model in dict.fromkeys(models)
        for block in (
            ModelSketch(model, tr("Model: {name}").format(name=model.title)),
            *group_blocks(model),
        )
    ]


def _sweep(result: Sweep) -> list[Block]:
    text, label = (
        tr("{name} took {count} values from {low} to {high}."),
        result.spec.simulation.model.label,
    )
    ranges = (
        text.format(name=label(a.name), count=a.count, low=number(a.low), high=number(a.high))
        for a in result.spec.axes
    )
    return [_method(*ranges, _deterministic(result.spec.simulation))]


def _deterministic(spec: SimulationSpec) -> str:
    is_fixed_step = spec.method in DETERMINISTIC
    return solver_sentence(spec.method if is_fixed_step else "ode", spec.step)


def _comparison(result: Comparison) -> list[Block]:
    blocks = _sketches(spec.model for spec in result.spec.fits)
    for i, one in enumerate(result.fits, start=1):
        if one.result:
            title, table = tr("Fit {number}").format(number=i), main_table(one.result)
            blocks.append(Paragraph(method_text(one.result), f"{title}: {one.title}"))
            blocks.append(replace(table, title=f"{title}: {table.title}"))
    return [*blocks, *data_notices(result.spec.fits[0].data)]


def _monitor(result: Monitor) -> list[Block]:
    rates = tr(
        "Each day's β, γ and μ were found from that day's changes in the counts, as a SIRD model "
        "would have them, and then averaged by wave."
    )
    divisor = (
        tr("Recoveries and deaths were divided by the same day's active cases.")
        if result.spec.same_day
        else tr("All were divided by the active cases of the day before.")
    )
    return [*_sketches([load_model("sird")]), _method(rates, divisor)]


def _forecast(result: Forecast) -> list[Block]:
    name, fit = result.spec.forecaster, result.spec.fit
    if name == "fit" and fit:
        return [
            main_table(fit),
            *_sketches([fit.spec.model]),
            Paragraph(method_text(fit), tr("The fitted model")),
        ]
    about = Paragraph(forecaster_summary(name), forecaster_title(name))
    return [about, *_sketches([load_model("sird")] if result.r0 is not None else [])]


def _study(result: Study) -> list[Block]:
    spec = result.spec
    text = tr(
        "In each of {cells} cells, {replicates} series were simulated and every estimator was "
        "fitted to the same series. The overall RMSE is the root of the mean squared error of the "
        "estimated quantities."
    ).format(cells=len(spec.cells), replicates=f"{spec.replicates:,}")
    return [*_sketches([spec.model]), _method(text)]


def _description(result: Description) -> list[Block]:
    waves = (
        tr("The waves were found automatically.")
        if result.spec.waves is None
        else tr("The starts of the waves were given.")
    )
    tests = tr(
        "Normality was tested by the Shapiro–Wilk test, and dispersion against that of Poisson "
        "counts. Distributions were fitted by maximum likelihood and ranked by AIC."
    )
    return [_method(waves, tests)]


def supplement(result: object) -> list[Block]:
    match result:
        case Analysis():
            spec = result.spec.simulation
            threshold = tr("R₀ is the spectral radius of the next-generation matrix.")
            warnings = Notices(result.run.warnings, tr("Warnings"), True)
            return [_method(_deterministic(spec), threshold), warnings]
        case Sweep():
            return _sweep(result)
        case Scenarios():
            specs = result.spec.scenarios.values()
            solvers = dict.fromkeys(map(_deterministic, specs))
            return [*_sketches(spec.model for spec in specs), _method(*solvers)]
        case Comparison():
            return _comparison(result)
        case Monitor():
            return _monitor(result)
        case Forecast():
            return _forecast(result)
        case Backtest():
            names = dict.fromkeys(score.forecaster for score in result.scores)
            rows = [(forecaster_title(name), forecaster_summary(name)) for name in names]
            return [Table(tr("Forecasters"), ("", ""), rows)]
        case Study():
            return _study(result)
        case Description():
            return _description(result)
    return []
