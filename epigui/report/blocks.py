"""The pieces a result is described in. The window and every export draw these same pieces."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import Message, number
from epigui.core.models.model import Model

Value = str | float | None


def shown(value: Value) -> str:
    return value if isinstance(value, str) else number(value)


@dataclass(frozen=True, eq=False, kw_only=True)
class Reportable:
    """How a block stands in a report. The window shows every block, under its short title."""

    key: str = ""  # The same in every language and run, so that a project can refer to it.
    caption: str = ""  # What it shows, in place of the title. The report adds where and when.
    is_detail: bool = False  # Only the full report has it, unless the user puts it in.
    abridged: "Block | None" = None  # In its place in the short report.


@dataclass(frozen=True)
class Paragraph(Reportable):
    text: str
    title: str = ""


@dataclass(frozen=True)
class Notices(Reportable):
    messages: tuple[Message, ...]
    title: str
    are_warnings: bool = False


@dataclass(frozen=True)
class Table(Reportable):
    title: str
    columns: tuple[str, ...]
    rows: Sequence[Sequence[Value]]
    note: str = ""
    numeric: tuple[int, ...] = ()  # The columns to align as numbers.


@dataclass(frozen=True, eq=False)
class Layer:
    """One thing drawn in a figure. Without a label it stays out of the legend."""

    # "line", "thin", "dashed", "points", "rings", "bars", "band", "faint band",
    # "rule" (verticals at x), "map" (the colours of z over x and y) or "intervals" (horizontals
    # at y, between the two rows of x).
    kind: str
    x: Floats
    y: Floats  # For a band, two rows: lower and upper.
    colour: str  # A name in the palette.
    label: str = ""
    group: str = ""  # Hiding a group's line hides the whole group.
    z: Floats | None = None
    by_rank: bool = False  # Colours follow the order of z, so that a sharp peak keeps its shape.


@dataclass(frozen=True, eq=False)
class Figure(Reportable):
    title: str
    x_label: str
    y_label: str
    layers: tuple[Layer, ...]
    calendar: bool = False  # x counts days since 1970-01-01.
    log_y: bool = False
    y_ticks: tuple[str, ...] = ()  # Names for the heights 0, 1, 2, …
    from_zero: bool = True
    panels: tuple[tuple["Figure | None", ...], ...] = ()  # Rows of small figures, in its place.
    tab: str = ""  # A short name, where the title is too long for a tab.
    heading: str = ""  # Written above a panel.
    x_ticks: tuple[tuple[float, str], ...] = ()  # In place of the automatic ones.
    x_limits: tuple[float, float] | None = None  # None: as far as the layers reach.
    y_limits: tuple[float, float] | None = None

    def legend(self) -> list[Layer]:
        """A layer for each label; in grey where layers of several colours share it."""
        entries: dict[str, Layer] = {}
        own = [layer for row in self.panels for panel in row if panel for layer in panel.layers]
        for layer in sorted(
            own or self.layers, key=lambda layer: layer.kind != "line" and bool(layer.group)
        ):
            first = entries.setdefault(layer.label, layer)
            if first.colour != layer.colour:
                entries[layer.label] = replace(first, colour="grey")
        return [layer for label, layer in entries.items() if label]


@dataclass(frozen=True)
class ModelSketch(Reportable):
    """A model's diagram and equations."""

    model: Model
    title: str


Exhibit = Table | Figure | ModelSketch  # What a user can leave out, move and recaption.
Block = Paragraph | Notices | Exhibit
B = TypeVar("B", bound=Block)


def captioned(figure: Figure, key: str, caption: str, is_detail: bool = False) -> Figure:
    return replace(figure, key=key, caption=caption, is_detail=is_detail)


def as_detail(blocks: Iterable[B]) -> list[B]:
    return [replace(block, is_detail=True) for block in blocks]


@dataclass(frozen=True, eq=False)
class Sheet:
    """Numbers in full precision under stable column names, for CSV."""

    name: str
    columns: dict[str, Sequence[Value] | Floats]

    @staticmethod
    def from_records(name: str, records: Sequence[Mapping[str, Any]]) -> "Sheet":
        return Sheet(name, {key: [record[key] for record in records] for key in records[0]})


@dataclass(frozen=True, eq=False)
class Document:
    title: str
    blocks: tuple[Block, ...]
    sheets: tuple[Sheet, ...] = ()
    seed: int | None = None
    optional_sheets: tuple[str, ...] = ()  # An earlier result's must not stay beside these sheets.
