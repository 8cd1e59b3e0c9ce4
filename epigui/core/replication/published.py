"""The papers' own outbreaks, and whether a spec asks for just what a paper did."""

from functools import cache

from epigui.core.data.comparing import same_counts
from epigui.core.data.examples import examples
from epigui.core.data.reader import read
from epigui.core.data.source import open_example
from epigui.core.outbreak.outbreak import Outbreak
from epigui.core.outbreak.reading import Reading
from epigui.core.replication.papers import EGYPT, paper_named
from epigui.core.replication.spec import QUICK_REPLICATES, ReplicationSpec


@cache
def published_outbreak(paper: str) -> Outbreak | None:
    """None for the simulation study."""
    name = paper_named(paper).example
    if name is None:
        return None
    example = examples()[name]
    source = open_example(example)
    reading = Reading(source, example.request, read(source, example.request), example)
    return Outbreak(1, reading.name, reading, waves=reading.waves)


def spec_for(
    paper: str, outbreak: Outbreak | None, replicates: int | None = None
) -> ReplicationSpec:
    """With what is known of the outbreak."""
    count = QUICK_REPLICATES if replicates is None else replicates
    if outbreak is None:
        return ReplicationSpec(paper, replicates=count)
    return ReplicationSpec(paper, outbreak.data, outbreak.waves_in_data, outbreak.disease, count)


def is_as_published(spec: ReplicationSpec) -> bool:
    outbreak = published_outbreak(spec.paper)
    if outbreak is None or outbreak.data is None or spec.data is None:
        return outbreak is None and spec.data is None
    return (
        same_counts(spec.data, outbreak.data)
        and spec.data.population == outbreak.data.population
        and (spec.paper != EGYPT or spec.waves == outbreak.waves)
    )
