"""Tables as LaTeX. They need the packages booktabs, longtable and array."""

import re
from dataclasses import replace

from epigui.core.base.direction import has_right_to_left, undirected
from epigui.core.base.progress import Progress
from epigui.core.models.printing import GREEK
from epigui.report.blocks import Table
from epigui.report.composition import Items, Numbered, Report, printable
from epigui.report.writers.paging import Fitted, fitted

_MATHS = {
    **{letter: "o" if name == "omicron" else rf"\{name}" for name, letter in GREEK.items()},
    **dict(
        zip(
            "ΓΔΘΛΞΠΣΦΨΩ",
            (
                r"\Gamma",
                r"\Delta",
                r"\Theta",
                r"\Lambda",
                r"\Xi",
                r"\Pi",
                r"\Sigma",
                r"\Phi",
                r"\Psi",
                r"\Omega",
            ),
            strict=True,
        )
    ),
    **{chr(0x2080 + digit): f"_{digit}" for digit in range(10)},
    **{sign: sign for sign in "<>|"},
    "²": "^2",
    "−": "-",
    "±": r"\pm",
    "×": r"\times",
    "·": r"\cdot",
    "∞": r"\infty",
    "≤": r"\le",
    "≥": r"\ge",
    "≈": r"\approx",
    "~": r"\sim",
}
_ESCAPES = str.maketrans(
    {
        **{sign: f"${command}$" for sign, command in _MATHS.items()},
        **{sign: rf"\{sign}" for sign in "&%$#_{}"},
        # After a line break, a bracket or a star would be taken for its option.
        **{sign: f"{{{sign}}}" for sign in "[]*"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "–": "--",
        "…": r"\dots{}",
    }
)
_LONGEST_FLOAT = 35


def latex_text(text: str) -> str:
    plain = " ".join(printable(undirected(text)).split())
    return re.sub(r"(?<![\w-])-(?=\d)", "−", plain).translate(_ESCAPES)


def _cell(text: str, pad: str | None) -> str:
    if not pad:
        return latex_text(text)
    room = "".join("~" if sign == " " else f"{{{latex_text(sign)}}}" for sign in pad)
    return rf"{latex_text(text)}\hphantom{{{room}}}"


def _tabular(part: Fitted, caption: str, note: str) -> list[str]:
    def line(texts: list[str], padding: list[str | None]) -> str:
        return " & ".join(map(_cell, texts, padding)) + r" \\"

    columns = "".join(
        rf">{{\ragged{'left' if is_number else 'right'}\arraybackslash}}"
        rf"p{{\dimexpr {share:.3f}\linewidth-2\tabcolsep}}"
        if sum(part.shares) > 0.8
        else "r"
        if is_number
        else "l"
        for is_number, share in zip(part.numeric, part.shares, strict=True)
    )
    size = r"\small" if sum(part.shares) <= 0.8 else r"\scriptsize\setlength{\tabcolsep}{3pt}"
    size += r"\hyphenpenalty=10000\exhyphenpenalty=10000"
    head = [r"\toprule", *([line(part.header, part.pads[0]), r"\midrule"] if part.header else [])]
    body = [*map(line, part.rows, part.pads[1:]), r"\bottomrule"]
    after = [rf"\par\smallskip{{\footnotesize {latex_text(note)}\par}}"] if note else []
    title = rf"\caption{{{latex_text(caption)}}}"
    if len(part.rows) > _LONGEST_FLOAT:
        start = [f"{{{size}", rf"\begin{{longtable}}{{{columns}}}", title + r" \\"]
        return [
            *start,
            *head,
            r"\endfirsthead",
            *head,
            r"\endhead",
            *body,
            r"\end{longtable}}",
            *after,
        ]
    start = [
        r"\begin{table}[htbp]",
        r"\centering" + size,
        title,
        rf"\begin{{tabular}}{{{columns}}}",
    ]
    return [*start, *head, *body, r"\end{tabular}", *after, r"\end{table}"]


def latex_table(table: Table) -> str:
    lines = [line for part in fitted(table) for line in _tabular(part, table.title, table.note)]
    needs = [r"% Needs \usepackage{array,booktabs,longtable}"]
    if has_right_to_left("".join(lines)):
        needs.append("% Arabic needs XeLaTeX or LuaLaTeX, with babel or polyglossia.")
    return "\n".join([*needs, *lines, ""])


def report_bytes(report: Report, _progress: Progress) -> bytes:
    parts = []
    for piece in report.pieces:
        if isinstance(piece, Numbered) and isinstance(piece.block, Table):
            # With no text between them, many floats overflow LaTeX's queue.
            parts.append(
                latex_table(replace(piece.block, title=piece.title))
                + ("\\clearpage\n" if piece.number % 12 == 0 else "")
            )
        elif isinstance(piece, Items) and piece.are_warnings:
            items = (rf"\item {latex_text(text)}" for text in piece.texts)
            heading = rf"\paragraph{{{latex_text(piece.title)}}}"
            parts.append("\n".join([heading, r"\begin{itemize}", *items, r"\end{itemize}", ""]))
    return "\n".join(parts).encode()
