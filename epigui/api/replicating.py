"""Replications of papers."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from epigui.api.arguments import as_times, as_whole
from epigui.api.inputs import protecting_files_of
from epigui.core.base.messages import InputError
from epigui.core.data.dataset import Dataset
from epigui.core.diseases.library import knowledge_of
from epigui.core.project.storage import update_project
from epigui.core.replication.published import published_outbreak, spec_for
from epigui.core.replication.spec import Replication
from epigui.core.run import run
from epigui.report.replication_project import with_replication


def replicate(
    paper: str,
    data: Dataset | None = None,
    *,
    population: float | None = None,
    waves: Iterable[object] | None = None,
    disease: str | Path | None = None,
    replicates: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    project: str | Path | None = None,
) -> Replication:
    """Compute the counterpart of every table and figure of a paper, or run its analysis on data.

    Parameters
    ----------
    paper : str
        "iraq", "egypt" or "estimators".
    data : Dataset, optional
        By default the paper's own. Other data have no printed values beside them.
    population : float, optional
        In place of that of the data.
    waves : iterable, optional
        For "egypt": the date at which each wave starts. On other data they are found by default.
    disease : str or Path, optional
        A disease or its file. On other data, "estimators" needs it, as does the guided fit that
        follows "iraq".
    replicates : int, optional
        For "estimators": the series in each cell. By default 20; the paper has 500.
    seed : int
        Fixes every random number.
    workers : int, optional
        Processes for the study. By default one for each core.
    project : str or Path, optional
        A project, new or not, in which to keep it with the results that it rests on.

    Returns
    -------
    Replication
        `tables["replication"]` has a row for each number, with the printed value beside ours.

    Examples
    --------
    >>> egypt = epigui.replicate("egypt")
    >>> egypt.printed("table-6", "1 actual", "peak"), egypt.ours("table-6", "1 actual", "peak")
    (1295.0, 1295.0)
    """
    outbreak = None if data else published_outbreak(paper)
    count = None if replicates is None else as_whole("replicates", replicates)
    spec = replace(spec_for(paper, outbreak, count), seed=as_whole("seed", seed), workers=workers)
    if data := data or spec.data:
        if population is not None:
            data, outbreak = data.about(data.name, population), None
        starts = spec.waves if waves is None else as_times(waves, data)
        knowledge = knowledge_of(disease, {}, spec.knowledge)
        spec = replace(spec, data=data, waves=starts, knowledge=knowledge)
    elif (population, waves, disease) != (None, None, None):
        raise InputError("no_data", "This analysis needs data.")
    result = run(spec)
    if project is not None:
        with protecting_files_of(result):
            update_project(Path(project), lambda held: with_replication(held, result, outbreak))
    return result
