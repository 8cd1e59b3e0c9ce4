"""The roles that a table's headers propose for its columns."""

from dataclasses import dataclass, replace

from epigui.core.data.cells import key
from epigui.core.data.layout import Layout
from epigui.core.data.lexicon import LOCAL
from epigui.core.data.list_columns import list_options, listed_columns
from epigui.core.data.request import (
    IMPORTED,
    STANDARD_COMPARTMENTS,
    ColumnChoice,
)
from epigui.core.data.table import DataTable
from epigui.core.data.vocabulary import (
    kind_of,
    meaning_of,
    names_a_count,
    names_a_rate,
    origin_of,
    role_in_file_name,
)
from epigui.core.models.series import STANDARD_FLOWS

UNEXPLAINED_WORD = _FLAG = 10.0  # Doubts.


@dataclass(frozen=True, eq=False)
class Proposal:
    layout: Layout
    choice: ColumnChoice
    doubt: float = 0.0
    is_named: bool = True  # Otherwise it is only the one column that there is.
    is_guess: bool = False  # And neither its header nor the file's name says what it counts.

    @property
    def index(self) -> int:
        return self.layout.table.index(self.choice.column)

    @property
    def kind(self) -> str | None:
        return kind_of(self.layout.table.sense(self.index))


def role_order(role: str) -> int:
    return [*STANDARD_FLOWS, IMPORTED, *STANDARD_COMPARTMENTS, role].index(role)


def column_options(layout: Layout) -> list[str]:
    """The columns that can be given a role."""
    table = layout.table
    if layout.is_line_list:
        return list_options(layout)
    offered = layout.counts if table.origins is not None else table.numeric
    return [table.headers[i] for i in offered if i not in (*layout.time_columns, layout.reported)]


def proposals(layout: Layout) -> list[Proposal]:
    """By headers alone: the standard roles, and the model's own series that one names exactly."""
    roles = {key(role): role for role in layout.request.own_series}
    options = column_options(layout) if roles else []
    own = [ColumnChoice(roles[key(header)], header) for header in options if key(header) in roles]
    taken = {choice.column for choice in own}
    standard = [one for one in _standard(layout) if one.choice.column not in taken]
    return standard + [Proposal(layout, choice) for choice in own]


def _standard(layout: Layout) -> list[Proposal]:
    if layout.is_line_list:
        return [Proposal(layout, choice) for choice in listed_columns(layout)]
    if layout.needs_a_place_across:
        return []
    origins = _by_origin(layout)
    if not origins:
        return named_columns(layout, layout.counts)
    found = named_columns(
        layout, [i for i in layout.counts if not origin_of(layout.table.sense(i))]
    )
    if LOCAL in origins:
        # Beside the two parts, only a column that is plainly all the cases is preferred.
        found = [p for p in found if p.is_named and (p.choice.role != "cases" or not p.doubt)]
        if all(one.choice.role != "cases" for one in found):
            found.append(Proposal(layout, ColumnChoice("cases", origins[LOCAL])))
    found = [replace(one, is_named=True) for one in found]
    return [*found, Proposal(layout, ColumnChoice(IMPORTED, origins[IMPORTED]))]


def _by_origin(layout: Layout) -> dict[str, str]:
    """The headers of the imported and any local cases, where the table has other cases too."""
    table = layout.table
    columns = sorted(layout.counts, key=lambda i: kind_of(table.sense(i)) != "total")
    found = {origin: table.headers[i] for i in columns if (origin := origin_of(table.sense(i)))}
    others = [table.sense(i) for i in columns if not origin_of(table.sense(i))]
    meanings = [meaning.role for sense in others if (meaning := meaning_of(sense))]
    has_cases = LOCAL in found or "cases" in meanings or (len(others) == 1 and not meanings)
    return found if IMPORTED in found and has_cases else {}


def named_columns(layout: Layout, counts: list[int]) -> list[Proposal]:
    table = layout.table
    if len(counts) == 1 and table.headers[counts[0]] == "I" and "incidence" in table.stem.lower():
        return [Proposal(layout, ColumnChoice("cases", "I", "new"))]
    named = {index: meaning for index in counts if (meaning := meaning_of(table.sense(index)))}
    flags = [index for index in counts if table.is_flag(index)]
    if len(flags) < len(counts):  # A state that is on or off is no number of people present.
        named = {i: m for i, m in named.items() if i not in flags or m.role in STANDARD_FLOWS}
    # "Daily active" that is ever negative is the change in that number.
    named = {
        i: m for i, m in named.items() if m.role in STANDARD_FLOWS or not _is_a_change(table, i)
    }
    # Beside plainly named columns, "diabetes prevalence" is not a compartment.
    least = min((meaning.doubt for meaning in named.values()), default=0)
    found = [
        Proposal(
            layout,
            ColumnChoice(meaning.role, table.headers[index]),
            UNEXPLAINED_WORD * meaning.doubt + _FLAG * (index in flags and len(named) > 1),
        )
        for index, meaning in named.items()
        if meaning.role in STANDARD_FLOWS or meaning.doubt == least
    ]
    unnamed = [index for index in counts if index not in named and index not in flags] or counts
    lone = [index for index in unnamed if names_a_count(table.sense(index))] or unnamed
    if len(lone) != 1 or lone[0] in named or not set(named) <= set(flags):
        return found
    header, role = table.headers[lone[0]], role_in_file_name(table.stem)
    if names_a_rate(header):
        role = role_in_file_name(header) or role
    is_guess = not (names_a_count(header) or (role and header == table.stem)) or bool(named)
    only = Proposal(layout, ColumnChoice(role or "cases", header), 0.0, bool(named), is_guess)
    return [only, *(one for one in found if one.choice.role != only.choice.role)]


def _is_a_change(table: DataTable, index: int) -> bool:
    return kind_of(table.sense(index)) == "new" and bool((table.lenient_numbers(index) < 0).any())
