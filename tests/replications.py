"""The three replications, computed once for all the tests and lessons."""

from epigui.core.base.progress import SILENT
from epigui.core.classroom.replications import showing_replication
from epigui.core.project.contents import Project
from epigui.report.results.replications.describing import findings_of


def replication(paper):
    return showing_replication(Project(), paper, SILENT).views[0]


def exhibits(result):
    return {one.key: one for one in findings_of(result).exhibits}
