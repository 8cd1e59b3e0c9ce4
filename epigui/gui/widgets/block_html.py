"""A result's words and tables in the HTML that Qt draws."""

from html import escape

from PySide6.QtWidgets import QApplication

from epigui.core.base.direction import isolated
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.basic import html_direction
from epigui.report.blocks import Block, Figure, ModelSketch, Notices, Paragraph, Table, shown
from epigui.report.equations import equations_html
from epigui.report.glossary import term

_SHORT_NAME = 20


def _cell_text(text: str, is_explained: bool) -> str:
    shown_text = escape(isolated(text) if QApplication.isRightToLeft() else text)
    meaning = term(text) if is_explained else ""
    return f'<span title="{escape(meaning)}">{shown_text}</span>' if meaning else shown_text


def _table(table: Table, theme: Theme) -> str:
    # Qt lays tables out from the left in every language, so the columns are turned round here.
    is_rtl = QApplication.isRightToLeft()

    def cells(values: list[str], is_header: bool) -> str:
        style = f"border-bottom:1px solid {theme['border']};" + (
            f"color:{theme['muted']};" if is_header else ""
        )
        # A short name on one line, or a wide table would squeeze it to a letter a line.
        is_whole = [
            not is_header and (i in table.numeric or len(value) <= _SHORT_NAME)
            for i, value in enumerate(values)
        ]
        return "".join(
            f'<td style="{style}{"white-space:nowrap" * is_whole[i]}">'
            f'<p dir="ltr" align="{"right" if is_rtl or i in table.numeric else "left"}">'
            f"{_cell_text(value, is_header or i == 0)}</p></td>"
            for i, value in list(enumerate(values))[:: -1 if is_rtl else 1]
        )

    rows = [
        cells(list(table.columns), True),
        *(cells([*map(shown, values)], False) for values in table.rows),
    ]
    note = _paragraph(table.note, f"color:{theme['muted']}; margin-top:4px")
    return (
        '<table dir="ltr" width="99%" cellpadding="4" style="border-collapse:collapse">'
        + "".join(f"<tr>{text}</tr>" for text in rows)
        + f"</table>{note if table.note else ''}"
    )


def _paragraph(text: str, style: str) -> str:
    return f'<p dir="{html_direction()}" style="{style}">{escape(text)}</p>'


def block_html(block: Block, theme: Theme) -> str:
    if isinstance(block, Figure) or (isinstance(block, Notices) and not block.messages):
        return ""
    title = _paragraph(block.title, "font-weight:600; margin-top:14px; margin-bottom:4px")
    if isinstance(block, Paragraph):
        style = "margin-top:0" if block.title else "font-size:large; margin-bottom:8px"
        return title * bool(block.title) + _paragraph(block.text, style)
    if isinstance(block, ModelSketch):
        return title + equations_html(block.model, theme["text"])
    if isinstance(block, Table):
        return title + _table(block, theme)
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
