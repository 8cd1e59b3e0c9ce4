"""What the columns of a list of people say about each of them."""

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.base.messages import message, phrase, tr
from epigui.core.data import places
from epigui.core.data.cells import Cell, is_missing, shown, words
from epigui.core.data.evidence import CLEAR, Option
from epigui.core.data.layout import Layout
from epigui.core.data.list_or_counts import weight_column
from epigui.core.data.request import EVERY_PLACE, IMPORTED, ColumnChoice
from epigui.core.data.table import DataTable
from epigui.core.data.time_columns import date_columns
from epigui.core.data.vocabulary import (
    meaning_of,
    names_a_class_of_case,
    names_a_test_result,
    origin_of,
    says_a_case,
    says_imported,
    says_yes,
    time_part,
)

_MOST_LABELS = 12


def _few_labels(table: DataTable, index: int) -> list[str]:
    if len(set(table.samples[index])) > _MOST_LABELS:
        return []
    labels = [shown(cell) for cell in table.distinct(index)[0] if not is_missing(cell)]
    return labels if len(labels) <= 2 * _MOST_LABELS else []


def _role_of(text: str) -> str | None:
    meaning = meaning_of(text)
    return meaning.role if meaning and len(text.strip()) > 1 else None


def _marks_of_origin(table: DataTable) -> list[str]:
    """The columns that say of each case whether it is imported."""
    found = []
    for index, header in enumerate(table.headers):
        labels = _few_labels(table, index)
        is_named = origin_of(header) == IMPORTED or IMPORTED in map(origin_of, labels)
        if is_named and labels and all(says_imported(label) is not None for label in labels):
            found.append(header)
    return found


def outcome_column(table: DataTable) -> int | None:
    """The one with labels such as "died" and "recovered"."""
    with_deaths = (i for i in table.textual if "deaths" in map(_role_of, _few_labels(table, i)))
    return next(with_deaths, None)


def _yes_or_no_columns(table: DataTable) -> list[int]:
    """Those such as "died" or "positive"."""
    return [
        index
        for index in range(len(table.headers))
        if (_role_of(table.sense(index)) or says_a_case(table.sense(index)))
        and (labels := _few_labels(table, index))
        and all(says_yes(label) is not None for label in labels)
    ]


def list_options(layout: Layout) -> list[str]:
    table = layout.table
    dates = [*layout.time_columns[-1:], *date_columns(table)]
    marks = [weight_column(table), *_yes_or_no_columns(table), outcome_column(table)]
    columns = [i for i in sorted(set(dates)) + marks if i is not None and i != layout.reported]
    return list(dict.fromkeys([*(table.headers[i] for i in columns), *_marks_of_origin(table)]))


def listed_columns(layout: Layout) -> list[ColumnChoice]:
    table = layout.table
    if not layout.time_columns:
        return []
    marks = [ColumnChoice(IMPORTED, header, "new") for header in _marks_of_origin(table)]
    weight = weight_column(table)
    if weight is not None and layout.request.layout and not meaning_of(table.sense(weight)):
        weight = None  # The user says that a row is one person.
    counted_by = layout.time_columns[-1] if weight is None else weight
    everyone = ColumnChoice("cases", table.headers[counted_by], "new")
    return [_positive_or(everyone, layout), *marks[:1]]


def _positive_or(everyone: ColumnChoice, layout: Layout) -> ColumnChoice:
    """A list of tests has a column that marks the cases."""
    table, picked = layout.table, set(map(layout.table.find, layout.request.where))
    for index in _yes_or_no_columns(table):
        meaning, header = meaning_of(table.sense(index)), table.headers[index]
        is_mixed = len(set(map(says_yes, _few_labels(table, index)))) > 1
        is_plain = meaning.role == "cases" and not meaning.doubt if meaning else says_a_case(header)
        if is_plain and is_mixed:
            if index in picked:
                break
            marked = ColumnChoice("cases", header, "new")
            has_negatives = any(says_a_case(other) is False for other in table.headers)
            question = message(
                "which_cases", "By “{column}”, not every row may be a case.", column=header
            )
            options = [
                Option(marked, 0, phrase("Only “{label}”", label=header), {"columns": [marked]}),
                Option(
                    everyone,
                    2 * CLEAR * has_negatives,
                    phrase("Every row"),
                    {"columns": [everyone]},
                ),
            ]
            return layout.ledger.choose(f"cases of {table.name}", question, options)
    return everyone


def _result_labels(table: DataTable, index: int) -> list[str]:
    """Empty unless the column may say that some rows are no cases."""
    if len(set(table.samples[index])) > _MOST_LABELS or index in date_columns(table):
        return []
    sense, labels = table.sense(index), places.labels(table, index)
    if not 1 < len(labels) <= 2 * _MOST_LABELS:
        return []
    is_denied = any(
        says_a_case(label) is False for label in labels if label != "-" or "+" in labels
    )
    is_yes_or_no = names_a_class_of_case(sense) and len(words(sense)) == 1
    is_yes_or_no &= {says_yes(label) for label in labels} == {True, False}
    is_result = names_a_test_result(sense) and len(labels) <= 4 and says_a_case(sense) is not False
    is_result &= not all(says_a_case(label) or is_missing(label) for label in labels)
    return labels if is_denied or is_yes_or_no or is_result else []


def _case_labels(labels: list[str]) -> list[str]:
    """Empty if they are not understood. Probable cases count beside the confirmed."""
    initials = {label.upper() for label in labels} == {"P", "N"}
    says = {
        label: says_a_case(label) if says_a_case(label) is not None else says_yes(label)
        for label in labels
    }
    if initials:
        return [label for label in labels if label.upper() == "P"]
    if False not in says.values():
        return []
    positive = [label for label in labels if says[label]]
    if positive and not any(_role_of(label) and "pos" not in label.lower() for label in positive):
        return positive
    return [label for label in labels if says[label] is not False]


def case_rows(layout: Layout, counted: int) -> Ints:
    """Of the chosen place, without negative tests and discarded cases if so decided.

    `counted` is the column of the cases.
    """
    table = layout.table.take(layout.rows)
    said = {counted, *map(table.find, layout.request.where)}
    said |= {table.find(choice.column) for choice in layout.request.columns or ()}
    outcome = outcome_column(table)
    others = (index for index in range(len(table.headers)) if index != outcome)
    results = {index: found for index in others if (found := _result_labels(table, index))}
    if not results or said & set(results):
        return layout.rows
    index = max(
        results, key=lambda i: (bool(_case_labels(results[i])), names_a_test_result(table.sense(i)))
    )
    header, sense, wanted = table.headers[index], table.sense(index), _case_labels(results[index])
    # Under another header, such as HIV, it is more likely a trait of the cases.
    is_likely = bool(wanted) and (names_a_test_result(sense) or names_a_class_of_case(sense))
    question = message("which_cases", "By “{column}”, not every row may be a case.", column=header)
    options = [
        Option(
            cases,
            0 if is_likely else CLEAR - 1,
            phrase("Only “{label}”", label=cases),
            {"where": {header: cases}},
        )
        for cases in ([places.SEVERAL.join(wanted)] if wanted else results[index])
    ]
    options.append(Option(EVERY_PLACE, 0, phrase("Every row"), {"where": {header: EVERY_PLACE}}))
    chosen = layout.ledger.choose(f"results of {table.name}", question, options)
    return layout.rows[places.matching_rows(table, {header: chosen})]


def weights(table: DataTable, index: int, role: str, decimal: str) -> Floats:
    """What each row adds to a series, by a column that is not its date."""
    cells, which = table.distinct(index)
    if index in table.numeric and role != IMPORTED:
        return np.nan_to_num(table.numbers(index, decimal))
    marks = [False if is_missing(cell) else _is_marked(cell, role) for cell in cells]
    if role == IMPORTED and None in marks:
        row = int((which == marks.index(None)).argmax())
        raise table.bad_cell(row, index, tr("does not say whether the case is imported."))
    if not any(
        mark is not None and not is_missing(c) for mark, c in zip(marks, cells, strict=True)
    ):
        problem = tr("is neither a date nor a mark of who is counted.")
        raise table.bad_cell(
            int((which == marks.index(None)).argmax()) if None in marks else 0, index, problem
        )
    return np.array([bool(mark) for mark in marks], dtype=float)[which]


def _is_marked(cell: Cell, role: str) -> bool | None:
    label = shown(cell)
    if role == IMPORTED:
        return says_imported(label)
    if says_yes(label) is not None:
        return says_yes(label)
    if role == "cases":
        return says_a_case(label)
    return _role_of(label) == role if _role_of(label) else None


def with_outcome(table: DataTable, dates: int, role: str) -> Bools | None:
    """A "date of outcome" is one of death only in the rows of those who died."""
    outcome = outcome_column(table)
    if (
        outcome is None
        or role not in ("deaths", "recovered")
        or _role_of(_undated(table, dates)) == role
    ):
        return None
    cells, which = table.distinct(outcome)
    return np.array([_role_of(shown(cell)) == role for cell in cells])[which]


def _undated(table: DataTable, index: int) -> str:
    return " ".join(word for word in words(table.sense(index)) if time_part(word) != "date")
