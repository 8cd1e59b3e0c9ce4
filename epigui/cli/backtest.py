"""`epigui backtest`."""

from argparse import Namespace
from dataclasses import replace
from functools import partial

from epigui.cli import fit
from epigui.cli.each import is_for_each, run_for_each
from epigui.cli.forecast import (
    add_forecast_options,
    fit_options,
    horizon_of,
    other_places,
    settings_of,
)
from epigui.cli.knowledge import add_knowledge_options, given_knowledge, knowledge_for_outbreak
from epigui.cli.options import add_waves, given_waves, read_data, waves_of
from epigui.cli.output import TerminalProgress, deliver
from epigui.cli.parsing import Parser
from epigui.core.base.messages import listing, tr
from epigui.core.data.dataset import Dataset
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.forecasting.forecasters import FORECASTERS
from epigui.core.forecasting.spec import FIT, BacktestSpec
from epigui.core.run import run
from epigui.report.results.backtest import backtest_json
from epigui.report.writers.text_writer import document_text


def configure(parser: Parser) -> None:
    text = tr("of {names} (default all)").format(names=listing([*FORECASTERS, FIT]))
    parser.add_repeated("--forecaster", "NAME", str, text)
    parser.add_argument(
        "--fit", metavar="'OPTIONS'", help=tr("score a fit too; write --fit='--model seir'")
    )
    add_forecast_options(parser)
    add_waves(parser)
    add_knowledge_options(parser)


def _spec(
    arguments: Namespace, options: Namespace | None, data: Dataset, knowledge: Knowledge | None
) -> BacktestSpec:
    """`options` are those of the fit to score."""
    names, settings = tuple(arguments.forecaster), settings_of(arguments, knowledge)
    waves = given_waves(arguments, data)
    spec = BacktestSpec(data, horizon_of(arguments, 2), names, settings, waves, knowledge=knowledge)
    fit_spec = fit.spec_of(options, data, knowledge) if options else None
    return replace(spec, fit=fit_spec, elsewhere=other_places(arguments, data))


def execute(arguments: Namespace) -> None:
    has_fit = arguments.fit is not None or FIT in arguments.forecaster
    options = fit_options(arguments) if has_fit else None
    model = fit.model_of(options, given_knowledge(options)) if options else None
    if is_for_each(arguments):
        run_for_each(arguments, partial(_spec, arguments, options), document_text, model)
        return
    data = read_data(arguments, model)
    spec = _spec(arguments, options, data, knowledge_for_outbreak(arguments))
    with TerminalProgress() as progress:
        result = run(replace(spec, waves=waves_of(arguments, data)), progress)
    deliver(arguments, result, document_text, backtest_json(result))
