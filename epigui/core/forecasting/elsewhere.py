"""How the counts grew in all the places of the file that a data set was read from."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from threading import RLock
from weakref import WeakKeyDictionary

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, Message, message
from epigui.core.base.units import TIME_UNITS
from epigui.core.data.dataset import Dataset
from epigui.core.data.layout import Layout
from epigui.core.data.nowcast import completed
from epigui.core.data.other_places import FEWEST_PLACES, count_places
from epigui.core.data.place_counts import AllPlaces, PlaceCounts
from epigui.core.data.proposals import role_order
from epigui.core.data.provenance import Provenance, provenance_of
from epigui.core.data.reader import read
from epigui.core.data.table import DataTable
from epigui.core.forecasting.general.peers import growth_across
from epigui.core.forecasting.spec import Elsewhere

_LONGEST_ROW = 10.0  # Days. Longer rows tell nothing of a week's growth.
_ROUNDING = 1e-6


@dataclass(eq=False)
class _Shared:
    """What all the places of a table have in common, for one series."""

    counts: PlaceCounts
    _growth: dict[bytes, Floats] = field(default_factory=dict)

    def growth(self, shares: Floats) -> Floats:
        if (key := shares.tobytes()) not in self._growth:
            self._growth[key] = growth_across(self.counts.nowcast(shares), self.counts.span)
        return self._growth[key]


_lock = RLock()
_by_table: "WeakKeyDictionary[DataTable, dict[Hashable, _Shared | Message | None]]" = (
    WeakKeyDictionary()
)
_by_data: "WeakKeyDictionary[Dataset, Elsewhere | None]" = WeakKeyDictionary()
_read_again: "WeakKeyDictionary[Provenance, Provenance]" = WeakKeyDictionary()


def has_other_places(data: Dataset) -> bool:
    """Whether its file names enough places. It reads no counts, and never waits for a thread."""
    provenance = provenance_of(data)
    if provenance is None or data.interval * TIME_UNITS[data.time_unit].days > _LONGEST_ROW:
        return False
    layouts = [whole for _, whole in provenance.extracts]
    for layout in layouts or [Layout(t, provenance.request) for t in provenance.source.tables]:
        try:
            if count_places(layout) >= FEWEST_PLACES:
                return True
        except InputError:  # A table that the data were not taken from, such as of populations.
            continue
    return False


def elsewhere_of(data: Dataset) -> Elsewhere | None:
    """None unless it is one of at least three places. Any thread may ask; the answer is kept.

    If the others cannot be read, it has no growth, and a note that says why.
    """
    with _lock:
        if data not in _by_data:
            try:
                _by_data[data] = _elsewhere(data)
            except InputError as error:
                note = message(
                    "elsewhere_unread",
                    "The file's other places are not used, since they cannot be read. {why}",
                    why=error.message,
                )
                _by_data[data] = Elsewhere(0, data.times[:0], {}, (note,))
        return _by_data[data]


def _with_extracts(data: Dataset) -> Provenance | None:
    """A saved project holds the source and the request, but not how they were read."""
    provenance = provenance_of(data)
    if provenance is None or provenance.extracts:
        return provenance
    if provenance not in _read_again and has_other_places(data):
        again = provenance_of(read(provenance.source, provenance.request))
        assert again
        _read_again[provenance] = again
    return _read_again.get(provenance)


def _elsewhere(data: Dataset) -> Elsewhere | None:
    unit = TIME_UNITS[data.time_unit].days
    if data.interval * unit > _LONGEST_ROW or not (provenance := _with_extracts(data)):
        return None
    growth, places = {}, 0
    # Before any remedy, each row still has its own share reported.
    own = completed(data.uncleaned[0]) if data.uncleaned else data
    for extract, whole in provenance.extracts:
        role = extract.series.role
        if role not in data.roles:
            continue
        beside = (other.series for other, layout in provenance.extracts if layout is whole)
        cases = min(beside, key=lambda series: role_order(series.role))
        span = max(round(7 / (extract.calendar.interval * unit)), 1)
        shared = _shared(whole.table, AllPlaces(extract, whole, span, cases.column))
        if shared is None:
            continue
        times = shared.counts.times
        shares = np.ones(len(times))
        if role in own.roles and shared.counts.new is not None:
            rows = np.searchsorted(times, own.times - _ROUNDING)
            shares[rows[rows < len(times)]] = own.get(role).shares[rows < len(times)]
        rows = np.searchsorted(times, data.times + _ROUNDING) - 1
        growth[role] = np.where(rows >= 0, shared.growth(shares)[:, rows], 0.0)
        places = max(places, len(shared.counts.weekly))
    return Elsewhere(places, data.times, growth) if growth else None


def _shared(table: DataTable, places: AllPlaces) -> _Shared | None:
    known, key = _by_table.setdefault(table, {}), places.key
    if key not in known:
        try:
            counts = places.counts()
            known[key] = _Shared(counts) if counts else None
        except InputError as error:
            known[key] = error.message
    found = known[key]
    if isinstance(found, Message):
        raise InputError.saying(found)
    return found
