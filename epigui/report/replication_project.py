"""A replication in a project, with its outbreak and the ordinary results that it rests on."""

from dataclasses import replace

from epigui.core.outbreak.outbreak import Outbreak
from epigui.core.project.contents import Project
from epigui.core.project.kinds import with_data_name
from epigui.core.replication.spec import Replication
from epigui.report.naming import saved_name


def with_replication(
    project: Project, result: Replication, outbreak: Outbreak | None, name: str | None = None
) -> Project:
    """The replication comes last. The report leaves the others out, since it repeats them."""
    results = [*result.supporting_results, result]
    if outbreak:
        outbreaks, held = project.outbreaks.holding(outbreak)
        project = replace(project, outbreaks=outbreaks)
        results = [with_data_name(one, held.name) for one in results]
    for one in results[:-1]:
        project = project.adding(saved_name(one), one)
        left_out = (*project.report.left_out, project.results[-1].number)
        project = replace(project, report=replace(project.report, left_out=left_out))
    return project.adding(name or saved_name(results[-1]), results[-1])
