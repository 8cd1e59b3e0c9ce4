"""The replication that a step shows. All steps share it, since the study takes a while."""

from dataclasses import replace

from epigui.core.base.progress import Progress
from epigui.core.outbreak.outbreak import Outbreaks
from epigui.core.project.contents import Project
from epigui.core.replication.published import published_outbreak, spec_for
from epigui.core.replication.spec import Replication
from epigui.core.run import run

_computed: dict[str, Replication] = {}


def showing_replication(project: Project, paper: str, progress: Progress) -> Project:
    """With the paper's data open, for the learner to go on with."""
    outbreak = published_outbreak(paper)
    if outbreak:
        project = replace(project, outbreaks=Outbreaks().adding(outbreak.reading))
    if project.views:  # A screen brings its own.
        return project
    if paper not in _computed:
        _computed[paper] = run(spec_for(paper, outbreak), progress)
    return replace(project, views=(_computed[paper],))
