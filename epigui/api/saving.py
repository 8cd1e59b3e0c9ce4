"""Results to files, and back."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from epigui.api.inputs import protecting_files_of
from epigui.core.base.direction import undirected
from epigui.core.base.messages import InputError
from epigui.core.base.outputs import protect
from epigui.core.data.dataset import Dataset
from epigui.core.project import kinds, storage
from epigui.core.project.contents import Entry, Project, ReportPlan
from epigui.core.project.formats import spec_from_json
from epigui.core.run import run
from epigui.report import export
from epigui.report.documents import document_of
from epigui.report.results.hub_format import HubOptions, write_hub_file
from epigui.report.selection import rearranged
from epigui.report.writers.text_writer import document_text


def _entries(results: object) -> list[Entry]:
    if isinstance(results, Mapping):
        return [Entry(i, str(name), result) for i, (name, result) in enumerate(results.items(), 1)]
    several = results if isinstance(results, list | tuple) else [results]
    return [Entry(i, "", result) for i, result in enumerate(several, 1)]


def _keys(given: str | Sequence[str]) -> Sequence[str]:
    return [given] if isinstance(given, str) else given


def save_report(
    result: object,
    path: str | Path,
    *,
    title: str = "",
    author: str = "",
    notes: str = "",
    language: str | None = None,
    full: bool | None = None,
    greyscale: bool | None = None,
    include: str | Sequence[str] = (),
    exclude: str | Sequence[str] = (),
    captions: Mapping[str, str] | None = None,
) -> None:
    """Write a report.

    Parameters
    ----------
    result : result, list, mapping, str or Path
        One result, several, several by name, or a project file. A project is reported as it was
        arranged on the Report page, apart from what is given here.
    path : str or Path
        Its suffix gives the format: .pdf, .docx, .html, .xlsx or .tex.
    title : str
        Of the report.
    author : str
        Shown under the title.
    notes : str
        Text to open the report with.
    language : str, optional
        "en" or "ar". By default the one in use.
    full : bool, optional
        With every table and figure, and with unusable fits. By default the report is short.
    greyscale : bool, optional
        Line styles and markers then tell the series apart.
    include : str or list of str
        The keys of tables and figures to put in, which then come first, in this order. The error
        for an unknown key lists them all.
    exclude : str or list of str
        The keys of those to leave out.
    captions : mapping, optional
        Captions by key, in place of the automatic ones.

    Returns
    -------
    None

    Examples
    --------
    >>> run = epigui.simulate("sir", 160)
    >>> epigui.save_report(run, "report.html", title="An outbreak")
    >>> epigui.save_report(run, "brief.html", exclude="model", captions={"values": "Inputs"})
    """
    if isinstance(result, str | Path):
        project = _opened(result)
        entries, plan, digests = project.reported(), project.report, project.outbreaks.digests
    else:
        entries, plan, digests = _entries(result), ReportPlan(), []
    plan = replace(
        plan,
        title=title or plan.title,
        author=author or plan.author,
        notes=notes or plan.notes,
        language=language or plan.language,
        is_full=plan.is_full if full is None else full,
        is_greyscale=plan.is_greyscale if greyscale is None else greyscale,
    )
    entries = rearranged(entries, _keys(include), _keys(exclude), captions or {})
    with protecting_files_of(*(entry.result for entry in entries)):
        protect(digests=digests)
        export.write_report(entries, Path(path), plan)


def save_csv(result: object, folder: str | Path) -> list[Path]:
    """Write a result's tables as CSV files.

    Parameters
    ----------
    result : result
        What any analysis returned, or a `Dataset`.
    folder : str or Path
        It is made if it is missing.

    Returns
    -------
    list of Path
        The files.

    Examples
    --------
    >>> run = epigui.simulate("sir", 160)
    >>> [path.name for path in epigui.save_csv(run, "numbers")]
    ['trajectory.csv', 'summary.csv']
    """
    with protecting_files_of(result):
        return export.write_sheets(document_of(result), Path(folder))


def save_hub(
    result: object,
    path: str | Path,
    *,
    target: str | Mapping[str, str] | None = None,
    reference_date: object = None,
    location: str | None = None,
) -> None:
    """Write a weekly forecast as a forecast hub's CSV file, with its 23 quantiles.

    Parameters
    ----------
    result : Forecast or Places
        Of weeks that end on Saturday or Sunday; forecast daily data with `weekly=True`.
    path : str or Path
        The file.
    target : str or mapping, optional
        The hub's name for the first series, or its names by series. Only these are then written;
        by default every observed series is.
    reference_date : date or str, optional
        The end of the week of horizon 0. By default that of the first week that is forecast.
    location : str, optional
        For one place, instead of the name of its data. Many places keep their labels.

    Returns
    -------
    None

    Examples
    --------
    >>> weeks = epigui.forecast(epigui.load_example("iraq"), 4, "trend", weekly=True)
    >>> epigui.save_hub(weeks, "hub.csv", target="wk inc covid case", location="IQ")
    """
    targets = {"": target} if isinstance(target, str) else target or {}
    reference = None if reference_date is None else str(reference_date)
    with protecting_files_of(result):
        write_hub_file(result, Path(path), HubOptions(targets, reference, location))


def save_script(result: object, path: str | Path) -> None:
    """Write a Python script that holds its own data, and computes the result again.

    Parameters
    ----------
    result : result
        What any analysis returned.
    path : str or Path
        The script's file.

    Returns
    -------
    None

    Examples
    --------
    >>> run = epigui.simulate("sir", 160)
    >>> epigui.save_script(run, "again.py")
    """
    with protecting_files_of(result):
        export.write_script(result, Path(path))


def as_text(result: object) -> str:
    """Give a result's sentences and tables as plain text.

    Parameters
    ----------
    result : result
        What any analysis returned, or a `Dataset`.

    Returns
    -------
    str
        As the commands print it.

    Examples
    --------
    >>> run = epigui.simulate("sir", 160)
    >>> "R₀" in epigui.as_text(run)
    True
    """
    return document_text(document_of(result))


def save_project(results: Mapping[str, object], path: str | Path) -> None:
    """Write a new project that holds these results alone.

    Parameters
    ----------
    results : mapping
        Results by name.
    path : str or Path
        Ends in .epigui. A file that is there is replaced.

    Returns
    -------
    None

    Examples
    --------
    >>> run = epigui.simulate("sir", 160)
    >>> epigui.save_project({"Baseline": run}, "work.epigui")
    """
    project = Project()
    for name, result in results.items():
        project = project.adding(str(name), result)
    storage.save_project(project, Path(path))


def _opened(path: str | Path) -> Project:
    project = storage.open_project(Path(path))
    for part in project.unreadable:
        warnings.warn(undirected(part.warning.text), stacklevel=3)
    return project


def open_project(path: str | Path) -> dict[str, Any]:
    """Read the results of a project.

    Parameters
    ----------
    path : str or Path
        A project of this or any earlier version.

    Returns
    -------
    dict
        The results by name, as they were saved. One that cannot be read is left out, and a
        warning names it.

    Examples
    --------
    >>> epigui.save_project({"Baseline": epigui.simulate("sir", 160)}, "work.epigui")
    >>> list(epigui.open_project("work.epigui"))
    ['Baseline']
    """
    return {entry.name: entry.result for entry in _opened(path).results}


def open_outbreaks(path: str | Path) -> dict[str, Dataset]:
    """Read the outbreaks of a project.

    Parameters
    ----------
    path : str or Path
        A project that the window or a command has saved.

    Returns
    -------
    dict
        Each outbreak's `Dataset` by name, cleaned and with its population.

    Examples
    --------
    >>> epigui.save_project({}, "empty.epigui")
    >>> epigui.open_outbreaks("empty.epigui")
    {}
    """
    return {one.name: one.data for one in _opened(path).outbreaks.items if one.data}


def run_again(result: Any, data: Dataset | None = None) -> Any:
    """Compute a result anew, with the same settings and seed.

    Parameters
    ----------
    result : result
        What any analysis returned, or a `Dataset`.
    data : Dataset, optional
        In place of the result's own.

    Returns
    -------
    result
        Of the same kind.

    Examples
    --------
    >>> run = epigui.simulate("sir", 160)
    >>> epigui.run_again(run).summary == run.summary
    True
    """
    if data and kinds.data_of(result) is None:
        raise InputError("uses_no_data", "This result was not made from data.")
    return kinds.run_again(result, data=data)


def run_spec(kind: str, spec: Mapping[str, Any], *, format: int) -> Any:
    """Run an analysis from its settings, as exported scripts do.

    Parameters
    ----------
    kind : str
        Such as "fit" or "simulation".
    spec : mapping
        The settings as a project saves them, with lists for arrays.
    format : int
        The project format that they are written in.

    Returns
    -------
    result
        Of that kind.

    Examples
    --------
    >>> model = {
    ...     "name": "SI",
    ...     "compartments": [
    ...         {"name": "S", "role": "susceptible"},
    ...         {"name": "I", "role": "infected"},
    ...     ],
    ...     "parameters": [{"name": "beta", "default": 1}],
    ...     "transitions": [{"name": "", "rate": "beta*S*I/N", "source": "S", "target": "I"}],
    ... }
    >>> run = epigui.run_spec("simulation", {"model": model, "until": 30}, format=2)
    >>> round(float(run["I"][-1]))
    1000
    """
    return run(spec_from_json(kind, spec, format))
