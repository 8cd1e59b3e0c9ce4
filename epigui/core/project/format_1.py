"""The migration from format 1, of projects and of exported scripts.

Format 1 has one data set, and lets each page keep its own population and waves. Its records are
those of format 2 but for the few changes here, and keys that format 2 has no use for.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from epigui.core.base.messages import InputError, Message, listing, message, number
from epigui.core.data.times import parse_times
from epigui.core.outbreak.outbreak import Outbreak
from epigui.core.outbreak.privacy import unused_columns
from epigui.core.project.codecs import Record, Store
from epigui.core.project.contents import Project
from epigui.core.project.kinds import data_of
from epigui.core.project.reworded import REWORDED
from epigui.core.project.schema.data import SERIES
from epigui.core.project.schema.models import MESSAGE
from epigui.core.project.schema.simulations import CHANGE

_Saved = dict[str, Any]


def _series(saved: _Saved, _: Store) -> _Saved:
    return saved | {"is_flow": saved["role"] in ("cases", "recovered", "deaths")}


def _change(saved: _Saved, store: Store) -> _Saved:
    """Times and values that were given as NumPy arrays were saved as arrays."""
    names = [key for key in ("times", "values") if isinstance(saved.get(key), str)]
    return saved | {key: store.get_array(saved[key]).tolist() for key in names}


def _message(saved: _Saved, _: Store) -> _Saved:
    return saved | {"template": REWORDED.get(saved["template"], saved["template"])}


UPGRADES: dict[Record, Callable[[_Saved, Store], _Saved]] = {
    SERIES: _series,
    CHANGE: _change,
    MESSAGE: _message,
}


def upgraded_index(index: _Saved) -> _Saved:
    """Laid out as format 2 lays it out. Each piece is still read as one of format 1."""
    outbreaks = []
    if index.get("data"):
        outbreaks.append({"number": 1, "name": "", "reading": index["data"]})
    return index | {"outbreaks": outbreaks, "outbreak": len(outbreaks), "last_outbreak": 1}


def _at(saved: Any, *keys: str) -> Any:
    for key in keys:
        saved = saved.get(key) if isinstance(saved, dict) else None
    return saved


def _populations(project: Project, index: _Saved) -> list[float]:
    fixed = project.fitting.settings.get("N") if project.fitting else None
    given = [
        _at(index, "monitoring", "population"),
        _at(index, "forecasting", "settings", "population"),
        fixed.value if fixed and fixed.is_fixed else None,
    ]
    return list(dict.fromkeys(float(size) for size in given if isinstance(size, int | float)))


def _waves(outbreak: Outbreak, index: _Saved) -> list[tuple[float, ...]]:
    found = []
    if isinstance(described := _at(index, "describing", "waves"), list):
        found.append(tuple(map(float, described)))
    if outbreak.data and (typed := _at(index, "monitoring", "waves")):
        with suppress(InputError):  # The page showed an error in place of a result.
            found += filter(None, [parse_times(typed, outbreak.data.calendar)])
    return list(dict.fromkeys(found))


def _disagreements(
    outbreak: Outbreak, populations: list[float], waves: list[tuple[float, ...]]
) -> list[Message]:
    notes = []
    if len(populations) > 1:
        notes.append(
            message(
                "population_merged",
                "The pages of this project had different populations ({sizes}). The outbreak now "
                "has the first. Kept results are unchanged.",
                sizes="; ".join(map(number, populations)),
            )
        )
    if len(waves) > 1 and outbreak.data:
        notes.append(
            message(
                "waves_merged",
                "The Monitor page of this project had waves of its own ({times}). It now uses "
                "those of the Data page. Kept results are unchanged.",
                times=listing(map(outbreak.data.time_text, waves[1]), 100),
            )
        )
    return notes


def with_one_outbreak(project: Project, index: _Saved) -> Project:
    """What the pages knew of the data becomes the outbreak's, and the results are tied to it."""
    outbreak = project.outbreaks.current
    if outbreak is None:
        return project
    populations, waves = _populations(project, index), _waves(outbreak, index)
    outbreak = replace(
        outbreak,
        name=outbreak.reading.name,
        population=next(iter(populations), None),
        waves=next(iter(waves), None),
        keeps_all_columns=bool(unused_columns(outbreak.reading)),
    )
    fitting, forecasting, results = project.fitting, project.forecasting, []
    fixed = fitting.settings.get("N") if fitting else None
    if fitting and fixed and fixed.is_fixed and fixed.value == outbreak.population:
        fitting = replace(fitting, settings={n: s for n, s in fitting.settings.items() if n != "N"})
    if forecasting:
        forecasting = replace(forecasting, settings=replace(forecasting.settings, population=None))
    for entry in project.results:
        own = data_of(entry.result)
        is_tied = own is not None and own.name == outbreak.name
        results.append(replace(entry, outbreak=outbreak.number) if is_tied else entry)
    return replace(
        project,
        outbreaks=project.outbreaks.replacing(outbreak),
        fitting=fitting,
        forecasting=forecasting,
        results=tuple(results),
        notes=tuple(_disagreements(outbreak, populations, waves)),
    )
