"""A report as one HTML file that needs nothing else."""

import base64

import jinja2

from epigui.core.base.locations import RESOURCES
from epigui.core.base.progress import Progress
from epigui.core.models.model import Model
from epigui.report.blocks import shown
from epigui.report.composition import Report, printable
from epigui.report.diagram import diagram_svg
from epigui.report.equations import equations_html
from epigui.report.selection import apart
from epigui.report.writers.decimals import pads
from epigui.report.writers.drawings import drawings


def _inline(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _diagram(model: Model, is_greyscale: bool) -> str:
    svg = diagram_svg(model, is_greyscale=is_greyscale)
    return _inline("image/svg+xml", printable(svg).encode())


def report_bytes(report: Report, progress: Progress) -> bytes:
    return _html(report, progress, is_page=True).encode(errors="replace")


def fragment_html(report: Report, progress: Progress) -> str:
    """To stand inside another page, whose styles it leaves alone."""
    return _html(report, progress, is_page=False)


def _html(report: Report, progress: Progress, is_page: bool) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string((RESOURCES / "report.html").read_text(encoding="utf-8"))
    pictures, fonts = drawings(report, "svg", progress), {}
    if report.language.is_right_to_left:
        for weight in ("Regular", "Bold"):
            font = (RESOURCES / "fonts" / f"IBMPlexSansArabic-{weight}.ttf").read_bytes()
            fonts["bold" if weight == "Bold" else "normal"] = _inline("font/ttf", font)
    return template.render(
        report=report,
        is_page=is_page,
        fonts=fonts,
        shown=shown,
        apart=apart,
        pads=pads,
        zip=zip,
        kind=lambda piece: type(getattr(piece, "block", piece)).__name__,
        equations=lambda model: equations_html(model, "#000" if report.is_greyscale else "#1f2937"),
        picture=lambda figure: _inline("image/svg+xml", pictures[figure]),
        diagram=lambda model: _diagram(model, report.is_greyscale),
    )
