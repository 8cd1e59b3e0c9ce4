"""The three replications, computed once for all the tests."""

from functools import cache

import epigui
from epigui.report.results.replications.describing import findings_of


@cache
def replication(paper):
    return epigui.replicate(paper, replicates=2, workers=1)


def exhibits(result):
    return {one.key: one for one in findings_of(result).exhibits}
