"""A document's tables and paragraphs as plain text, for a terminal."""

import textwrap

from epigui.core.base.direction import undirected
from epigui.report.blocks import Document, Paragraph, Table, shown
from epigui.report.writers.decimals import pads

_WIDTH = 100


def table_text(table: Table) -> str:
    rows = [[undirected(shown(value)) for value in row] for row in (table.columns, *table.rows)]
    for row, padding in zip(rows, pads(table), strict=True):
        row[:] = [cell + " " * len(pad or "") for cell, pad in zip(row, padding, strict=True)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(
            cell.rjust(width) if i in table.numeric else cell.ljust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]
    return "\n".join([table.title, *lines, *textwrap.wrap(table.note, _WIDTH)])


def document_text(document: Document) -> str:
    parts = [document.title]
    for block in document.blocks:
        if isinstance(block, Table):
            parts.append(table_text(block))
        elif isinstance(block, Paragraph):
            parts.append(textwrap.fill(block.text, _WIDTH))
    return undirected("\n\n".join(parts)) + "\n"
