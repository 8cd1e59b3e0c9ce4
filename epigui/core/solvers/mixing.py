"""What the generated solvers of groups call: their scratch space, and who meets whom."""

from typing import Any

from numba import types
from numba.extending import intrinsic

from epigui.core.solvers.compiling import inlined

_POINTER = types.CPointer(types.float64)


def _pointer_into(_context: Any, array: Any, offset: Any) -> Any:
    """Indexing a bare pointer compiles far sooner than indexing an array."""

    def generate(context: Any, builder: Any, _signature: Any, given: Any) -> Any:
        data = context.make_array(array)(context, builder, given[0]).data
        return builder.gep(data, [given[1]])

    return _POINTER(array, types.int64), generate


pointer_into: Any = intrinsic(_pointer_into)


@inlined
def add_setting(
    contacts: Any, kept: float, factors: Any, given: Any, first: int, count: int
) -> None:
    """Adds the matrix at `given[first]` to `kept` times the contacts, as in `contacts_in_force`."""
    for h in range(count):
        for g in range(count):
            at = h * count + g
            contacts[at] = kept * contacts[at] + min(factors[g], factors[h]) * given[first + at]


@inlined
def meet(met: Any, contacts: Any, people: Any, count: int) -> None:
    """`contacts` has a row for each group that is met, so that the inner loop runs along it."""
    for g in range(count):
        met[g] = 0.0
    for h in range(count):
        infectious = people[h]
        for g in range(count):
            met[g] += contacts[h * count + g] * infectious
