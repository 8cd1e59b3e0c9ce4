"""`epigui simulate`."""

from argparse import Namespace

from epigui.cli.options import add_model_options, add_output_options, add_time_unit
from epigui.cli.output import deliver
from epigui.cli.parsing import Parser, by_name
from epigui.core.messages import coded, tr
from epigui.core.models.library import load_model
from epigui.core.run import run
from epigui.core.solvers.methods import METHODS
from epigui.core.solvers.spec import SimulationSpec
from epigui.report.simulation import describe_simulation, key_figures, trajectory_sheet
from epigui.report.writers.csv_writer import csv_text


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("--until", type=float, required=True, metavar="T", help=tr("the length of the run"))
    add(
        "--every",
        type=float,
        default=1.0,
        metavar="DT",
        help=tr("the time between rows (default 1)"),
    )
    add("--method", choices=METHODS, default="ode", help=tr("the solver (default ode)"))
    add_model_options(parser)
    add_time_unit(parser)
    add_output_options(parser)


def execute(arguments: Namespace) -> None:
    spec = SimulationSpec(
        load_model(arguments.model),
        arguments.until,
        by_name(arguments.set),
        arguments.every,
        arguments.method,
        arguments.step,
        arguments.time_unit or "day",
        arguments.seed,
    )
    result = run(spec)
    sheet = trajectory_sheet(result)
    json = {
        "model": spec.model.name,
        "values": result.values,
        "summary": {figure.name: figure.value for figure in key_figures(result)},
        "trajectory": sheet.columns,
        "warnings": coded(result.warnings),
        "notes": coded(result.notes),
    }
    deliver(arguments, describe_simulation(result), lambda: csv_text(sheet), json)
