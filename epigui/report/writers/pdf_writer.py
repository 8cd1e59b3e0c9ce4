"""A report as PDF, or as pictures of its pages, set by Typst.

The template gets all text as JSON data, so none of it is ever read as markup.
"""

import json
from dataclasses import asdict, replace
from functools import cache
from typing import Any

import typst

from epigui.core.base.direction import isolated
from epigui.core.base.language import current
from epigui.core.base.locations import RESOURCES
from epigui.core.base.progress import Progress
from epigui.core.models.model import Model
from epigui.report.blocks import Figure, Table
from epigui.report.composition import Items, Piece, Report, Text, printable
from epigui.report.diagram import diagram_svg
from epigui.report.equations import typeset
from epigui.report.selection import apart
from epigui.report.writers import fonts
from epigui.report.writers.drawings import drawings
from epigui.report.writers.paging import breakable, fitted
from epigui.version import __version__


def _words(text: str) -> str:
    return breakable(printable(text))


def _table(table: Table) -> dict[str, Any]:
    parts = [
        asdict(replace(p, header=[*map(_cell, p.header)], rows=[[*map(_cell, r)] for r in p.rows]))
        for p in fitted(table)
    ]
    return {"kind": "table", "parts": parts, "note": _words(table.note)}


def _cell(text: str) -> str:
    return isolated(breakable(text)) if current().is_right_to_left else breakable(text)


def _piece(piece: Piece, pictures: dict[Figure, bytes], is_greyscale: bool) -> dict[str, Any]:
    match piece:
        case Text(text, style):
            return {"kind": style, "text": _words(text), "rtl": piece.is_right_to_left}
        case Items(title, texts, are_warnings):
            kind = "warnings" if are_warnings else "items"
            return {"kind": kind, "title": title, "texts": [*map(_words, texts)]}
        case Model():
            lines = [[asdict(term) for term in line] for line in typeset(piece)]
            diagram = diagram_svg(piece, is_greyscale=is_greyscale)
            return {"kind": "model", "svg": printable(diagram), "equations": lines}
    caption = {"label": piece.label, "caption": _words(apart(piece.title))}
    if isinstance(piece.block, Table):
        return caption | _table(piece.block)
    return caption | {"kind": "figure", "svg": printable(pictures[piece.block].decode())}


@cache
def _fonts(needs_system: bool) -> typst.Fonts:
    return typst.Fonts(needs_system, True, [str(folder) for folder in fonts.FOLDERS])


def _set(template: bytes, content: object, letters: str, **options: Any) -> Any:
    return typst.compile(
        template,
        font_paths=_fonts(bool(fonts.unknown_letters(letters))),
        sys_inputs={"content": json.dumps(content)},
        **options,
    )


def _pages(report: Report, progress: Progress, **options: Any) -> Any:
    pictures = drawings(report, "svg", progress)
    content = {
        "title": _words(report.title),
        "author": _words(report.author),
        "language": report.language.code,
        "rtl": report.language.is_right_to_left,
        "footer": f"EpiGUI {__version__}",
        "pieces": [_piece(piece, pictures, report.is_greyscale) for piece in report.pieces],
        "grey": report.is_greyscale,
    }
    template = (RESOURCES / "report.typ").read_bytes()
    return _set(template, content, "".join(report.texts()), **options)


def report_bytes(report: Report, progress: Progress) -> bytes:
    return bytes(_pages(report, progress, format="pdf"))


def page_pictures(report: Report, progress: Progress, ppi: float) -> list[bytes]:
    pages = _pages(report, progress, format="png", ppi=ppi)
    return pages if isinstance(pages, list) else [pages]


def picture_of(svg: str) -> bytes:
    """As PNG."""
    template = (
        b"#set page(width: auto, height: auto, margin: 0pt)\n"
        b'#image(bytes(json(bytes(sys.inputs.content))), format: "svg")'
    )
    return bytes(_set(template, printable(svg), svg, format="png", ppi=300))
