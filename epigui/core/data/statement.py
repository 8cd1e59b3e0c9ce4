"""How a file was read, in one sentence that can be checked against it."""

import numpy as np

from epigui.core.base.messages import Message, joined, mark, message, phrase, verbatim
from epigui.core.data.dataset import Account, Dataset, Series
from epigui.core.data.request import ACTIVE, BY_COLUMNS, IMPORTED

_MOST_COLUMNS = 5
_ROLE_WORDS = {
    "cases": mark("cases"),
    "recovered": mark("recovered"),
    "deaths": mark("deaths"),
    IMPORTED: mark("imported cases"),
}
_KIND_WORDS = {
    "new": mark("new in each row"),
    "total": mark("running total"),
    "restarting": mark("total that starts again"),
    "current": mark("present at that time"),
}


def role_words(role: str) -> Message | str:
    return phrase(_ROLE_WORDS[role]) if role in _ROLE_WORDS else role


def kind_words(kind: str) -> Message:
    return phrase(_KIND_WORDS[kind])


def _amount(value: float) -> str:
    """In full, to be compared with a spreadsheet's sum."""
    return f"{value:,.0f}" if abs(value - round(value)) < 1e-6 else f"{value:,.6g}"


def _size(series: Series) -> str:
    values = series.values[~np.isnan(series.values)]
    return _amount(float(values.sum() if series.is_flow else values.max(initial=0)))


def _extent(data: Dataset) -> Message:
    return phrase(
        "{count} rows from {first} to {last}",
        count=f"{len(data.times):,}",
        first=data.time_text(data.times[0]),
        last=data.time_text(data.times[-1]),
    )


def totals(data: Dataset) -> Message:
    """The short form, by which readings are compared."""
    sums = [
        phrase("{role} {total}", role=role_words(series.role), total=_size(series))
        if series.is_flow
        else phrase("{role} at most {total}", role=series.role, total=_size(series))
        for series in data.series
    ]
    return phrase("{extent}: {totals}", extent=_extent(data), totals=_listed(sums))


def _series(data: Dataset, series: Series) -> Message:
    values = {"role": role_words(series.role), "total": _size(series), "column": series.column}
    if not series.is_flow:
        return phrase("{role} at most {total}, from “{column}”", **values)
    if data.account and series.role in data.account.listed:
        kind = phrase("a row is one person")
    elif series.kind == "total" and series.baseline:
        kind = phrase("running total, after {before} at the start", before=_amount(series.baseline))
    else:
        kind = kind_words(series.kind)
    return phrase("{role} {total} in all, from “{column}” ({kind})", kind=kind, **values)


def _quoted(headers: tuple[str, ...]) -> Message:
    shown = _listed([phrase("“{column}”", column=header) for header in headers[:_MOST_COLUMNS]])
    more = len(headers) - _MOST_COLUMNS
    return joined([shown, verbatim(f"… (+{more})")], " ") if more > 0 else shown


def _listed(parts: list[Message], is_major: bool = False) -> Message:
    """With commas or semicolons, which differ between languages."""
    whole = parts[0] if parts else verbatim("")
    for part in parts[1:]:
        whole = (
            phrase("{first}; {second}", first=whole, second=part)
            if is_major
            else phrase("{first}, {second}", first=whole, second=part)
        )
    return whole


def _kept_apart(data: Dataset, by: str) -> Message:
    labels = _quoted(tuple(data.parts))
    if by == BY_COLUMNS:
        return phrase("the columns of {labels} are kept apart", labels=labels)
    return phrase("kept apart by “{column}”: {labels}", column=by, labels=labels)


def _unused(account: Account) -> Message:
    rows = phrase(
        "{count} of the file's {rows} rows",
        count=float(account.rows_read - account.rows_used),
        rows=float(account.rows_read),
    )
    columns = _quoted(account.unused_columns)
    parts = [rows] if account.rows_used < account.rows_read else []
    if len(account.unused_columns) > 1:
        parts.append(phrase("the columns {columns}", columns=columns))
    elif account.unused_columns:
        parts.append(phrase("the column {column}", column=columns))
    if account.unused_sheets:
        parts.append(phrase("the sheets {sheets}", sheets=_quoted(account.unused_sheets)))
    return phrase("unused: {what}", what=_listed(parts)) if parts else phrase("nothing is unused")


def statement(data: Dataset) -> Message:
    account, extent = data.account, _extent(data)
    parts = [
        _series(data, series)
        for series in data.series
        if series.column != ACTIVE or len(data.series) == 1
    ]
    if account is None:  # Made up, or saved by an earlier release.
        return message(
            "statement", "{extent}: {series}.", extent=extent, series=_listed(parts, is_major=True)
        )
    if account.time_columns:
        columns = _quoted(account.time_columns)
        extent = phrase("{extent}, by {columns}", extent=extent, columns=columns)
    if account.added_over:
        columns = _quoted(account.added_over)
        parts.append(phrase("added up over {columns}", columns=columns))
    if data.parts and account.by:
        parts.append(_kept_apart(data, account.by))
    parts.append(_unused(account))
    return message(
        "statement", "{extent}: {series}.", extent=extent, series=_listed(parts, is_major=True)
    )
