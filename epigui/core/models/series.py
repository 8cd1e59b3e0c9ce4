"""What can be observed of a model: people who move, or people who are present."""

from dataclasses import dataclass

from epigui.core.base.messages import mark

# The flows that the reader recognises by their headers, with their titles.
STANDARD_FLOWS = {
    "cases": mark("New cases"),
    "recovered": mark("Recoveries"),
    "deaths": mark("Deaths"),
}


@dataclass(frozen=True)
class SeriesDefinition:
    """A sum of compartments, or of transitions, as a model file names it."""

    name: str
    meaning: str = ""
    compartments: tuple[str, ...] = ()
    transitions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Observable:
    """A series that data may count. Any can be given its own reported fraction and dispersion."""

    name: str
    title: str
    columns: tuple[int, ...]  # That it adds up, in a row of compartments and then transitions.
    is_flow: bool
    # A model's own series have both from the start. The rest share the dispersion `k`.
    is_own: bool = False
    shares_rho: bool = False  # Otherwise everyone is counted.
