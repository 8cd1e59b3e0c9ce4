"""Changes that a user makes to groups by hand."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.groups.groups import EVERYWHERE, Groups, as_matrix

# Where contacts start before any are typed. R0 sets the scale, so only their proportions matter.
USUAL_CONTACTS = 10.0


def mixing_at_random(names: Sequence[str], populations: Sequence[float]) -> Groups:
    """Everyone has the same contacts, with each group in proportion to its size."""
    sizes = np.array(populations, dtype=np.float64)
    row = USUAL_CONTACTS * sizes / max(sizes.sum(), np.finfo(float).tiny)
    matrix = as_matrix(np.tile(row, (len(names), 1)))
    return Groups(tuple(names), tuple(sizes.tolist()), (EVERYWHERE,), (matrix,))


def mixes_at_random(groups: Groups) -> bool:
    is_one_matrix = groups.settings == (EVERYWHERE,)
    return is_one_matrix and np.allclose(groups.contacts, USUAL_CONTACTS * groups.shares, 1e-9, 0)


def matrix_of(groups: Groups, setting: str) -> Floats:
    """That in use in one setting, or in all together."""
    if setting == EVERYWHERE:
        return np.asarray(groups.matrices.sum(axis=0))
    return np.asarray(groups.matrices[groups.settings.index(setting)])


def with_contacts(groups: Groups, setting: str, cells: dict[tuple[int, int], float]) -> Groups:
    """With these contacts of a participant with a group.

    Under reciprocity each mirror cell follows, unless it is given too. A number for all settings
    together is shared among them as before, or goes to the last if there were none.
    """
    given = np.array(groups.contacts)
    for (row, column), value in cells.items():
        own = groups.matrices[:, row, column].copy()
        if setting != EVERYWHERE:
            own[groups.settings.index(setting)] = value
        elif own.any():
            own = value * (own / own.sum())
        else:
            own[-1] = value
        changed = slice(None) if setting == EVERYWHERE else groups.settings.index(setting)
        given[changed, row, column] = own[changed]
        if not groups.as_given and (column, row) not in cells:
            ratio = groups.populations[row] / groups.populations[column]
            given[changed, column, row] = own[changed] * ratio
    return replace(groups, contacts=tuple(map(as_matrix, given)), is_edited=True)


def with_people(groups: Groups, names: Sequence[str], populations: Sequence[float]) -> Groups:
    """Further groups start with the usual contacts, at random. Random mixing stays random."""
    at_random = mixing_at_random(names, populations)
    given = np.array(at_random.contacts)
    if not mixes_at_random(groups):
        given = np.repeat(given / len(groups.settings), len(groups.settings), axis=0)
        given[:, : len(groups), : len(groups)] = groups.contacts
    return replace(
        groups,
        names=at_random.names,
        populations=at_random.populations,
        contacts=tuple(map(as_matrix, given)),
        is_edited=True,
    )


def without_group(groups: Groups, place: int) -> Groups:
    kept = [other for other in range(len(groups)) if other != place]
    names, populations = [groups.names[i] for i in kept], [groups.populations[i] for i in kept]
    given = np.array(groups.contacts)[:, kept][:, :, kept]
    if mixes_at_random(groups):
        given = np.array(mixing_at_random(names, populations).contacts)
    return replace(
        groups,
        names=tuple(names),
        populations=tuple(populations),
        contacts=tuple(map(as_matrix, given)),
        is_edited=True,
    )
