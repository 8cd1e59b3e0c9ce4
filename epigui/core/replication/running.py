"""Run a replication spec."""

from epigui.core.base.messages import require_one_of, tr
from epigui.core.base.progress import SILENT, Progress
from epigui.core.replication import egypt, estimators, iraq
from epigui.core.replication.papers import EGYPT, ESTIMATORS, IRAQ
from epigui.core.replication.spec import Replication, ReplicationSpec

_ANALYSES = {IRAQ: iraq.replicate, EGYPT: egypt.replicate, ESTIMATORS: estimators.replicate}


def replicate(spec: ReplicationSpec, progress: Progress = SILENT) -> Replication:
    require_one_of(tr("paper"), spec.paper, _ANALYSES)
    return _ANALYSES[spec.paper](spec, progress)
