"""The source behind a data set, for the analyses that look at its other places.

It is no field of the data set, so it is never compared or saved. It is attached to the account of
the reading, which every window, remedy and new name passes on.
"""

from dataclasses import dataclass

from epigui.core.data.dataset import Dataset
from epigui.core.data.extraction import Extract
from epigui.core.data.layout import Layout
from epigui.core.data.request import DataRequest
from epigui.core.data.source import Source

_ATTRIBUTE = "_provenance"


@dataclass(frozen=True, eq=False)
class Provenance:
    source: Source
    request: DataRequest
    # Each series as it was taken, with the layout of its whole table. A saved project has none.
    extracts: tuple[tuple[Extract, Layout], ...] = ()


def provenance_of(data: Dataset) -> Provenance | None:
    return vars(data.account).get(_ATTRIBUTE) if data.account else None


def attach(provenance: Provenance, data: Dataset) -> None:
    """Unless the data know theirs already."""
    if data.account:
        vars(data.account).setdefault(_ATTRIBUTE, provenance)
    if data.uncleaned:
        attach(provenance, data.uncleaned[0])
