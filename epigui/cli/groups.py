"""The options that split a model into groups."""

from argparse import Namespace
from pathlib import Path

from epigui.cli.parsing import Parser
from epigui.core.base.messages import tr
from epigui.core.data.dataset import Dataset
from epigui.core.data.group_choice import chosen_groups, groups_for_counts
from epigui.core.groups.groups import Groups


def add_group_options(parser: Parser) -> None:
    add, one_of = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    one_of(
        "--groups",
        type=Path,
        metavar="FILE",
        help=tr("split the model by a table: group, population, and the contacts with each group"),
    )
    one_of("--ages", metavar="COUNTRY", help=tr("split the model by age, with its contacts"))
    add(
        "--age-breaks",
        metavar="5,18,40,65",
        help=tr("the ages at which groups begin (default: every five years, up to 75)"),
    )
    add(
        "--contacts-as-given",
        action="store_true",
        help=tr("do not make the contacts reciprocal"),
    )
    add("--r0", type=float, metavar="R", help=tr("set transmission so that R0 is this"))


def groups_of(arguments: Namespace, data: Dataset | None = None) -> Groups | None:
    given = arguments.groups, arguments.ages, arguments.age_breaks, arguments.contacts_as_given
    return groups_for_counts(data, *given) if data else chosen_groups(*given)
