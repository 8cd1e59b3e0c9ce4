"""`epigui fit`."""

from argparse import Namespace
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path

from epigui.cli.each import add_each_options, is_for_each, run_for_each
from epigui.cli.groups import add_group_options, groups_of
from epigui.cli.knowledge import add_knowledge_options, given_knowledge, knowledge_for_outbreak
from epigui.cli.options import add_data_options, add_model_options, add_output_options, read_data
from epigui.cli.output import TerminalProgress, deliver
from epigui.cli.parsing import Parser, by_name, named_number, named_range, pair, words_of
from epigui.core.base.messages import InputError, tr
from epigui.core.data.dataset import Dataset
from epigui.core.data.request import IMPORTED
from epigui.core.data.times import parse_time, parse_times
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.estimators.fixed_r0 import with_r0
from epigui.core.estimators.guided.options import parse_survey, usual_model
from epigui.core.estimators.methods import INTERVALS, METHODS
from epigui.core.estimators.priors import Prior
from epigui.core.estimators.selection import check_roles
from epigui.core.estimators.spec import ComparisonSpec, FitSpec, Guidance
from epigui.core.groups.groups import EACH, in_group
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.likelihoods.kinds import LIKELIHOODS
from epigui.core.models.library import load_model
from epigui.core.models.model import Model
from epigui.core.models.splitting import with_groups
from epigui.core.project.formats import open_chains, save_chains
from epigui.core.run import run
from epigui.core.solvers.methods import DETERMINISTIC as SOLVERS
from epigui.report.results.any_fit import json_of
from epigui.report.results.comparison import comparison_json
from epigui.report.writers.text_writer import document_text


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add_data_options(parser)
    add_each_options(parser)
    add_model_options(parser)
    parser.set_defaults(model=None)  # It follows from what is known.
    add_group_options(parser)
    parser.add_repeated("--by-group", "NAME", str, tr("estimate this for each group"))
    add_knowledge_options(parser)
    add("--guided", action="store_true", help=tr("a guided fit, with what the project knows"))
    add("--constant", action="store_true", help=tr("guided: transmission does not change"))
    add("--no-weekdays", action="store_true", help=tr("guided: no weekday pattern"))
    add(
        "--as-reported",
        action="store_true",
        help=tr("guided: leave batches, backlogs and revisions as they are"),
    )
    parser.add_repeated("--only", "SERIES", str, tr("guided: fit only these series"))
    add("--survey", metavar="T=POSITIVE/TESTED", help=tr("guided: a survey of antibodies"))
    add("--method", choices=METHODS, default="mle", help=tr("the estimator (default mle)"))
    add("--noise", choices=FAMILIES, help=tr("default: negbin for whole numbers, otherwise normal"))
    add("--likelihood", choices=LIKELIHOODS, help=tr("default: trajectory, or kalman for ekf"))
    parser.add_repeated(
        "--changes",
        "NAME=auto|T,T",
        pair,
        tr("let a parameter change at these times, or at times chosen by BIC"),
    )
    parser.add_repeated("--vary", "NAME", str, tr("let a parameter follow a random walk"))
    parser.add_repeated(
        "--prior",
        "'NAME=DISTRIBUTION(A,B)'",
        pair,
        tr("such as beta=normal(2,1) or 1/k=exponential(5)"),
    )
    add("--chains", type=int, default=FitSpec.chains, metavar="C", help=tr("for mcmc (default 4)"))
    add("--draws", type=int, metavar="D", help=tr("kept draws per chain (default 1000)"))
    add(
        "--state",
        type=Path,
        metavar="FILE",
        help=tr("keep the chains in this file, and continue them if it exists"),
    )
    add("--particles", type=int, metavar="P", help=tr("default: chosen by their scatter"))
    add("--intervals", choices=INTERVALS, default="wald", help=tr("for mle and ls (default wald)"))
    add(
        "--replicates",
        type=int,
        default=FitSpec.replicates,
        help=tr("of the bootstrap (default 200)"),
    )
    parser.add_repeated(
        "--compare",
        "'OPTIONS'",
        str,
        tr("also fit with these options changed; write --compare='--model seir'"),
    )
    parser.add_repeated(
        "--free",
        "NAME",
        str,
        tr("also estimate an initial value, N, rho, or a series' own rho_SERIES or k_SERIES"),
    )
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


def model_of(
    arguments: Namespace, knowledge: Knowledge | None = None, data: Dataset | None = None
) -> Model:
    model = load_model(arguments.model or usual_model(knowledge))
    return with_groups(model, groups_of(arguments, data))


def _guidance(arguments: Namespace, data: Dataset, known: Knowledge | None) -> Guidance | None:
    """`known` is the outbreak's own, to which the options add."""
    choices = arguments.constant, arguments.no_weekdays, arguments.as_reported, arguments.survey
    if not any((arguments.disease, arguments.know, arguments.guided, arguments.only, *choices)):
        return None
    return Guidance(
        given_knowledge(arguments, known) or Knowledge(),
        arguments.constant,
        not arguments.no_weekdays,
        arguments.as_reported,
        parse_survey(arguments.survey, data.calendar) if arguments.survey else None,
        tuple(arguments.only),
    )


def spec_of(arguments: Namespace, data: Dataset, known: Knowledge | None = None) -> FitSpec:
    guidance = _guidance(arguments, data, known)
    spec = FitSpec(
        model_of(arguments, guidance.knowledge if guidance else None, data),
        data,
        method=arguments.method,
        noise=arguments.noise,
        fixed=by_name(arguments.set),
        free=(*arguments.free, *(in_group(name, EACH) for name in arguments.by_group)),
        bounds=by_name(arguments.bound),
        guesses=by_name(arguments.guess),
        start=None if arguments.start is None else parse_time(arguments.start, data.calendar),
        solver=arguments.solver,
        step=arguments.step,
        starts=arguments.starts,
        seed=arguments.seed,
        likelihood=arguments.likelihood,
        changes={
            n: parse_times(text, data.calendar) for n, text in by_name(arguments.changes).items()
        },
        vary=tuple(dict.fromkeys(arguments.vary)),
        intervals=arguments.intervals,
        replicates=arguments.replicates,
        priors=by_name(Prior.parse(*prior) for prior in arguments.prior),
        chains=arguments.chains,
        draws=arguments.draws,
        particles=arguments.particles,
        guidance=guidance,
    )
    return with_r0(spec, arguments.r0)


def _compare(arguments: Namespace, spec: FitSpec) -> None:
    parser = Parser(prog="epigui fit")
    configure(parser)
    variants = (parser.parse_args(words_of(text), copy(arguments)) for text in arguments.compare)
    with TerminalProgress() as progress:
        found = run(
            ComparisonSpec(
                (
                    spec,
                    *(spec_of(v, spec.data, arguments.outbreak_read.knowledge) for v in variants),
                )
            ),
            progress,
        )
    deliver(arguments, found, document_text, comparison_json(found))


def execute(arguments: Namespace) -> None:
    knowledge = given_knowledge(arguments)
    model = model_of(arguments, knowledge)
    if knowledge is None and not arguments.guided:  # A guided fit can add series of its own.
        check_roles(model, [role for role, _ in arguments.column if role != IMPORTED])
    if is_for_each(arguments):
        if arguments.compare or arguments.state:
            raise InputError("usage", "--compare and --state are for one place, not for --each.")
        run_for_each(arguments, partial(spec_of, arguments), document_text, model)
        return
    data = read_data(arguments, model)
    spec = spec_of(arguments, data, knowledge_for_outbreak(arguments))
    if spec.guidance and arguments.state:
        raise InputError("cannot_continue", "A guided fit keeps no chains. Ask for more draws.")
    if arguments.compare:
        _compare(arguments, spec)
        return
    if arguments.state and arguments.state.exists():
        spec = replace(spec, resume=open_chains(arguments.state))
    with TerminalProgress() as progress:
        result = run(spec, progress)
    writes = []
    if arguments.state and result.posterior:
        writes.append(partial(save_chains, result.posterior, arguments.state))
    deliver(arguments, result, document_text, json_of(result), writes)
