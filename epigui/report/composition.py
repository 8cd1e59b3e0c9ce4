"""Results put in order as one report, with numbered tables and figures, for every writer."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from epigui.core.base.direction import directed, first_direction, isolated
from epigui.core.base.language import Language, current
from epigui.core.base.messages import InputError, tr
from epigui.core.models.model import Model
from epigui.core.project.contents import Entry, ReportPlan
from epigui.core.project.figure_style import DEFAULT_STYLE, FigureStyle
from epigui.report.blocks import (
    Block,
    Document,
    Figure,
    ModelSketch,
    Notices,
    Paragraph,
    Sheet,
    Table,
    shown,
)
from epigui.report.documents import document_of
from epigui.report.results.references import references

# What XML forbids.
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return _CONTROLS.sub(" ", text)


def cell_texts(table: Table) -> list[list[str]]:
    """The header, then the rows."""
    return [[printable(shown(value)) for value in line] for line in (table.columns, *table.rows)]


def _typed(text: str) -> str:
    """Dates and formulas in the user's own Arabic keep their order, as they do in ours."""
    return directed(text) if first_direction(text) else text


def _apart(text: str) -> str:
    """In its own direction, whatever that of the line."""
    return isolated(text) if first_direction(text) is not current().is_right_to_left else text


@dataclass(frozen=True)
class Text:
    text: str
    style: str = "body"  # Or "section", "heading", "lead", "small" or "reference".

    @property
    def is_right_to_left(self) -> bool:
        """Users' notes may be in another language than the report."""
        own = None if self.style in ("section", "heading") else first_direction(self.text)
        return current().is_right_to_left if own is None else own


@dataclass(frozen=True)
class Items:
    title: str
    texts: tuple[str, ...]
    are_warnings: bool


@dataclass(frozen=True, eq=False)
class Numbered:
    word: str
    number: int
    block: Table | Figure

    @property
    def caption(self) -> str:
        return f"{self.word} {self.number}. {_apart(self.block.title)}"


Piece = Text | Items | Numbered | Model


@dataclass(frozen=True, eq=False)
class Report:
    title: str
    author: str
    pieces: tuple[Piece, ...]
    sheets: tuple[tuple[Sheet, ...], ...]  # Of each result.
    language: Language
    figure_style: FigureStyle = DEFAULT_STYLE

    def texts(self) -> Iterator[str]:
        """Outside the figures."""
        yield from (self.title, self.author)
        for piece in self.pieces:
            if isinstance(piece, Text):
                yield piece.text
            elif isinstance(piece, Items):
                yield from piece.texts
            elif isinstance(piece, Model):
                yield from (*piece.compartment_names, *piece.symbols.values())
            elif isinstance(table := piece.block, Table):
                yield from (piece.caption, table.note, *table.columns)
                yield from (cell for line in table.rows for cell in line if isinstance(cell, str))
            else:
                yield piece.caption


def _pieces(block: Block, counts: Counter[type]) -> list[Piece]:
    match block:
        case Paragraph(text, ""):
            return [Text(text, "lead")]
        case Paragraph(text, title):
            return [Text(title, "heading"), Text(text)]
        case Notices(messages, title, are_warnings):
            return [Items(title, tuple(m.text for m in messages), are_warnings)] if messages else []
        case ModelSketch(model, title):
            return [Text(title, "heading"), model]
    counts[type(block)] += 1
    word = tr("Table") if isinstance(block, Table) else tr("Figure")
    return [Numbered(word, counts[type(block)], block)]


def _provenance(entry: Entry, document: Document) -> Text:
    text = tr("Computed by EpiGUI {version}.").format(version=entry.version)
    if document.seed is not None:
        text += " " + tr("Random seed: {seed}.").format(seed=document.seed)
    return Text(text, "small")


def compose(entries: Sequence[Entry], plan: ReportPlan) -> Report:
    """In the current language. An entry without a name takes its result's title."""
    if not entries:
        raise InputError("empty_report", "There is no result to report on.")
    documents = [document_of(entry.result) for entry in entries]
    names = [entry.name or doc.title for entry, doc in zip(entries, documents, strict=True)]
    has_sections = len(entries) > 1 or bool(plan.title.strip())
    pieces: list[Piece] = [Text(_typed(line)) for line in plan.notes.splitlines() if line.strip()]
    counts = Counter[type]()
    for i, (entry, document, name) in enumerate(zip(entries, documents, names, strict=True), 1):
        if has_sections:
            pieces.append(
                Text(f"{i}. {_apart(name)}" if len(entries) > 1 else _apart(name), "section")
            )
        pieces += (piece for block in document.blocks for piece in _pieces(block, counts))
        pieces.append(_provenance(entry, document))
    if works := references([entry.result for entry in entries]):
        pieces.append(Text(tr("References"), "section" if has_sections else "heading"))
        pieces += (Text(work, "reference") for work in works)
    sheets = tuple(document.sheets for document in documents)
    title = _typed(plan.title.strip()) or (tr("Report") if has_sections else names[0])
    return Report(_apart(title), plan.author.strip(), tuple(pieces), sheets, current())


def unnamed(result: object) -> list[Entry]:
    return [Entry(1, "", result)]
