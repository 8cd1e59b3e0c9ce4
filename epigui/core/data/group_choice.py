"""From what a user asks for to the groups: a table of their own, or a country's ages."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from epigui.core.base.messages import InputError
from epigui.core.data.ages import age_groups, parse_breaks
from epigui.core.data.by_group import age_breaks_of
from epigui.core.data.dataset import Dataset
from epigui.core.data.group_tables import read_groups
from epigui.core.groups.groups import Groups


def chosen_groups(
    table: Any, country: str | None, breaks: str | Iterable[int] | None, as_given: bool = False
) -> Groups | None:
    if table is not None and country is not None:
        raise InputError("two_splits", "Give either a table of groups or a country's ages.")
    if country is None and breaks is not None:
        raise InputError("breaks_need_ages", "Age breaks need the country whose ages they split.")
    if country is not None:
        ages = (
            parse_breaks(breaks)
            if isinstance(breaks, str)
            else None
            if breaks is None
            else tuple(breaks)
        )
        return replace(age_groups(country, ages), as_given=as_given)
    return None if table is None else replace(read_groups(table), as_given=as_given)


def groups_for_counts(
    data: Dataset,
    table: Any,
    country: str | None,
    breaks: str | Iterable[int] | None,
    as_given: bool,
) -> Groups | None:
    """As `chosen_groups`; but without breaks, ages are split as the data's own bands are."""
    if country is not None and breaks is None:
        breaks = age_breaks_of(data)
    return chosen_groups(table, country, breaks, as_given)
