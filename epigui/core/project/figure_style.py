"""How figures are exported: their size, type and ink. What each one says is not part of it."""

from dataclasses import dataclass, replace
from typing import Any

from epigui.core.base.messages import InputError, Message, mark, phrase, require_one_of, tr

CM_PER_INCH = 2.54
LEGEND_PLACES = {
    "below": mark("Below the plot"),
    "above": mark("Above the plot"),
    "right": mark("Beside the plot"),
    "inside": mark("Inside, where there is room"),
    "upper-left": mark("Top left"),
    "upper-right": mark("Top right"),
    "lower-left": mark("Bottom left"),
    "lower-right": mark("Bottom right"),
    "none": mark("No legend"),
}


@dataclass(frozen=True)
class FigureStyle:
    width: float = 17.8  # In centimetres.
    height: float | None = None  # None: as much as the figure needs.
    dpi: int = 300
    font: str = ""  # A family; by default the bundled one that suits the language.
    font_size: float = 9.5  # In points.
    is_greyscale: bool = False  # Line styles, markers and hatches then tell series apart.
    legend: str = "below"
    has_title: bool = True
    has_grid: bool = True

    def changed(self, **fields: Any) -> "FigureStyle":
        """In those fields that are not None."""
        return replace(self, **{name: value for name, value in fields.items() if value is not None})

    def check(self) -> None:
        _require_between(phrase("The width in cm"), self.width, 3, 120)
        if self.height is not None:
            _require_between(phrase("The height in cm"), self.height, 2, 120)
        _require_between(phrase("The resolution in dpi"), self.dpi, 50, 2400)
        _require_between(phrase("The font size in points"), self.font_size, 4, 72)
        require_one_of(tr("place for the legend"), self.legend, LEGEND_PLACES)


def _require_between(what: Message, value: float, least: int, most: int) -> None:
    if not least <= value <= most:
        raise InputError(
            "figure_style",
            "{what} must be from {least} to {most}, not {value}.",
            what=what,
            least=least,
            most=most,
            value=value,
        )


DEFAULT_STYLE = FigureStyle()
# A journal and a thesis set the caption themselves, so their pictures have no title.
PRESETS = {
    "default": DEFAULT_STYLE,
    "journal": FigureStyle(8.5, dpi=600, font_size=8, has_title=False, has_grid=False),
    "journal-wide": FigureStyle(17.5, dpi=600, font_size=8, has_title=False, has_grid=False),
    "thesis": FigureStyle(15, font="STIXGeneral", font_size=11, has_title=False),
    "slide": FigureStyle(25.4, 14.3, dpi=200, font_size=16),
}
PRESET_TITLES = {
    "default": mark("Default"),
    "journal": mark("Journal, one column"),
    "journal-wide": mark("Journal, two columns"),
    "thesis": mark("Thesis page"),
    "slide": mark("Slide"),
}
