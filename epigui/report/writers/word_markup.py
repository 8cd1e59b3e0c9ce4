"""Paragraphs, tables and equations in Word's XML. Word wants elements in the order used here."""

import re
from xml.sax.saxutils import escape

from epigui.core.base.direction import isolated, runs
from epigui.report.composition import printable
from epigui.report.equations import Term, Token
from epigui.report.writers.decimals import text_width
from epigui.report.writers.paging import Fitted

PAGE_WIDTH = 9638  # Between the margins, in twentieths of a point.
_MOST_KEPT_TOGETHER = 22
_DIGIT = 0.507  # Calibri's, as a share of its size.


def _unbroken(text: str) -> str:
    """A line must not end inside a date, or between a number and its sign."""
    parts = re.split(r"-(?=\d)", text)
    return "<w:noBreakHyphen/>".join(
        f'<w:t xml:space="preserve">{escape(part)}</w:t>' for part in parts
    )


def text_runs(text: str, style: str = "") -> str:
    return "".join(
        f"<w:r><w:rPr>{style}{'<w:rtl/>' * is_rtl}</w:rPr>{_unbroken(piece)}</w:r>"
        for piece, is_rtl in runs(printable(text))
    )


def counter(instruction: str, value: int, style: str = "") -> str:
    """A number that Word keeps up to date."""
    return f'<w:fldSimple w:instr=" {instruction} ">{text_runs(str(value), style)}</w:fldSimple>'


def paragraph(
    content: str, style: str, is_rtl: bool, keep: bool = False, align: str = "", indent: int = 0
) -> str:
    """`indent` is from the right edge, in twentieths of a point."""
    settings = (
        f'<w:pStyle w:val="{style}"/>'
        + ("<w:keepNext/>" if keep else "")
        + ("<w:bidi/>" if is_rtl else "")
    )
    if indent:  # From right to left, Word calls that edge the left.
        settings += f'<w:ind w:{"left" if is_rtl else "right"}="{indent}"/>'
    if align:
        settings += f'<w:jc w:val="{align}"/>'
    return f"<w:p><w:pPr>{settings}</w:pPr>{content}</w:p>"


def _rule(side: str, size: int) -> str:
    return f'<w:{side} w:val="single" w:sz="{size}" w:space="0" w:color="auto"/>'


def _row(part: Fitted, place: int, is_rtl: bool, keep: bool) -> str:
    """The header's place is 0."""
    is_header, padding = place == 0, part.pads[place]
    texts = part.header if is_header else part.rows[place - 1]
    size = round(2 * part.size)
    style = (
        "<w:b/><w:bCs/>" if is_header else ""
    ) + f'<w:sz w:val="{size}"/><w:szCs w:val="{size}"/>'
    border = f"<w:tcBorders>{_rule('bottom', 4)}</w:tcBorders>" if is_header else ""
    cells = (
        f'<w:tc><w:tcPr><w:tcW w:w="{round(share * PAGE_WIDTH)}" w:type="dxa"/>{border}</w:tcPr>'
        + paragraph(
            text_runs(isolated(text) if is_rtl else text, style),
            "Cell",
            is_rtl,
            keep,
            "right" if is_number and not is_rtl else "",
            round(20 * _DIGIT * part.size * text_width(pad or "")),
        )
        + "</w:tc>"
        for text, pad, share, is_number in zip(
            texts, padding, part.shares, part.numeric, strict=True
        )
    )
    settings = "<w:cantSplit/>" + ("<w:tblHeader/>" if is_header else "")
    return f"<w:tr><w:trPr>{settings}</w:trPr>{''.join(cells)}</w:tr>"


def table(part: Fitted, is_rtl: bool, has_note: bool) -> str:
    widths, count = [round(share * PAGE_WIDTH) for share in part.shares], len(part.rows)
    rows = [_row(part, 0, is_rtl, True)] if part.header else []
    for i in range(1, count + 1):
        keep = has_note if i == count else i < 3 or count <= _MOST_KEPT_TOGETHER
        rows.append(_row(part, i, is_rtl, keep))
    margins = "".join(f'<w:{side} w:w="70" w:type="dxa"/>' for side in ("left", "right"))
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr>{"<w:bidiVisual/>" * is_rtl}<w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f"<w:tblBorders>{_rule('top', 8)}{_rule('bottom', 8)}</w:tblBorders>"
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _maths(tokens: list[Token]) -> str:
    def run(text: str, is_upright: bool) -> str:
        style = '<m:rPr><m:sty m:val="p"/></m:rPr>' if is_upright else ""
        font = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
        return f'<m:r>{style}{font}<m:t xml:space="preserve">{escape(printable(text))}</m:t></m:r>'

    return "".join(
        f"<m:sSub><m:e>{run(stem, False)}</m:e><m:sub>{run(index, True)}</m:sub></m:sSub>"
        if index
        else run(stem, kind == "text")
        for kind, stem, index in tokens
    )


def equation(terms: list[Term], keep: bool) -> str:
    parts = []
    for term in terms:
        parts.append(_maths([("text", term.sign.replace(" ", ""), "")] if term.sign else []))
        above, below = _maths(term.above), _maths(term.below)
        parts.append(f"<m:f><m:num>{above}</m:num><m:den>{below}</m:den></m:f>" if below else above)
    left = '<m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>'
    content = f"<m:oMathPara>{left}<m:oMath>{''.join(parts)}</m:oMath></m:oMathPara>"
    return paragraph(content, "Normal", False, keep)
