"""A table for pasting: as HTML, which Word makes a table of, and as text with tabs."""

import re
from html import escape

from epigui.core.base.direction import isolated, undirected, with_marks
from epigui.core.base.language import current
from epigui.report.blocks import Table
from epigui.report.composition import cell_texts
from epigui.report.writers.csv_writer import inert
from epigui.report.writers.decimals import pads, text_width

_DIGIT = 7.4  # In pixels, in Word's usual type.


def _safe(text: str) -> str:
    """Spreadsheets accept these too. A negative number is no formula."""
    return text if re.fullmatch(r"-[\d.,]+(e[-+]\d+)?%?", text) else inert(text)


def _indent(pad: str | None) -> str:
    return f"padding-right:{8 + _DIGIT * text_width(pad):.1f}px;" if pad else ""


def table_html(table: Table) -> str:
    is_rtl, rows = current().is_right_to_left, []
    padding = pads(table)
    for place, line in enumerate(cell_texts(table)):
        tag = "td" if place else "th"
        rule = "border-bottom:1px solid black;" if place in (0, len(table.rows)) else ""
        if place == 0:
            rule += "border-top:1px solid black;"
        cells = (
            f'<{tag} align="{"right" if is_rtl or i in table.numeric else "left"}" '
            f'style="padding:2px 8px;{_indent(padding[place][i])}{rule}">'
            f"{escape(with_marks(isolated(_safe(text)) if is_rtl else _safe(text)))}</{tag}>"
            for i, text in enumerate(line)
        )
        rows.append(f"<tr>{''.join(cells)}</tr>")
    way = "rtl" if is_rtl else "ltr"
    title, note = (escape(with_marks(_safe(text))) for text in (table.title, table.note))
    return (
        f'<meta charset="utf-8"><p dir="{way}"><b>{title}</b></p>'
        f'<table dir="{way}" style="border-collapse:collapse">{"".join(rows)}</table>'
        + (f'<p dir="{way}"><small>{note}</small></p>' if note else "")
    )


def table_with_tabs(table: Table) -> str:
    def cell(text: str) -> str:
        # A leading quotation mark would be taken off, and bare what follows it.
        return _safe(" ".join(undirected(text).split())).replace('"', "”")

    return "".join("\t".join(map(cell, line)) + "\n" for line in cell_texts(table))
