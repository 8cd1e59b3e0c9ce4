"""Figures to files."""

from collections.abc import Sequence
from pathlib import Path

from epigui.api.inputs import protecting_files_of
from epigui.core.base.language import languages, speaking
from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.models.model import Model
from epigui.core.project.figure_style import PRESETS
from epigui.report import export
from epigui.report.blocks import ModelSketch
from epigui.report.documents import document_of
from epigui.report.figure_edits import Drawable, Ends, FigureEdits


def _ends(given: Sequence[object] | None) -> Ends:
    if given is None:
        return "", ""
    if isinstance(given, str) or len(given) != 2:
        raise InputError("bad_range", "A range is a pair: its start and its end.")
    low, high = ("" if end is None else str(end).removesuffix(" 00:00:00") for end in given)
    return low, high


def _figure(result: object, number: int | str) -> Drawable:
    if isinstance(result, Model):
        return ModelSketch(result, result.title)
    return export.numbered_figure(document_of(result), number)


def save_figure(
    result: object,
    path: str | Path,
    number: int | str = 1,
    *,
    preset: str = "default",
    width: float | None = None,
    height: float | None = None,
    dpi: int | None = None,
    font: str | None = None,
    font_size: float | None = None,
    greyscale: bool = False,
    legend: str | None = None,
    grid: bool | None = None,
    title: str | None = None,
    x_title: str | None = None,
    y_title: str | None = None,
    x_range: Sequence[object] | None = None,
    y_range: Sequence[object] | None = None,
    log: bool | None = None,
    hide: str | Sequence[str] = (),
    language: str | None = None,
) -> None:
    """Write one of a result's figures, or a model's diagram, at exactly the size asked for.

    Parameters
    ----------
    result : result or Model
        What any analysis returned, a `Dataset`, or a model for its diagram.
    path : str or Path
        Its suffix gives the format: .png, .pdf, .svg or .tif.
    number : int or str
        Of the figure, in the order of the window's tabs; or "diagram".
    preset : str
        "default", "journal", "journal-wide", "thesis" or "slide". The other arguments change it.
    width : float, optional
        In centimetres.
    height : float, optional
        In centimetres. Only a slide has one of its own; otherwise it is what the figure needs.
    dpi : int, optional
        The resolution.
    font : str, optional
        The name of a bundled or installed family.
    font_size : float, optional
        In points.
    greyscale : bool
        Line styles, markers and hatches in place of colours.
    legend : str, optional
        "below", "above", "right", "inside", a corner such as "upper-left", or "none".
    grid : bool, optional
        Whether it has grid lines.
    title : str, optional
        Empty for none.
    x_title : str, optional
        Of the horizontal axis.
    y_title : str, optional
        Of the vertical axis.
    x_range : pair, optional
        Numbers, or dates on a calendar. An end that is None is automatic.
    y_range : pair, optional
        As `x_range`.
    log : bool, optional
        Whether the vertical axis has a log scale.
    hide : str or sequence of str
        Series to leave out, by their names in the legend.
    language : str, optional
        "en" or "ar". By default the one in use.

    Returns
    -------
    None

    Examples
    --------
    >>> run = epigui.simulate("sir", 160)
    >>> epigui.save_figure(run, "curves.svg", preset="journal", greyscale=True, x_range=(0, 100))
    """
    require_one_of(tr("preset"), preset, PRESETS)
    if language:
        require_one_of(tr("language"), language, languages())
    style = PRESETS[preset].changed(
        width=width,
        height=height,
        dpi=dpi,
        font=font,
        font_size=font_size,
        is_greyscale=greyscale,
        legend=legend,
        has_grid=grid,
        has_title=None if title is None else True,
    )
    hidden = (hide,) if isinstance(hide, str) else tuple(hide)
    edits = FigureEdits(title, x_title, y_title, _ends(x_range), _ends(y_range), log, hidden)
    sources = () if isinstance(result, Model) else (result,)
    with speaking(language), protecting_files_of(*sources):
        export.write_figure(_figure(result, number), Path(path), style, edits)
