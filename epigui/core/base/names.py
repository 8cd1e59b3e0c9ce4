"""Names that users give to results and outbreaks."""

import itertools
import re
from collections.abc import Collection

from epigui.core.base.direction import undirected
from epigui.core.base.messages import tr

MAX_NAME = 200


def free_name(name: str, taken: Collection[str]) -> str:
    """Tidied, and numbered if it is taken."""
    name = " ".join(undirected(name).split())[:MAX_NAME]
    names = (f"{name} ({i})" if i > 1 else name for i in itertools.count(1))
    return next(free for free in names if free not in taken)


def translated_name(name: str) -> str:
    """An example's, also where it is numbered; a user's is not in the catalogue."""
    stem = re.sub(r" \(\d+\)$", "", name)
    return tr(stem) + name[len(stem) :]


def free_identifier(name: str, taken: set[str]) -> str:
    """For a generated name in a model; it is then taken too."""
    while name in taken:
        name += "_"
    taken.add(name)
    return name
