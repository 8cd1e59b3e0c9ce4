"""`epigui fit`."""

from argparse import Namespace

from epigui.cli.options import add_data_options, add_model_options, add_output_options, read_data
from epigui.cli.output import TerminalProgress, deliver
from epigui.cli.parsing import Parser, by_name, named_number, named_range
from epigui.core.data.times import parse_time
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.selection import check_roles
from epigui.core.estimators.spec import FitSpec
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.messages import tr
from epigui.core.models.library import load_model
from epigui.core.run import run
from epigui.core.solvers.methods import DETERMINISTIC as SOLVERS
from epigui.report.fit import describe_fit
from epigui.report.fit_sheets import fit_json
from epigui.report.writers.text_writer import document_text


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add_data_options(parser)
    add_model_options(parser)
    add(
        "--method",
        choices=METHODS,
        default="mle",
        help=tr("maximum likelihood (default) or least squares"),
    )
    add("--noise", choices=FAMILIES, help=tr("default: negbin for whole numbers, otherwise normal"))
    add(
        "--likelihood",
        choices=("trajectory",),
        help=tr("independent noise around the model's path"),
    )
    parser.add_repeated("--free", "NAME", str, tr("also estimate an initial value, rho or N"))
    parser.add_repeated(
        "--bound",
        "NAME=LOW:HIGH",
        named_range,
        tr("estimate within these bounds; one may be left out"),
    )
    parser.add_repeated(
        "--guess",
        "NAME=VALUE",
        named_number,
        tr("a starting value to try besides the automatic ones"),
    )
    add("--start", metavar="T", help=tr("the time of the initial state"))
    add(
        "--starts",
        type=int,
        default=FitSpec.starts,
        metavar="K",
        help=tr("the number of searches (default 6)"),
    )
    add("--solver", choices=SOLVERS, default="ode", help=tr("the solver (default ode)"))
    add_output_options(parser)


def execute(arguments: Namespace) -> None:
    model = load_model(arguments.model)
    check_roles(model, [role for role, _ in arguments.column])
    data = read_data(arguments)
    spec = FitSpec(
        model,
        data,
        method=arguments.method,
        noise=arguments.noise,
        fixed=by_name(arguments.set),
        free=tuple(arguments.free),
        bounds=by_name(arguments.bound),
        guesses=by_name(arguments.guess),
        start=None if arguments.start is None else parse_time(arguments.start, data.calendar),
        solver=arguments.solver,
        step=arguments.step,
        starts=arguments.starts,
        seed=arguments.seed,
    )
    with TerminalProgress() as progress:
        result = run(spec, progress)
    document = describe_fit(result)
    deliver(arguments, document, lambda: document_text(document), fit_json(result))
