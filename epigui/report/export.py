"""Write results to files. The writers load on first use, as their libraries are slow to import."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from epigui.core.base.language import languages, speaking
from epigui.core.base.messages import mark, require_one_of, tr
from epigui.core.base.outputs import check_outputs, remove_output, write_output
from epigui.core.base.progress import SILENT, Progress
from epigui.core.project.contents import Entry, ReportPlan
from epigui.core.project.figure_style import DEFAULT_STYLE, FigureStyle
from epigui.core.project.kinds import kind_of
from epigui.report.blocks import Document, Figure, ModelSketch
from epigui.report.composition import compose
from epigui.report.documents import document_of
from epigui.report.figure_edits import Drawable, FigureEdits, edited
from epigui.report.writers.csv_writer import csv_bytes
from epigui.report.writers.script_writer import script_text

# Each suffix's title, and its module in `writers`, which has `report_bytes(report, progress)`.
REPORT_FORMATS = {
    ".pdf": (mark("PDF document"), "pdf_writer"),
    ".docx": (mark("Word document"), "word_writer"),
    ".html": (mark("Web page"), "html_writer"),
    ".xlsx": (mark("Excel workbook"), "excel_writer"),
    ".tex": (mark("LaTeX tables"), "latex_writer"),
}
FIGURE_FORMATS = {
    ".png": mark("PNG picture"),
    ".pdf": mark("PDF document"),
    ".svg": mark("SVG drawing"),
    ".tif": mark("TIFF picture"),
}
DIAGRAM = "diagram"
_UNEDITED = FigureEdits()
_PLAIN = ReportPlan()


def check_report_name(path: Path) -> str:
    suffix = {".htm": ".html"}.get(path.suffix.lower(), path.suffix.lower())
    require_one_of(tr("kind of report"), suffix, REPORT_FORMATS)
    return suffix


def write_report(
    entries: Sequence[Entry], path: Path, plan: ReportPlan = _PLAIN, progress: Progress = SILENT
) -> None:
    _, module = REPORT_FORMATS[check_report_name(path)]
    if plan.language:
        require_one_of(tr("language"), plan.language, languages())
    writer = import_module(f"epigui.report.writers.{module}")
    with speaking(plan.language):
        content = writer.report_bytes(compose(entries, plan), progress)
    write_output(path, content)


def check_figure_name(path: Path) -> str:
    """Gives the format."""
    suffix = {".tiff": ".tif"}.get(path.suffix.lower(), path.suffix.lower())
    require_one_of(tr("kind of picture"), suffix, FIGURE_FORMATS)
    return {".tif": "tiff"}.get(suffix, suffix[1:])


def write_figure(
    figure: Drawable, path: Path, style: FigureStyle = DEFAULT_STYLE, edits: FigureEdits = _UNEDITED
) -> None:
    file_format = check_figure_name(path)
    from epigui.report.writers.figure_writer import figure_bytes

    write_output(path, figure_bytes(edited(figure, edits), file_format, style))


def sheet_paths(document: Document, folder: Path) -> list[Path]:
    """Every file that writing the sheets replaces or removes."""
    names = [sheet.name for sheet in document.sheets]
    # Only beside an earlier result of this kind are the optional files known to be ours.
    if all(
        (folder / f"{name}.csv").exists() for name in names if name not in document.optional_sheets
    ):
        names += [name for name in document.optional_sheets if name not in names]
    return [folder / f"{name}.csv" for name in names]


def write_sheets(document: Document, folder: Path) -> list[Path]:
    paths = sheet_paths(document, folder)
    check_outputs(paths)
    for sheet, path in zip(document.sheets, paths, strict=False):
        write_output(path, csv_bytes(sheet))
    for outdated in paths[len(document.sheets) :]:
        remove_output(outdated)
    return paths[: len(document.sheets)]


def write_sheet_folders(folders: Sequence[tuple[Document, Path]]) -> None:
    check_outputs([path for pair in folders for path in sheet_paths(*pair)])
    for document, folder in folders:
        write_sheets(document, folder)


def sheet_folders(entries: Sequence[Entry], folder: Path) -> list[tuple[Document, Path]]:
    """Several results get a folder each, named by place and kind."""
    if len(entries) == 1:
        return [(document_of(entries[0].result), folder)]
    return [
        (document_of(entry.result), folder / f"{place}-{kind_of(entry.result)}")
        for place, entry in enumerate(entries, start=1)
    ]


def numbered_figure(document: Document, number: int | str) -> Drawable:
    """The model's diagram goes by the name `DIAGRAM`."""
    figures = [block for block in document.blocks if isinstance(block, Figure)]
    numbered: dict[str, Drawable] = {str(i): figure for i, figure in enumerate(figures, start=1)}
    if sketches := [block for block in document.blocks if isinstance(block, ModelSketch)]:
        numbered[DIAGRAM] = sketches[0]
    require_one_of(tr("figure"), str(number), numbered)
    return numbered[str(number)]


def write_script(result: object, path: Path) -> None:
    write_output(path, script_text(result).encode())
