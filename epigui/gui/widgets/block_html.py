"""A result's words and tables in the HTML that Qt draws."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape

from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication

from epigui.core.base.direction import isolated
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.basic import html_direction
from epigui.report.blocks import Block, Figure, ModelSketch, Notices, Paragraph, Table, shown
from epigui.report.equations import equations_html
from epigui.report.glossary import term

_SHORT_NAME = 20
_AROUND_CELL = 10


def _is_unbroken(table: Table, column: int, text: str) -> bool:
    """A number or a short name stays on one line."""
    return column in table.numeric or len(text) <= _SHORT_NAME


def least_widths(table: Table, metrics: QFontMetrics) -> list[int]:
    """Of each column, if no word and no number is to be broken."""
    widths = []
    for i, title in enumerate(table.columns):
        pieces = set(title.split())
        for text in (shown(line[i]) for line in table.rows):
            pieces.update([text] if _is_unbroken(table, i, text) else [*text.split(), "n" * 14])
        longest = sorted(pieces, key=len)[-6:]
        widths.append(max(map(metrics.horizontalAdvance, longest), default=0) + _AROUND_CELL)
    return widths


def _naming_columns(table: Table) -> int:
    """How many of the first columns it takes to tell the rows apart."""
    for count in range(1, len(table.columns)):
        if len({tuple(map(shown, line[:count])) for line in table.rows}) == len(table.rows):
            return count
    return 1


def column_groups(table: Table, widths: Sequence[int], room: int) -> list[list[int]]:
    """A table that is too wide goes on below itself, with its rows named again."""
    if sum(widths) <= room:
        return [list(range(len(widths)))]
    names = list(range(_naming_columns(table)))
    groups = [names.copy()]
    for i in range(len(names), len(widths)):
        if groups[-1] != names and sum(widths[j] for j in (*groups[-1], i)) > room:
            groups.append(names.copy())
        groups[-1].append(i)
    return groups


def _cell_text(text: str, is_explained: bool) -> str:
    shown_text = escape(isolated(text) if QApplication.isRightToLeft() else text)
    meaning = term(text) if is_explained else ""
    return f'<span title="{escape(meaning)}">{shown_text}</span>' if meaning else shown_text


def _columns(table: Table, chosen: Sequence[int], theme: Theme) -> str:
    # Qt lays tables out from the left in every language, so the columns are turned round here.
    is_rtl = QApplication.isRightToLeft()

    def cells(values: list[str], is_header: bool) -> str:
        style = f"border-bottom:1px solid {theme['border']};" + (
            f"color:{theme['muted']};" if is_header else ""
        )
        is_whole = [
            not is_header and _is_unbroken(table, i, value) for i, value in enumerate(values)
        ]
        return "".join(
            f'<td style="{style}{"white-space:nowrap" * is_whole[i]}">'
            f'<p dir="ltr" align="{"right" if is_rtl or i in table.numeric else "left"}">'
            f"{_cell_text(values[i], is_header or i == 0)}</p></td>"
            for i in chosen[:: -1 if is_rtl else 1]
        )

    rows = [
        cells(list(table.columns), True),
        *(cells([*map(shown, values)], False) for values in table.rows),
    ]
    return (
        '<table dir="ltr" width="99%" cellpadding="4" style="border-collapse:collapse">'
        + "".join(f"<tr>{text}</tr>" for text in rows)
        + "</table>"
    )


def _table(table: Table, groups: Sequence[Sequence[int]], theme: Theme) -> str:
    first, *later = groups or [range(len(table.columns))]
    parts = [_columns(table, first, theme)]
    for group in later:  # Without the rows that have nothing more to say.
        rows = [row for row in table.rows if any(row[i] != "" for i in group if i not in first)]
        parts.append(_columns(replace(table, rows=rows), group, theme))
    note = _paragraph(table.note, f"color:{theme['muted']}; margin-top:4px") if table.note else ""
    return '<p style="font-size:4pt; margin:0">&nbsp;</p>'.join(parts) + note


def _paragraph(text: str, style: str) -> str:
    return f'<p dir="{html_direction()}" style="{style}">{escape(text)}</p>'


def block_html(block: Block, theme: Theme, groups: Sequence[Sequence[int]] = ()) -> str:
    """`groups` are a table's `column_groups`."""
    if isinstance(block, Figure) or (isinstance(block, Notices) and not block.messages):
        return ""
    title = _paragraph(block.title, "font-weight:600; margin-top:14px; margin-bottom:4px")
    if isinstance(block, Paragraph):
        style = "margin-top:0" if block.title else "font-size:large; margin-bottom:8px"
        return title * bool(block.title) + _paragraph(block.text, style)
    if isinstance(block, ModelSketch):
        return title + equations_html(block.model, theme["text"])
    if isinstance(block, Table):
        return title + _table(block, groups, theme)
    texts = [message.text for message in block.messages]
    if not block.are_warnings:
        return title + "".join(
            _paragraph(text, "margin-top:0; margin-bottom:4px") for text in texts
        )
    rows = "".join(
        f'<tr><td bgcolor="{theme["warning"]}">{_paragraph(f"⚠ {text}", "")}</td></tr>'
        for text in texts
    )
    return f'<table width="100%" cellpadding="8" cellspacing="3">{rows}</table>'
