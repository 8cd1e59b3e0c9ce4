"""Many places, described: one table, forest plots and small multiples, however many they are."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from epigui.core.base.messages import listing, titled, tr
from epigui.core.data.dataset import NATIONAL_POPULATION, role_title
from epigui.core.diseases.knowledge import (
    MEANINGS,
    ONSET,
    STAGES,
    Knowledge,
    is_share,
    kind_and_series,
)
from epigui.core.estimators.spec import FitResult, Guidance, GuidedAnswer
from epigui.core.estimators.verdict import DOUBTFUL, UNUSABLE
from epigui.core.forecasting.spec import Forecast
from epigui.core.places.spec import Places
from epigui.report.blocks import (
    Block,
    Document,
    Figure,
    Notices,
    Paragraph,
    Table,
    captioned,
)
from epigui.report.results import places_words as words
from epigui.report.results.data import source_text
from epigui.report.results.groups import model_sketch
from epigui.report.results.guided import known_tables, known_text
from epigui.report.results.places_figures import (
    forest_limits,
    forest_plot,
    panels_of,
    small_multiples,
)
from epigui.report.results.places_rows import (
    FAILED,
    LEVEL_TITLES,
    Row,
    measures_of,
    ranked,
    rows_of,
)
from epigui.report.results.places_sheets import single_document, stacked_sheets, summary_sheet
from epigui.report.results.places_table import columns_of, table_of

T = TypeVar("T")
_FOREST_ROWS = 48  # These fill a page.
_PANELS, _ACROSS = 24, 4
_MANY = 40  # With more places, only the main forest plots and the main view are drawn.
_MAIN_MEASURES = 2


def _pages(title: str, items: Sequence[T], most: int) -> Iterator[tuple[str, Sequence[T]]]:
    """As few as hold the items, and evenly filled."""
    count = math.ceil(len(items) / most)
    size = math.ceil(len(items) / max(count, 1))
    for page in range(count):
        numbered = tr("{title} ({page} of {count})").format(title=title, page=page + 1, count=count)
        yield numbered if count > 1 else title, items[page * size : (page + 1) * size]


def _figures(rows: Sequence[Row]) -> Iterator[Figure]:
    is_many = len(rows) > _MANY
    for place, measure in enumerate(measures_of(rows)[: _MAIN_MEASURES if is_many else None]):
        limits = forest_limits(rows, measure)
        key = f"forest-{measure.key}".replace("_", "-")
        for title, some in _pages(measure.title, ranked(rows, measure), _FOREST_ROWS):
            figure = replace(forest_plot(some, measure, limits), title=title)
            caption = tr("{measure}, in descending order with 95% intervals").format(measure=title)
            yield captioned(figure, key, caption, is_detail=place > 0)
    for place, (view, panels) in enumerate(list(panels_of(rows).items())[: 1 if is_many else None]):
        for title, page in _pages(view, list(panels.values()), _PANELS):
            figure = small_multiples(title, page, _ACROSS if len(panels) > 9 else 3)
            caption = tr("{view}, side by side").format(view=title)
            yield captioned(figure, "panels", caption, place > 0 or len(panels) > _PANELS)


def _known_title(name: str) -> str:
    kind, series = kind_and_series(name)
    if not series:
        return tr(MEANINGS[kind])
    series = tr("Onset") if series == ONSET else role_title(series)
    return tr("{meaning} ({series})").format(meaning=tr(MEANINGS[kind]), series=series)


def _known_tables(fit: FitResult, answer: GuidedAnswer) -> list[Table]:
    knowledge = (fit.spec.guidance or Guidance()).knowledge
    rows, sources = [], list[tuple[str, str]]()
    for name, known in knowledge.values.items():
        if name in answer.used or name == STAGES:
            sources += [(f"[{len(sources) + 1}]", known.source)] if known.source else []
            origin = sources[-1][0] if known.source else tr("Given")
            unit = "" if name == STAGES or is_share(name) else tr("days")
            rows.append((_known_title(name), known_text(name, known), unit, origin))
    return known_tables(knowledge.title, rows, sources)


def _assumptions(result: Places) -> Iterator[Block]:
    """Each model, and each set of what was known, once."""
    singles = (one.spec.fit if isinstance(one, Forecast) else one for _, one in result.items())
    fits = [one for one in singles if isinstance(one, FitResult)]
    described: list[Knowledge] = []
    # One with the most series has used the most of what is known.
    for fit in sorted(fits, key=lambda fit: -len(fit.curves)):
        if fit.guided and fit.spec.guidance and fit.spec.guidance.knowledge not in described:
            described.append(fit.spec.guidance.knowledge)
            yield from _known_tables(fit, fit.guided)
    for model in dict.fromkeys(fit.spec.model for fit in fits):
        yield model_sketch(model, is_detail=True)


def _provenance(result: Places) -> Iterator[Block]:
    datasets = [one.spec.data for _, one in result.items()]
    yield Notices(words.changes_to_data(result), tr("Changes to the data"))
    text = tr("Source: {source}").format(source=listing(dict.fromkeys(map(source_text, datasets))))
    if any(note.code == NATIONAL_POPULATION for data in datasets for note in data.notes):
        text += ". " + tr(
            "Where no file gave a country's population, it is that of about 2020, from the look-up "
            "table of Johns Hopkins University's COVID-19 data (CC BY 4.0)."
        )
    yield Paragraph(text, tr("Data"))


def _seed(result: Places) -> int | None:
    """Results that were put side by side may each have their own."""
    singles = result.items()
    return single_document(singles[0][1]).seed if singles and result.spec.column else None


def explanations(result: Places, rows: Sequence[Row]) -> tuple[Block, ...]:
    """The reasons for the verdicts, and what the results rest on."""
    return (
        *(
            Notices(words.reasons_at(rows, level), tr(LEVEL_TITLES[level]), are_warnings=True)
            for level in (FAILED, UNUSABLE, DOUBTFUL)
        ),
        *_assumptions(result),
        Paragraph(words.method_text(result), tr("Method")),
        Notices(words.remarks(result), tr("Notes")),
        *_provenance(result),
    )


def describe_places(result: Places) -> Document:
    rows = rows_of(result)
    columns = columns_of(rows, words.name_heading(result))
    sheets, optional = stacked_sheets(result)
    table = table_of(rows, columns, words.table_note(rows))
    if result.spec.column and (singles := result.items()):
        table = replace(table, caption=titled(table.caption, words.analysis_title(singles[0][1])))
    blocks = (
        Paragraph(" ".join(words.headline(rows))),
        Notices(tuple(words.shared_warnings(result)), tr("Warnings"), are_warnings=True),
        table,
        *_figures(rows),
        *explanations(result, rows),
    )
    return Document(
        words.places_title(result), blocks, (summary_sheet(rows), *sheets), _seed(result), optional
    )
