"""The files that data were read from, so that saving their results never replaces them."""

from contextlib import AbstractContextManager
from pathlib import Path
from weakref import WeakKeyDictionary

from epigui.core.base.outputs import protecting_inputs
from epigui.core.data.dataset import Dataset, Series
from epigui.core.places.spec import Places
from epigui.core.project.kinds import data_of, kind_of

_files: "WeakKeyDictionary[object, list[Path]]" = WeakKeyDictionary()


def _series_of(data: Dataset) -> tuple[Series, ...]:
    return data.series + (data.uncleaned[0].series if data.uncleaned else ())


def remember_files(data: Dataset, paths: list[Path]) -> None:
    # By a series, which the data that are derived from these share.
    for series in _series_of(data):
        _files[series] = paths


def protecting_files_of(*results: object) -> AbstractContextManager[None]:
    paths = []
    for result in results:
        kind_of(result)
        singles = [one for _, one in result.items()] if isinstance(result, Places) else [result]
        for data in filter(None, map(data_of, singles)):
            paths += [path for series in _series_of(data) for path in _files.get(series, ())]
    return protecting_inputs(paths)
