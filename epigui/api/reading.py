"""Reading and describing data."""

from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any, cast, overload

from epigui.api.arguments import as_dict, as_model, as_optional_text, as_several, as_times
from epigui.api.inputs import remember_files
from epigui.api.places import with_populations
from epigui.core.base.encoding import reading_as
from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.data.cleaning import with_active
from epigui.core.data.data_frames import is_data_frame
from epigui.core.data.dataset import Dataset
from epigui.core.data.examples import examples
from epigui.core.data.places import SEVERAL
from epigui.core.data.reader import read, weigh
from epigui.core.data.request import CleaningStep, ColumnChoice, DataRequest
from epigui.core.data.source import open_example, open_tables
from epigui.core.description.spec import Description, DescriptionSpec
from epigui.core.models.model import Model
from epigui.core.models.settings import check_population
from epigui.core.places.naming import is_same_column
from epigui.core.places.reading import read_places
from epigui.core.places.spec import PlaceData
from epigui.core.run import run
from epigui.report.results.candidates import candidate_lines


@overload
def read_data(*paths: Any, each: None = None, **options: Any) -> Dataset: ...


@overload
def read_data(*paths: Any, each: str, **options: Any) -> PlaceData: ...


def read_data(  # type: ignore[misc]  # It takes only the options that it names.
    *paths: Any,
    time: str | None = None,
    where: Mapping[str, str | Iterable[str]] | None = None,
    columns: Mapping[str, str] | None = None,
    first: object = None,
    last: object = None,
    time_unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    clean: Iterable[str] = (),
    model: str | Path | Model | None = None,
    outbreak: str | None = None,
    population: float | Mapping[str, float] | None = None,
    incomplete: str | int | None = None,
    reported: str | None = None,
    encoding: str | None = None,
    layout: str | None = None,
    levels: str | None = None,
    weeks: str | None = None,
    calendar: str | None = None,
    each: str | None = None,
    by: str | None = None,
) -> Dataset | PlaceData:
    """Read counts over time. Whatever is not given is recognised.

    Parameters
    ----------
    *paths : str, Path or pandas.DataFrame
        Files or tables, which are joined by time. A table's index counts as a column, unless it
        only numbers the rows.
    time : str, optional
        The time column.
    where : mapping, optional
        A value for each of some columns, to pick one place. "A+B" or a list adds up several, and
        "*" all.
    columns : mapping, optional
        For each series (cases, imported, recovered, deaths, a compartment, or the model's own):
        "column", or "column:KIND", with "new", "total", "restarting" or "current".
    first : date, str or float, optional
        The first time to use.
    last : date, str or float, optional
        The last time to use.
    time_unit : str, optional
        Of numeric times: "day", "week" or "month".
    date_order : str, optional
        "dmy" or "mdy", where the dates leave it open.
    decimal : str, optional
        The decimal mark: "." or ",".
    sheet : str, optional
        The sheet of a workbook, or the file in a zip.
    clean : iterable of str
        Remedies in order, such as "revision=spread" or "weeks".
    model : str, Path or Model, optional
        Columns that are named like its own series are read as those.
    outbreak : str, optional
        The name that headings give these data. By default the place or the file.
    population : float or mapping, optional
        In place of any that the file gives, or of the national one that ships with EpiGUI. With
        `each`, one for each place that it names.
    incomplete : int or str, optional
        Of the last days: how many to leave out, "delay=MEAN,SD" to correct them for a gamma
        delay to report (in days), or "none" to say that they are complete.
    reported : str, optional
        The column of report dates, from which that delay is estimated.
    encoding : str, optional
        Of files that are not Unicode, such as "windows-1256". By default it is guessed.
    layout : str, optional
        "counts" if rows hold counts, or "list" if each is one person.
    levels : str, optional
        Of rows that may be the total of others: "top" uses those alone, and "all" adds up all.
    weeks : str, optional
        How the weeks of a year are numbered: "iso" or "mmwr".
    calendar : str, optional
        Of the file's dates: "gregorian", "hijri" or "solar-hijri".
    each : str, optional
        A column: every place in it is read by itself, or those that `where` names there. `fit`,
        `monitor`, `estimate_rt`, `forecast` and `backtest` then analyse each.
    by : str, optional
        The column whose labels, such as age bands, are kept apart for a fit with groups; or
        "columns", where each group has a column.

    Returns
    -------
    Dataset or PlaceData
        Its `reading` says in one sentence what was read, its `findings` what looks suspect, and
        its `notes` what was assumed. With `each`, there is one for each place.

    Raises
    ------
    InputError
        Also if no one reading is clearly best. Its note then lists each, with the arguments
        that ask for it.

    Examples
    --------
    >>> import pandas as pd
    >>> days = pd.date_range("2020-03-01", periods=4)
    >>> table = pd.DataFrame({"date": days, "new cases": [2, 5, 3, 8]})
    >>> epigui.read_data(table)["cases"].tolist()
    [2.0, 5.0, 3.0, 8.0]
    """
    chosen = tuple(ColumnChoice.parse(*pair) for pair in as_dict(columns).items())
    request = DataRequest(
        time=time,
        where={header: _names(names) for header, names in as_dict(where).items()},
        columns=chosen or None,
        first=as_optional_text(first),
        last=as_optional_text(last),
        time_unit=time_unit,
        date_order=date_order,
        decimal=decimal,
        steps=tuple(map(CleaningStep.parse, as_several(clean))),
        incomplete=None if incomplete is None else str(incomplete),
        reported=reported,
        layout=layout,
        levels=levels,
        weeks=weeks,
        calendar=calendar,
        by=by,
    )
    if population is not None and isinstance(population, Real) == (each is not None):
        raise InputError(
            "one_population",
            "Give `population` as one number for one place, and with `each` as a number for each "
            "place by name.",
        )
    size = None if population is None or each is not None else float(cast(float, population))
    if size is not None:
        check_population(size)
    files = [Path(one).absolute() for one in paths if not is_data_frame(one)]
    with reading_as(encoding):
        if model is not None:
            request = request.for_model(as_model(model))
        source = open_tables(paths, sheet)
    if each is not None:
        wanted = [n for h, n in request.where.items() if is_same_column(source, h, each)]
        sizes = as_dict(cast(Mapping[str, float] | None, population))
        places = with_populations(read_places(source, request, each, wanted), sizes)
        for _, data in places.items():
            remember_files(data, files)
        return places
    weighing = weigh(source, request)
    data = weighing.taken("\n".join(candidate_lines(weighing.candidates, request, _arguments)))
    remember_files(data, files)
    return data.about(outbreak or data.name, size or data.population)


def _names(given: Any) -> Any:
    """Several, as the reader takes them."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    return SEVERAL.join(map(str, given)) if is_several else given


def _arguments(fields: dict[str, Any]) -> str:
    """Those of `read_data` that give these fields of a request."""
    given = {name: value for name, value in fields.items() if name != "steps"}
    if "columns" in fields:
        given["columns"] = {choice.role: choice.text for choice in fields["columns"]}
    if "steps" in fields:
        given["clean"] = [step.text for step in fields["steps"]]
    return ", ".join(f"{name}={value!r}" for name, value in given.items())


def load_example(name: str) -> Dataset:
    """Load one of the outbreaks that ship with EpiGUI.

    Parameters
    ----------
    name : str
        "iraq", "egypt", "boarding-school" or "eyam".

    Returns
    -------
    Dataset
        With its population.

    Examples
    --------
    >>> epigui.load_example("boarding-school").population
    763.0
    """
    require_one_of(tr("example"), name, examples())
    return read(open_example(examples()[name]), examples()[name].request)


def describe(
    data: Dataset, *, waves: Iterable[object] | None = None, series: str | None = None
) -> Description:
    """Summarise counts by wave, test them, and fit distributions to them.

    Parameters
    ----------
    data : Dataset
        From `read_data`, `load_example` or `observe`.
    waves : iterable, optional
        The date or time at which each wave starts. By default they are found.
    series : str, optional
        The one for waves, tests and distributions. By default the first.

    Returns
    -------
    Description
        With an entry for each wave, and one for all the data.

    Examples
    --------
    >>> iraq = epigui.load_example("iraq")
    >>> epigui.describe(iraq).total.summaries["cases"].sum
    485112.0
    """
    return run(DescriptionSpec(with_active(data), as_times(waves, data), series))
