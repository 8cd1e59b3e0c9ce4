"""Which places a column holds, and which of them were asked for."""

from collections.abc import Sequence
from dataclasses import replace

from epigui.core.base.messages import InputError
from epigui.core.data.assembly import count_layouts
from epigui.core.data.evidence import Ledger
from epigui.core.data.places import SEVERAL, labels, matching_rows, spelling
from epigui.core.data.request import EVERY_PLACE, DataRequest
from epigui.core.data.source import Source
from epigui.core.data.table import unknown_column


def is_same_column(source: Source, first: str, second: str) -> bool:
    """A column can be named in other capitals, or by its number."""
    found = ((table.find(first), table.find(second)) for table in source.tables)
    return first == second or any(one is not None and one == other for one, other in found)


def places_in(source: Source, request: DataRequest, column: str) -> list[str]:
    """In the rows that the request picks by its other columns."""
    where = {h: name for h, name in request.where.items() if not is_same_column(source, h, column)}
    layouts = count_layouts(source, replace(request, where=where), Ledger())
    names: list[str] = []
    for layout in layouts:
        table, index = layout.table, layout.table.find(column)
        if index is None:
            names += layout.places_across
        elif index in layout.time_columns:
            raise InputError(
                "each_time", "“{column}” holds times, not places.", column=table.headers[index]
            )
        else:
            names += labels(table.take(matching_rows(table, where)), index)
    if not names and all(layout.table.find(column) is None for layout in layouts):
        raise unknown_column(column, *(layout.table for layout in layouts))
    if not names:
        raise InputError("no_places", "“{column}” names no place.", column=column)
    by_spelling: dict[str, str] = {}
    for name in names:
        by_spelling.setdefault(spelling(name), name)
    return list(by_spelling.values())


def chosen_places(known: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """In the order asked for, as the file spells them. An unknown name stays, to fail by itself."""
    if not wanted or EVERY_PLACE in wanted:
        return list(known)
    by_spelling, names = {spelling(name): name for name in known}, []
    for text in wanted:
        pieces = text.split(SEVERAL)
        while pieces:
            # A name may have a plus of its own, as "60+" does.
            joined = [SEVERAL.join(pieces[:count]) for count in range(len(pieces), 0, -1)]
            name = next((one for one in joined if spelling(one) in by_spelling), pieces[0])
            names.append(by_spelling.get(spelling(name), name.strip()))
            pieces = pieces[name.count(SEVERAL) + 1 :]
    if not any(names):
        raise InputError("no_place_chosen", "No place was chosen.")
    return list(dict.fromkeys(filter(None, names)))
