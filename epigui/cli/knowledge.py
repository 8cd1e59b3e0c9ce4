"""The options that say what is known about the disease."""

from argparse import Namespace

from epigui.cli.parsing import Parser, by_name, number, pair
from epigui.core.base.messages import tr
from epigui.core.diseases.knowledge import Knowledge, Known, known_value
from epigui.core.diseases.library import built_in_diseases, knowledge_of
from epigui.core.forecasting.spec import HEMISPHERES
from epigui.core.outbreak.outbreak import Outbreak


def _named_value(text: str) -> tuple[str, Known]:
    name, value = pair(text)
    mean, colon, sd = value.partition(":")
    return name, known_value(name, number(mean), number(sd) if colon else None)


def add_knowledge_options(parser: Parser) -> None:
    parser.add_argument(
        "--disease",
        metavar="NAME|FILE",
        help=tr("{names}, or a disease file").format(names=", ".join(built_in_diseases())),
    )
    parser.add_repeated(
        "--know",
        "NAME=MEAN[:SD]",
        _named_value,
        tr(
            "what is known, with its uncertainty: latent, infectious, stages, rho, fatality, "
            "delay.SERIES or spread.SERIES"
        ),
    )
    parser.add_argument(
        "--hemisphere",
        choices=HEMISPHERES,
        help=tr("for the seasons of a forecast, where the place does not tell"),
    )


def given_knowledge(arguments: Namespace, before: Knowledge | None = None) -> Knowledge | None:
    return knowledge_of(arguments.disease, by_name(arguments.know), before)


def knowledge_for_outbreak(arguments: Namespace) -> Knowledge | None:
    """After `read_data`: the options on top of the project's outbreak, which then keeps them."""
    outbreak: Outbreak = arguments.outbreak_read
    knowledge = given_knowledge(arguments, outbreak.knowledge)
    arguments.outbreak_read = outbreak.knowing(knowledge=knowledge)
    return knowledge
