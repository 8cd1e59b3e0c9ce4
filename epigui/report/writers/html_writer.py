"""A document as one HTML file that needs nothing else."""

import base64

import jinja2

from epigui.core.locations import RESOURCES
from epigui.core.messages import tr
from epigui.report.blocks import Document, shown
from epigui.report.diagram import diagram_svg
from epigui.report.equations import equations_html
from epigui.report.writers.figure_writer import figure_bytes
from epigui.version import __version__


def _image(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def html_bytes(document: Document) -> bytes:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string((RESOURCES / "report.html").read_text(encoding="utf-8"))
    return template.render(
        document=document,
        version=__version__,
        tr=tr,
        shown=shown,
        equations=lambda model: equations_html(model, "#1f2937"),
        kind=lambda block: type(block).__name__,
        figure_image=lambda figure: _image(figure_bytes(figure, "svg", titled=False)),
        diagram_image=lambda model: _image(diagram_svg(model).encode()),
    ).encode(errors="replace")
