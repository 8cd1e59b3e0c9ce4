"""An exhibit is the counterpart of one of a paper's tables or figures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from epigui.core.base.messages import titled, tr
from epigui.core.replication.papers import AUTHORS, paper_named
from epigui.core.replication.spec import Counterpart, Replication
from epigui.report.blocks import Figure, Table, Value

OURS = "EpiGUI"


@dataclass(frozen=True, eq=False)
class PaperExhibit:
    key: str  # As lessons name it.
    name: str  # Short, to choose it by.
    block: Table | Figure
    remark: str  # Why the printed values differ; empty on other data.


@dataclass(frozen=True, eq=False)
class Findings:
    """All that one paper's describer has to say."""

    summary: str
    method: str
    exhibits: tuple[PaperExhibit, ...]


def table_label(number: object) -> str:
    return tr("Table {number}").format(number=number)


def figure_label(number: object) -> str:
    return tr("Figure {number}").format(number=number)


def exhibit(
    result: Replication,
    key: str,
    label: str,
    topic: str,
    block: Table | Figure,
    remark: str = "",
    is_of_data: bool = True,
) -> PaperExhibit:
    """`label` is the paper's own, as "Table 2" or "Table"; empty if it has no such thing."""
    caption, data = block.title, result.spec.data
    if label:
        is_numbered = label not in (tr("Table"), tr("Figure"))
        text = (
            tr("{caption} (after {authors}, {label})")
            if is_numbered
            else tr("{caption} (after {authors})")
        )
        caption = text.format(caption=caption, authors=tr(AUTHORS[result.spec.paper]), label=label)
    block = replace(block, title=titled(data.title, caption) if data and is_of_data else caption)
    name = titled(label, topic) if label else topic
    return PaperExhibit(key, name, block, remark if result.has_printed else "")


def as_printed(value: float | str | None) -> Value:
    """With all of the paper's digits."""
    return f"{value:,.12g}" if isinstance(value, float) else value or ""


def _value_of(counterpart: Counterpart) -> Value:
    return counterpart.value


def stacked_table(
    result: Replication,
    table: str,
    title: str,
    label_columns: tuple[str, ...],
    labels_of: Callable[[str], Sequence[str]],
    columns: Mapping[str, str],
    note: str = "",
    ours_as: Callable[[Counterpart], Value] = _value_of,
    printed_as: Callable[[float | str | None], Value] = as_printed,
) -> Table:
    """Each of our rows under the printed one. A dagger marks those that cover part of a period."""
    rows: list[list[Value]] = []
    has_printed = result.has_printed and table in paper_named(result.spec.paper).tables
    for row in result.row_names(table):
        labels = list(labels_of(row))
        printed = [result.printed(table, row, column) for column in columns]
        own = [result.counterpart(table, row, column) for column in columns]
        is_partial = any(one.is_partial and one.value is not None for one in own)
        if any(value is not None for value in printed):
            rows.append([*labels, tr("Printed"), *map(printed_as, printed)])
        if has_printed:
            labels.append(OURS)
        if is_partial:
            labels[-1] += " †"
        rows.append([*labels, *map(ours_as, own)])
    headers = (*label_columns, tr("Source")) if has_printed else label_columns
    numeric = tuple(range(len(headers), len(headers) + len(columns)))
    return Table(title, (*headers, *columns.values()), rows, note, numeric)
