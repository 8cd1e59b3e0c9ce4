"""Model-independent kernels that call a model's generated solver through its address.

An address is a plain integer, so these compile once and their cache serves every model.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from epigui.core.base.arrays import Floats
from epigui.core.solvers.compiling import kernel

_POINTER = types.CPointer(types.float64)
_REAL, _WHOLE, _STREAM = types.float64, types.int64, types.CPointer(types.uint64)
ARGUMENTS = "parameters, state, times, count, tolerance, step, stream, out"
SIGNATURE = _WHOLE(_POINTER, _POINTER, _POINTER, _WHOLE, _REAL, _REAL, _STREAM, _POINTER)


def _call(_context: Any, address: Any, arguments: Any) -> Any:
    """Call the C function at `address`, passing each array as a pointer to its data."""

    def generate(context: Any, builder: Any, _signature: Any, given: Any) -> Any:
        values = []
        for index, kind in enumerate(arguments):
            value = builder.extract_value(given[1], index)
            if isinstance(kind, types.Array):
                value = context.make_array(kind)(context, builder, value).data
            values.append(value)
        function = ir.FunctionType(ir.IntType(64), [value.type for value in values])
        return builder.call(builder.inttoptr(given[0], function.as_pointer()), values)

    return types.int64(address, arguments), generate


call: Any = intrinsic(_call)


VECTOR = "Array(float64, 1, 'C', True)"


@kernel(f"int64(int64, {VECTOR}, {VECTOR}, {VECTOR}, float64, float64, float64[:, ::1])")
def solve(
    address: int,
    parameters: Floats,
    state: Floats,
    times: Floats,
    tolerance: float,
    step: float,
    out: Floats,
) -> Any:
    # A deterministic solver never reads its stream, so any array will do.
    return call(address, (parameters, state, times, len(times), tolerance, step, out, out))
