"""What a published result needs beyond what the window shows: its model, method and provenance."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from epigui.core.base.messages import listing, number, titled, tr
from epigui.core.base.units import unit_text
from epigui.core.description.spec import Description
from epigui.core.estimators.spec import Comparison
from epigui.core.forecasting.spec import Forecast
from epigui.core.laboratory.spec import Analysis, Scenarios, Sweep
from epigui.core.models.library import load_model
from epigui.core.models.model import Model
from epigui.core.monitoring.spec import Monitor
from epigui.core.solvers.methods import DETERMINISTIC
from epigui.core.solvers.spec import SimulationResult, SimulationSpec
from epigui.core.study.result import Study
from epigui.core.study.spec import PROCESSES
from epigui.report.automatic_names import scenario_title
from epigui.report.blocks import Block, Exhibit, Paragraph
from epigui.report.results.any_fit import main_table, method_text
from epigui.report.results.data import data_notices
from epigui.report.results.groups import group_blocks, model_sketch
from epigui.report.results.method_sentences import data_sentence, fitted_data_sentence
from epigui.report.results.simulation import solver_sentence
from epigui.report.results.study_tables import estimator_title, noise_title


def _method(*sentences: str) -> Paragraph:
    return Paragraph(" ".join(sentences), tr("Method"))


def _sketches(models: Iterable[Model]) -> list[Block]:
    return [
        block
        for model in dict.fromkeys(models)
        for block in (
            model_sketch(model, is_detail=True),
            *group_blocks(model),
        )
    ]


def _simulated(spec: SimulationSpec) -> str:
    return tr("The {model} model was simulated from time 0 to {until} ({unit}).").format(
        model=spec.model.title, until=number(spec.until), unit=unit_text("time", spec.time_unit)
    )


def _sweep(result: Sweep) -> list[Block]:
    text, label = (
        tr("{name} took {count} values from {low} to {high}."),
        result.spec.simulation.model.label,
    )
    ranges = (
        text.format(name=label(a.name), count=a.count, low=number(a.low), high=number(a.high))
        for a in result.spec.axes
    )
    spec = result.spec.simulation
    return [_method(_simulated(spec), *ranges, _deterministic(spec))]


def _deterministic(spec: SimulationSpec) -> str:
    is_fixed_step = spec.method in DETERMINISTIC
    return solver_sentence(spec.method if is_fixed_step else "ode", spec.step)


def _comparison(result: Comparison) -> list[Block]:
    blocks, data = _sketches(spec.model for spec in result.spec.fits), result.spec.fits[0].data
    methods = []
    for i, one in enumerate(result.fits, start=1):
        if one.result:
            title, table = tr("Fit {number}").format(number=i), main_table(one.result)
            is_detail = not one.result.verdict.is_usable
            text = method_text(one.result)
            methods.append(Paragraph(text, f"{title}: {one.title}", is_detail=is_detail))
            blocks.append(
                replace(
                    table,
                    title=f"{title}: {table.title}",
                    key=f"fit-{i}",
                    caption=titled(title, table.caption),
                    is_detail=True,
                )
            )
    ranking = tr("Fits that score the same values were ranked by AIC, BIC or WAIC.")
    return [*blocks, _method(data_sentence(data), ranking), *methods, *data_notices(data)]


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
    return [
        *_sketches([load_model("sird")]),
        _method(data_sentence(result.spec.data), rates, divisor),
    ]


def _forecast(result: Forecast) -> list[Block]:
    name, fit = result.spec.forecaster, result.spec.fit
    if name == "fit" and fit:
        data = fitted_data_sentence(fit)
        table = replace(main_table(fit), key="fit")
        return [table, *_sketches([fit.spec.model]), _method(data, method_text(fit))]
    sketches = _sketches([load_model("sird")] if result.r0 is not None else [])
    return [*sketches, _method(data_sentence(result.spec.data))]


def _study(result: Study) -> list[Block]:
    spec = result.spec
    design = tr(
        "Series were simulated from the {model} model ({process}). The design crossed the "
        "scenarios ({scenarios}), the noise distributions ({noises}) and the sample sizes "
        "({lengths}), and compared these estimators: {estimators}."
    ).format(
        model=spec.model.title,
        process=tr(PROCESSES[spec.process]).lower(),
        scenarios=listing(map(scenario_title, spec.scenarios)),
        noises=listing(map(noise_title, spec.noises)),
        lengths=listing(spec.lengths),
        estimators=listing(estimator_title(one.name) for one in spec.estimators),
    )
    text = tr(
        "In each of {cells} cells, {replicates} series were simulated and every estimator was "
        "fitted to the same series. The overall RMSE is the root of the mean squared error of the "
        "estimated quantities."
    ).format(cells=len(spec.cells), replicates=f"{spec.replicates:,}")
    return [*_sketches([spec.model]), _method(design, text)]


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
    return [_method(data_sentence(result.spec.data), waves, tests)]


def _supplement(result: object) -> list[Block]:
    match result:
        case SimulationResult():
            return [_method(_simulated(result.spec))]
        case Analysis():
            spec = result.spec.simulation
            threshold = tr("R₀ is the spectral radius of the next-generation matrix.")
            return [_method(_simulated(spec), _deterministic(spec), threshold)]
        case Sweep():
            return _sweep(result)
        case Scenarios():
            specs = result.spec.scenarios.values()
            solvers = dict.fromkeys(map(_deterministic, specs))
            runs = dict.fromkeys(map(_simulated, specs))
            compared = tr("Each scenario was compared with the first.")
            return [*_sketches(spec.model for spec in specs), _method(*runs, *solvers, compared)]
        case Comparison():
            return _comparison(result)
        case Monitor():
            return _monitor(result)
        case Forecast():
            return _forecast(result)
        case Study():
            return _study(result)
        case Description():
            return _description(result)
    return []


def _is_method(block: Block) -> bool:
    return isinstance(block, Paragraph) and block.title == tr("Method")


def supplemented(result: object, blocks: Sequence[Block]) -> list[Block]:
    """It follows the last table or figure, and its method opens any that the result has."""
    extra = _supplement(result)
    if not extra:
        return list(blocks)
    end = max((i + 1 for i, b in enumerate(blocks) if isinstance(b, Exhibit)), default=len(blocks))
    texts = [b.text for b in (*extra, *blocks) if isinstance(b, Paragraph) and _is_method(b)]
    return [
        *(block for block in blocks[:end] if not _is_method(block)),
        *(_method(*texts) if _is_method(block) else block for block in extra),
        *(block for block in blocks[end:] if not _is_method(block)),
    ]
