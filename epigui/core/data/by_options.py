"""The columns of a source by which groups may be kept apart."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from epigui.core.base.messages import InputError
from epigui.core.data.assembly import count_layouts
from epigui.core.data.evidence import Ledger
from epigui.core.data.group_columns import labels_across
from epigui.core.data.kept_apart import MAX_LABELS, age_unit_column, row_labels
from epigui.core.data.layout import Layout
from epigui.core.data.request import BY_COLUMNS, DataRequest
from epigui.core.data.source import Source
from epigui.core.data.time_columns import date_columns
from epigui.core.data.vocabulary import describes_a_person, names_a_code, names_an_age


def by_options(
    source: Source, request: DataRequest, known: Sequence[Layout] = ()
) -> dict[str, list[str]]:
    """Each value that `by` may take, with the labels that it has in the chosen place.

    The `known` layouts of a reading under this request save working them out again.
    """
    found: dict[str, list[str]] = {}
    with suppress(InputError):  # The reading reports it.
        if not known or request.by == BY_COLUMNS:
            known = count_layouts(source, replace(request, by=None), Ledger())
        for layout in known:
            if labels := labels_across(layout):
                found.setdefault(BY_COLUMNS, labels)
            if not layout.places_across:
                found = _label_columns(layout) | found
    return found


def _label_columns(layout: Layout) -> dict[str, list[str]]:
    table = layout.table.take(layout.rows)
    others = [i for i in range(len(table.headers)) if i not in layout.not_labels]
    if layout.is_line_list:
        people = [i for i in others if describes_a_person(table.sense(i))]
        coded = [i for i in others if names_a_code(table.sense(i))]
        columns = {*people, *coded, *(i for i in others if i in table.textual)}
        columns -= {age_unit_column(table, index) for index in people}
    else:
        columns = set(layout.splitting)
        columns -= {*layout.counts, layout.kind_labels.index if layout.kind_labels else None}
    found = {}
    for index in sorted(columns):
        is_age = names_an_age(table.sense(index))
        count = len(table.distinct(index)[0])
        # Names and identifiers are no groups, and nor are dates of birth.
        if index in date_columns(table) or (count > len(table.rows) / 2 and not is_age):
            continue
        if is_age or count <= MAX_LABELS:
            labels = row_labels(table, index)[0]
            if 1 < len(labels) <= MAX_LABELS:
                found[table.headers[index]] = labels
    return found
