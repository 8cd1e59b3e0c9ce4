"""Replications of papers."""

from epigui.core.project.codecs import ARRAY, Named, Optional, Record, Several
from epigui.core.project.schema.data import DATASET, DESCRIPTION
from epigui.core.project.schema.diseases import KNOWLEDGE
from epigui.core.project.schema.fits import FIT, STUDY
from epigui.core.project.schema.forecasts import MONITOR
from epigui.core.project.schema.models import MESSAGES, NUMBERS
from epigui.core.replication.spec import Counterpart, Replication, ReplicationSpec

# Without its workers, as a study's.
REPLICATION_SPEC = Record(
    ReplicationSpec,
    paper=str,
    data=Optional(DATASET),
    waves=NUMBERS | None,
    knowledge=Optional(KNOWLEDGE),
    replicates=int,
    seed=int,
)
COUNTERPART = Record(
    Counterpart,
    table=str,
    row=str,
    column=str,
    value=float | str | None,
    mcse=float | None,
    is_partial=bool,
)
REPLICATION = Record(
    Replication,
    spec=REPLICATION_SPEC,
    has_printed=bool,
    counterparts=Several(COUNTERPART),
    curves=Named(ARRAY),
    fit=Optional(FIT),
    guided_fit=Optional(FIT),
    description=Optional(DESCRIPTION),
    monitor=Optional(MONITOR),
    study=Optional(STUDY),
    warnings=MESSAGES,
)
