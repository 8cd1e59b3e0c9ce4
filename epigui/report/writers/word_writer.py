"""A report as a Word document, with real tables, captions and equations."""

import io
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Cm, Inches, Pt, Twips

from epigui.core.base.direction import undirected
from epigui.core.base.progress import Progress
from epigui.core.models.model import Model
from epigui.report.blocks import Table
from epigui.report.composition import Items, Numbered, Report, Text, printable
from epigui.report.diagram import diagram_svg
from epigui.report.equations import typeset
from epigui.report.writers import word_markup as markup
from epigui.report.writers.drawings import drawings
from epigui.report.writers.paging import fitted
from epigui.report.writers.pdf_writer import picture_of
from epigui.version import __version__

# Size, space before and space after, in points; and whether it is bold.
_STYLES = {
    "Normal": (11, 0, 6, False),
    "Title": (20, 0, 8, True),
    "Subtitle": (12, 0, 14, False),
    "Heading 1": (15, 22, 6, True),
    "Heading 2": (12, 14, 4, True),
    "Caption": (10, 12, 5, False),
    "Legend": (10, 2, 16, False),
    "Cell": (9, 2, 2, False),
    "Note": (9, 4, 8, False),
    "Warning": (11, 0, 3, False),
    "Bibliography": (10, 0, 4, False),
}
_BY_KIND = {
    "section": "Heading1",
    "heading": "Heading2",
    "small": "Note",
    "reference": "Bibliography",
}
# Of the text, of notes, and behind warnings.
_COLOURS, _GREYS = ("1F2937", "566070", "FFF2D6"), ("000000", "555555", "F2F2F2")
_BOLD = "<w:b/><w:bCs/>"
_WORD = "http://schemas.microsoft.com/office/word"


def _parsed(xml: str) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w', 'm')}>{xml}</w:body>"))


def _styled(report: Report) -> Any:
    document: Any = docx.Document()
    ink, muted, fill = _GREYS if report.is_greyscale else _COLOURS
    for name, (size, before, after, is_bold) in _STYLES.items():
        if name not in document.styles:
            document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = document.styles[
                "Normal"
            ]
        style = document.styles[name]
        style.paragraph_format.space_before = Pt(before)
        style.paragraph_format.space_after = Pt(after)
        style.paragraph_format.line_spacing = 1.0 if name == "Cell" else 1.1
        style.element.get_or_add_rPr()[:] = _parsed(
            '<w:rFonts w:ascii="Calibri" w:hAnsi="Calibri" w:cs="Arial"/>'
            + (_BOLD if is_bold else "")
            + f'<w:color w:val="{muted if name in ("Note", "Subtitle") else ink}"/>'
            + f'<w:sz w:val="{2 * size}"/><w:szCs w:val="{2 * size}"/>'
            + (
                f'<w:lang w:bidi="{report.language.code}"/>'
                if report.language.is_right_to_left
                else ""
            )
        )
    for rule in document.styles["Title"].element.xpath("w:pPr/w:pBdr"):  # The template's, in blue.
        rule.getparent().remove(rule)
    shade = _parsed(f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>')
    document.styles["Warning"].element.pPr[:0] = shade
    for compat in document.settings.element.xpath("w:compat"):
        compat[:] = _parsed(
            f'<w:compatSetting w:name="compatibilityMode" w:uri="{_WORD}" w:val="15"/>'
        )
    page = document.sections[0]
    page.page_width, page.page_height = Cm(21), Cm(29.7)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2)
    page.footer_distance = Cm(0.7)
    footer = markup.text_runs(f"EpiGUI {__version__} · ") + markup.counter("PAGE", 1)
    page.footer.paragraphs[0]._p[:] = _parsed(
        markup.paragraph(footer, "Note", False, align="center")
    )[0]
    about = document.core_properties
    about.title, about.author = (
        printable(undirected(t))[:255] for t in (report.title, report.author)
    )
    about.comments = about.last_modified_by = ""
    about.created = about.modified = datetime.now(UTC)
    return document


class _Writer:
    def __init__(self, report: Report) -> None:
        self.document, self._is_rtl = _styled(report), report.language.is_right_to_left
        self._is_greyscale = report.is_greyscale

    def _add(self, xml: str) -> None:
        for element in _parsed(xml):
            self.document.element.body[-1].addprevious(element)

    def say(self, text: str, style: str, is_rtl: bool | None = None) -> None:
        way = self._is_rtl if is_rtl is None else is_rtl
        self._add(markup.paragraph(markup.text_runs(text), style, way))

    def items(self, items: Items) -> None:
        self.say(items.title, "Heading2")
        for text in items.texts:
            self.say(text, "Warning" if items.are_warnings else "ListBullet")

    def _caption(self, piece: Numbered, kind: str) -> None:
        before, _, after = piece.caption.partition(str(piece.number))
        content = markup.text_runs(before, _BOLD) + markup.counter(
            f"SEQ {kind}", piece.number, _BOLD
        )
        keep = kind == "Table"
        self._add(
            markup.paragraph(
                content + markup.text_runs(after),
                "Caption" if keep else "Legend",
                self._is_rtl,
                keep,
            )
        )

    def table(self, piece: Numbered, table: Table) -> None:
        self._caption(piece, "Table")
        parts = fitted(table)
        for part in parts:  # Word joins tables that touch.
            note = table.note if part is parts[-1] else ""
            if self._is_rtl:  # Programs differ on which side a narrow table then goes.
                part = replace(part, shares=[share / sum(part.shares) for share in part.shares])
            self._add(markup.table(part, self._is_rtl, bool(note)))
            self.say(note, "Note" if note else "Cell")

    def _picture(self, png: bytes, description: str, share: float) -> Any:
        pixels = int.from_bytes(png[16:20])  # Its width, at 300 to the inch.
        shape = self.document.add_picture(io.BytesIO(png), width=Inches(pixels / 300))
        scale = min(share * Twips(markup.PAGE_WIDTH) / shape.width, Cm(21) / shape.height, 1)
        shape.width, shape.height = round(shape.width * scale), round(shape.height * scale)
        shape._inline.docPr.set("descr", printable(undirected(description)))
        holder = self.document.paragraphs[-1]
        holder.paragraph_format.keep_with_next = True
        return holder

    def figure(self, piece: Numbered, png: bytes) -> None:
        self._picture(png, piece.title, 0.88).alignment = WD_ALIGN_PARAGRAPH.CENTER
        self._caption(piece, "Figure")

    def model(self, model: Model) -> None:
        diagram = diagram_svg(model, is_greyscale=self._is_greyscale)
        self._picture(picture_of(diagram), model.name, 1.0)
        lines = typeset(model)
        for i, terms in enumerate(lines, start=1):
            self._add(markup.equation(terms, keep=i < len(lines) <= 12))


def report_bytes(report: Report, progress: Progress) -> bytes:
    writer, pictures = _Writer(report), drawings(report, "png", progress)
    writer.say(report.title, "Title")
    if report.author:
        writer.say(report.author, "Subtitle")
    for piece in report.pieces:
        if isinstance(piece, Text):
            writer.say(piece.text, _BY_KIND.get(piece.style, "Normal"), piece.is_right_to_left)
        elif isinstance(piece, Items):
            writer.items(piece)
        elif isinstance(piece, Model):
            writer.model(piece)
        elif isinstance(piece.block, Table):
            writer.table(piece, piece.block)
        else:
            writer.figure(piece, pictures[piece.block])
    content = io.BytesIO()
    writer.document.save(content)
    return content.getvalue()
