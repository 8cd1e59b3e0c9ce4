"""`epigui forecast`."""

from argparse import Namespace
from dataclasses import replace
from functools import partial

from epigui.cli import fit
from epigui.cli.each import add_each_options, is_for_each, run_for_each, stacked_sheet
from epigui.cli.hub import add_hub_options, hub_writers
from epigui.cli.knowledge import add_knowledge_options, given_knowledge, knowledge_for_outbreak
from epigui.cli.measures import add_measure_options, capacity_of, has_measures, measures_of
from epigui.cli.options import (
    add_data_options,
    add_ledger_options,
    add_output_options,
    population,
    read_data,
)
from epigui.cli.output import TerminalProgress, deliver, first_sheet
from epigui.cli.parsing import Parser, whole_numbers, words_of
from epigui.core.base.messages import InputError, tr
from epigui.core.data.dataset import Dataset
from epigui.core.data.times import parse_time
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.forecasting.checks import check_measures
from epigui.core.forecasting.elsewhere import elsewhere_of
from epigui.core.forecasting.forecasters import FORECASTERS
from epigui.core.forecasting.spec import DESIGNS, Elsewhere, ForecastSettings, ForecastSpec
from epigui.core.monitoring.disease import period_in_use
from epigui.core.monitoring.spec import USUAL_PERIOD
from epigui.core.places.spec import FitAndForecastSpec
from epigui.core.run import run
from epigui.report.results.forecast import forecast_json


def add_forecast_options(parser: Parser) -> None:
    add = parser.add_argument
    add_data_options(parser)
    add_each_options(parser)
    add("--horizon", type=int, metavar="H", help=tr("days ahead, or weeks with --weekly"))
    add("--weekly", action="store_true", help=tr("sum the days to weeks first"))
    add("--alone", action="store_true", help=tr("do not use the file's other places"))
    add_ledger_options(parser)
    add("--design", choices=DESIGNS, default="joint", help=tr("of the networks (default joint)"))
    add("--lags", type=int, metavar="L", help=tr("the observations that the mlp looks back"))
    add(
        "--layers",
        type=whole_numbers,
        default=ForecastSettings.layers,
        metavar="U,U",
        help=tr("the units of each hidden layer (default 16)"),
    )
    add_output_options(parser)


def settings_of(arguments: Namespace, knowledge: Knowledge | None) -> ForecastSettings:
    known = period_in_use(arguments.infectious_period, knowledge)
    period = USUAL_PERIOD if known is None else known
    network = arguments.design, arguments.lags, arguments.layers, arguments.seed
    return ForecastSettings(
        arguments.weekly, population(arguments), period, *network, arguments.hemisphere
    )


def other_places(arguments: Namespace, data: Dataset) -> Elsewhere | None:
    return None if arguments.alone else elsewhere_of(data)


def horizon_of(arguments: Namespace, usual_weeks: int) -> int:
    usual = usual_weeks * (1 if arguments.weekly else 7)
    return usual if arguments.horizon is None else int(arguments.horizon)


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("--forecaster", choices=[*FORECASTERS, "fit"], help=tr("default ensemble"))
    add("--fit", metavar="'OPTIONS'", help=tr("forecast from a fit; write --fit='--model seir'"))
    add("--origin", metavar="T", help=tr("forecast from this time, knowing nothing later"))
    add(
        "--threshold", type=float, default=1.0, help=tr("the active cases below which it has ended")
    )
    add_measure_options(parser)
    add_forecast_options(parser)
    add_knowledge_options(parser)
    add_hub_options(parser)


def fit_options(arguments: Namespace) -> Namespace:
    parser = Parser(prog="--fit")
    fit.configure(parser)
    shared = Namespace(
        seed=arguments.seed, set=arguments.set, disease=arguments.disease, know=arguments.know
    )
    return parser.parse_args(words_of(arguments.fit or ""), shared)


def _spec(
    arguments: Namespace, options: Namespace | None, data: Dataset, knowledge: Knowledge | None
) -> ForecastSpec | FitAndForecastSpec:
    """`options` are those of the fit to forecast from."""
    name = "fit" if options else arguments.forecaster or "ensemble"
    origin = None if arguments.origin is None else parse_time(arguments.origin, data.calendar)
    settings, horizon = settings_of(arguments, knowledge), horizon_of(arguments, 4)
    spec = ForecastSpec(
        data, horizon, name, settings, origin, arguments.threshold, knowledge=knowledge
    )
    measures, capacity = measures_of(arguments, data), capacity_of(arguments, data)
    spec = replace(spec, measures=measures, capacity=capacity)
    check_measures(spec)
    if options:
        return FitAndForecastSpec(fit.spec_of(options, data, knowledge), spec)
    return replace(spec, elsewhere=other_places(arguments, data))


def execute(arguments: Namespace) -> None:
    name = arguments.forecaster or (
        "ensemble" if arguments.fit is None and not has_measures(arguments) else "fit"
    )
    if arguments.fit is not None and name != "fit":
        raise InputError("usage", "--fit belongs to --forecaster fit.")
    options = fit_options(arguments) if name == "fit" else None
    model = fit.model_of(options, given_knowledge(options)) if options else None
    spec_of = partial(_spec, arguments, options)
    writers = hub_writers(arguments)
    if is_for_each(arguments):
        run_for_each(arguments, spec_of, stacked_sheet, model, writers)
        return
    data = read_data(arguments, model)
    spec = spec_of(data, knowledge_for_outbreak(arguments))
    with TerminalProgress() as progress:
        if isinstance(spec, FitAndForecastSpec):
            spec = replace(spec.forecast, fit=run(spec.fit, progress))
        result = run(spec, progress)
    writes = [partial(write, result) for write in writers]
    deliver(arguments, result, first_sheet, forecast_json(result), writes)
