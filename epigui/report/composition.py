"""Results put in order as one report, with numbered tables and figures, for every writer."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from epigui.core.base.direction import first_direction
from epigui.core.base.language import Language, current
from epigui.core.base.messages import InputError, tr
from epigui.core.models.model import Model
from epigui.core.project.contents import Entry, ReportPlan
from epigui.core.project.figure_style import DEFAULT_STYLE, FigureStyle
from epigui.report.advice import without_advice
from epigui.report.blocks import (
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
from epigui.report.naming import title_of
from epigui.report.results import summary
from epigui.report.results.references import references
from epigui.report.selection import Choice, apart, as_typed, choices, is_set_aside, selected

# What XML forbids.
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return _CONTROLS.sub(" ", text)


def cell_texts(table: Table) -> list[list[str]]:
    """The header, then the rows."""
    return [[printable(shown(value)) for value in line] for line in (table.columns, *table.rows)]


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
    title: str

    @property
    def label(self) -> str:
        return f"{self.word} {self.number}."

    @property
    def caption(self) -> str:
        return f"{self.label} {apart(self.title)}"


Piece = Text | Items | Numbered | Model


@dataclass(frozen=True, eq=False)
class Report:
    title: str
    author: str
    pieces: tuple[Piece, ...]
    sheets: tuple[tuple[Sheet, ...], ...]  # Of each result.
    language: Language
    figure_style: FigureStyle = DEFAULT_STYLE

    @property
    def is_greyscale(self) -> bool:
        return self.figure_style.is_greyscale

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


class _Composer:
    """Numbers the tables and figures through all of a report's sections."""

    def __init__(self, plan: ReportPlan, has_several: bool, keeps_advice: bool) -> None:
        self._is_full, self._has_several = plan.is_full, has_several
        self._keeps_advice = keeps_advice
        self._counts = Counter[type]()

    def _parts(self, entry: Entry) -> list[Paragraph | Notices | Choice]:
        return selected(entry, self._is_full, self._has_several)

    def _is_left_out(self, entry: Entry) -> bool:
        """An unusable fit comes back with any table or figure of it that the user puts in."""
        return is_set_aside(entry, self._is_full, self._has_several) and not any(
            isinstance(part, Choice) for part in self._parts(entry)
        )

    def _pieces(self, part: Paragraph | Notices | Choice) -> list[Piece]:
        if isinstance(part, Paragraph):
            if not part.title:
                return [Text(part.text)]
            return [Text(part.title, "heading"), Text(part.text)]
        if isinstance(part, Notices):
            texts = (m.text if self._keeps_advice else without_advice(m) for m in part.messages)
            items = Items(part.caption or part.title, tuple(texts), part.are_warnings)
            return [items] if items.texts else []
        block = part.block
        if isinstance(block, ModelSketch):
            return [Text(apart(part.caption), "heading"), block.model]
        self._counts[type(block)] += 1
        word = tr("Table") if isinstance(block, Table) else tr("Figure")
        return [Numbered(word, self._counts[type(block)], block, part.caption)]

    def summary(self, entry: Entry) -> str:
        """Among several results the gravest warning is quoted, as the others are pages away."""
        result, document = entry.result, document_of(entry.result)
        if self._is_left_out(entry):
            return tr("Left out of this report, because the fit is unusable.")
        sentences = [summary.answer(result, document), summary.trust(result, document)]
        if self._has_several and (doubts := summary.doubts(result, document)):
            sentences.append(
                tr("Main warning: {warning}").format(warning=without_advice(doubts[0]))
            )
        return " ".join(filter(None, sentences))

    def section(self, entry: Entry) -> list[Piece]:
        document, parts = document_of(entry.result), self._parts(entry)
        if self._is_left_out(entry):
            text = tr("The fit is unusable, so its tables and figures are left out. {reason}")
            return [Text(text.format(reason=without_advice(summary.why_unusable(entry.result))))]
        answer = summary.answer(entry.result, document)
        has_lead = answer and self._has_several and summary.opens_section(entry.result)
        pieces: list[Piece] = [Text(answer, "lead")] if has_lead else []
        for part in parts:
            if not (isinstance(part, Paragraph) and not part.title and part.text in answer):
                pieces += self._pieces(part)
        return [*pieces, _provenance(entry, document)]

    def references(self, entries: Sequence[Entry]) -> list[str]:
        return references([entry.result for entry in entries if not self._is_left_out(entry)])


def _provenance(entry: Entry, document: Document) -> Text:
    text = tr("Computed by EpiGUI {version}.").format(version=entry.version)
    if document.seed is not None:
        text += " " + tr("Random seed: {seed}.").format(seed=document.seed)
    return Text(text, "small")


def compose(entries: Sequence[Entry], plan: ReportPlan, keeps_advice: bool = False) -> Report:
    """In the current language. An entry without a name takes its result's title."""
    if not entries:
        raise InputError("empty_report", "There is no result to report on.")
    documents, has_several = [document_of(entry.result) for entry in entries], len(entries) > 1
    names = [apart(title_of(e) or doc.title) for e, doc in zip(entries, documents, strict=True)]
    composer = _Composer(plan, has_several, keeps_advice)
    pieces: list[Piece] = [Text(as_typed(line)) for line in plan.notes.splitlines() if line.strip()]
    if has_several:
        headings = [f"{place}. {name}" for place, name in enumerate(names, start=1)]
        pieces.append(Text(tr("Summary"), "section"))
        for entry, heading in zip(entries, headings, strict=True):
            pieces += [Text(heading, "heading"), Text(composer.summary(entry))]
        for entry, heading in zip(entries, headings, strict=True):
            pieces += [Text(heading, "section"), *composer.section(entry)]
    else:
        if plan.title.strip():
            pieces.append(Text(names[0], "section"))
        pieces += [Text(tr("Summary"), "heading"), Text(composer.summary(entries[0]), "lead")]
        pieces += composer.section(entries[0])
    if works := composer.references(entries):
        pieces.append(Text(tr("References"), "section" if has_several else "heading"))
        pieces += (Text(work, "reference") for work in works)
    sheets = tuple(document.sheets for document in documents)
    style = FigureStyle(is_greyscale=plan.is_greyscale)
    title = as_typed(plan.title.strip()) or (tr("Report") if has_several else names[0])
    return Report(apart(title), plan.author.strip(), tuple(pieces), sheets, current(), style)


def captioned_tables(entries: Sequence[Entry]) -> list[Table]:
    """Every table, with its caption for a title, to be copied into another document."""
    return [
        replace(choice.block, title=choice.caption)
        for entry in entries
        for choice in choices(entry, is_full=True)
        if isinstance(choice.block, Table)
    ]


def unnamed(result: object) -> list[Entry]:
    return [Entry(1, "", result)]
