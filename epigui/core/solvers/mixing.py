"""What the generated solvers of groups call: their scratch space, and who meets whom.

Most are written for LLVM directly, since numba would compile each use of them anew.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from epigui.core.solvers.compiling import borrowing

_POINTER = types.CPointer(types.float64)
_FUSED = ("contract",)


def _pointer_into(_context: Any, array: Any, _offset: Any) -> Any:
    """Indexing a bare pointer compiles far sooner than indexing an array."""

    def generate(context: Any, builder: Any, _signature: Any, given: Any) -> Any:
        data = context.make_array(array)(context, builder, given[0]).data
        return builder.gep(data, [given[1]], inbounds=True)

    return _POINTER(array, types.int64), generate


def _done_with(_context: Any, array: Any, _outcome: Any) -> Any:
    """Gives the outcome. numba frees an array after its last use, whatever points into it."""
    return types.int64(array, types.int64), lambda _c, _b, _s, given: given[1]


def _meet(_context: Any, met: Any, contacts: Any, people: Any, count: Any) -> Any:
    """met = people @ contacts, for a literal count of groups. All of `met` is summed at once."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    row = ir.VectorType(ir.DoubleType(), count.literal_value)
    first = ir.Constant(ir.IntType(32), 0)
    everywhere = ir.Constant(ir.VectorType(ir.IntType(32), row.count), None)

    def generate(context: Any, builder: Any, _signature: Any, given: Any) -> Any:
        def as_row(pointer: Any) -> Any:
            return builder.bitcast(pointer, row.as_pointer())

        total = cgutils.alloca_once(builder, row)
        builder.store(ir.Constant(row, None), total)
        with cgutils.for_range(builder, given[3]) as loop:
            infectious = builder.load(builder.gep(given[2], [loop.index]))
            one = builder.insert_element(ir.Constant(row, None), infectious, first)
            start = builder.gep(given[1], [builder.mul(loop.index, given[3])])
            factors = (
                builder.load(as_row(start), align=8),
                builder.shuffle_vector(one, one, everywhere),
            )
            product = builder.fmul(*factors, flags=_FUSED)
            builder.store(builder.fadd(builder.load(total), product, flags=_FUSED), total)
        builder.store(builder.load(total), as_row(given[0]), align=8)
        return context.get_dummy_value()

    return types.void(met, contacts, people, count), generate


pointer_into: Any = intrinsic(_pointer_into)
done_with: Any = intrinsic(_done_with)
meet: Any = intrinsic(prefer_literal=True)(_meet)


@borrowing
def combine(contacts: Any, factors: Any, given: Any, first: int, settings: int, count: int) -> None:
    """As `contacts_in_force`. Each setting has a row of factors, and a matrix from `first` on."""
    for h in range(count):
        for g in range(count):
            total = 0.0
            for s in range(settings):
                factor = min(factors[s * count + g], factors[s * count + h])
                total += factor * given[first + (s * count + h) * count + g]
            contacts[h * count + g] = total
