"""`--plot`, and the options that style its figure."""

import argparse
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from epigui.cli.parsing import Parser, number
from epigui.core.base.messages import InputError, tr
from epigui.core.project.figure_style import DEFAULT_STYLE, LEGEND_PLACES, PRESETS, FigureStyle
from epigui.report import export
from epigui.report.blocks import Document
from epigui.report.figure_edits import Ends, FigureEdits


def _path(text: str) -> Path:
    export.check_figure_name(Path(text))  # Before the work, not after it.
    return Path(text)


def _size(text: str) -> tuple[float, float | None]:
    width, by, height = text.lower().replace("×", "x").partition("x")
    return number(width), number(height) if by else None


def _ends(text: str) -> Ends:
    low, colon, high = text.partition(":")
    if not colon:
        raise argparse.ArgumentTypeError(
            tr("“{text}” is not of the form LOW:HIGH").format(text=text)
        )
    return low, high


def add_plot_options(parser: Parser) -> None:
    add = parser.add_argument_group(tr("the figure")).add_argument
    kinds = tr("also write a figure ({kinds})").format(kinds=", ".join(export.FIGURE_FORMATS))
    add("--plot", type=_path, metavar="FILE", help=kinds)
    add("--plot-number", metavar="N", help=tr("which figure (default 1), or diagram"))
    add("--plot-preset", choices=PRESETS, help=tr("its size and type, for a use"))
    add("--plot-size", type=_size, metavar="W[xH]", help=tr("its width, or size, in cm"))
    add("--plot-dpi", type=int, metavar="DPI", help=tr("its resolution"))
    add("--plot-font", metavar="NAME", help=tr("its font"))
    add("--plot-font-size", type=number, metavar="PT", help=tr("the size of its text"))
    add(
        "--plot-greyscale",
        action=argparse.BooleanOptionalAction,
        help=tr("line styles, markers and hatches in place of colours"),
    )
    add("--plot-grid", action=argparse.BooleanOptionalAction, help=tr("its grid lines"))
    places = tr("where its legend goes: {places}").format(places=", ".join(LEGEND_PLACES))
    add("--plot-legend", choices=LEGEND_PLACES, metavar="PLACE", help=places)
    add("--plot-title", metavar="TEXT", help=tr("its title; empty for none"))
    add("--plot-x-title", metavar="TEXT", help=tr("the title of its horizontal axis"))
    add("--plot-y-title", metavar="TEXT", help=tr("the title of its vertical axis"))
    ends: dict[str, Any] = {"type": _ends, "metavar": "LOW:HIGH"}
    add("--plot-x-range", **ends, help=tr("the range of its horizontal axis, in numbers or dates"))
    add("--plot-y-range", **ends, help=tr("the range of its vertical axis"))
    add("--plot-log", action="store_true", default=None, help=tr("a log scale"))
    add("--plot-hide", action="append", metavar="NAME", help=tr("leave out this series"))


def plot_style(arguments: Namespace, saved: FigureStyle | None = None) -> FigureStyle:
    """The options change the preset, or else the style that a project remembers."""
    style = PRESETS.get(arguments.plot_preset) or saved or DEFAULT_STYLE
    if arguments.plot_size:
        style = replace(style, width=arguments.plot_size[0], height=arguments.plot_size[1])
    return style.changed(
        dpi=arguments.plot_dpi,
        font=arguments.plot_font,
        font_size=arguments.plot_font_size,
        is_greyscale=arguments.plot_greyscale,
        legend=arguments.plot_legend,
        has_grid=arguments.plot_grid,
        has_title=None if arguments.plot_title is None else True,
    )


def check_plot_options(arguments: Namespace) -> None:
    """Before the work, as far as can be told without the figure."""
    options = vars(arguments).items()
    given = [name for name, value in options if name.startswith("plot_") and value is not None]
    if given and not arguments.plot:
        flag = "--" + given[0].replace("_", "-")
        raise InputError("usage", "{option} needs --plot FILE.", option=flag)
    if given:
        plot_style(arguments).check()


def write_plot(document: Document, arguments: Namespace, saved: FigureStyle | None = None) -> None:
    edits = FigureEdits(
        arguments.plot_title,
        arguments.plot_x_title,
        arguments.plot_y_title,
        arguments.plot_x_range or ("", ""),
        arguments.plot_y_range or ("", ""),
        arguments.plot_log,
        tuple(arguments.plot_hide or ()),
    )
    figure = export.numbered_figure(document, arguments.plot_number or 1)
    export.write_figure(figure, arguments.plot, plot_style(arguments, saved), edits)
