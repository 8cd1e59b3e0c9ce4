"""Imported cases, which are always a part of the cases."""

from dataclasses import replace

import numpy as np

from epigui.core.base.messages import InputError, message
from epigui.core.data.dataset import Dataset, Series
from epigui.core.data.lexicon import LOCAL
from epigui.core.data.report_dates import tallied
from epigui.core.data.request import IMPORTED
from epigui.core.data.vocabulary import origin_of


def with_imported_among_cases(data: Dataset) -> Dataset:
    """Where the column of cases holds the local ones only, the imported are added to it."""
    if IMPORTED not in data.roles:
        return data
    imported = data.get(IMPORTED)
    if "cases" not in data.roles:
        raise InputError(
            "imported_alone",
            "Imported cases (“{column}”) are a part of all cases. Say which column holds those.",
            column=imported.column,
        )
    local = data.get("cases")
    if origin_of(local.column) != LOCAL:
        return data
    note = message(
        "local_and_imported",
        "Cases are the sum of “{local}” and “{imported}”.",
        local=local.column,
        imported=imported.column,
    )
    parts = {label: _with_sum(own) for label, own in data.parts.items()}
    if data.parts_of("cases").keys() != data.parts_of(IMPORTED).keys():  # Then no part is whole.
        parts = data.only(set(data.roles) - {"cases"}).parts
    return replace(data, series=_with_sum(data.series), parts=parts, notes=(*data.notes, note))


def _with_sum(series: tuple[Series, ...]) -> tuple[Series, ...]:
    by_role = {one.role: one for one in series}
    if not {"cases", IMPORTED} <= set(by_role):
        return series
    local, imported = by_role["cases"], by_role[IMPORTED]
    # A sum is known only where both parts are, and cover the same time.
    values = np.where(local.starts == imported.starts, local.values + imported.values, np.nan)
    reports = None
    if local.reports is not None and imported.reports is not None:
        reports = tallied(*np.vstack([local.reports, imported.reports]).T)
    left_out = np.nansum([local.values, imported.values], axis=0)[np.isnan(values).cumprod() == 1]
    baseline = local.baseline + imported.baseline + float(left_out.sum())
    cases = replace(local, values=values, baseline=baseline, reports=reports)
    return tuple(cases if one is local else one for one in series)
