"""The instructions that Numba does not find by itself."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

LANES = 4


@intrinsic
def add_scaled_lanes(typing: Any, target: Any, to_row: Any, factor: Any, source: Any, from_row: Any) -> Any:
    """target[to_row] += factor × source[from_row], for flat float64 arrays in rows of LANES. Nothing is checked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.DoubleType(), LANES)

        def row(array: int, index: int) -> Any:
            data = context.make_array(signature.args[array])(context, builder, arguments[array]).data
            return builder.gep(builder.bitcast(data, vector.as_pointer()), [arguments[index]])

        factors = ir.Constant(vector, None)
        for lane in range(LANES):
            factors = builder.insert_element(factors, arguments[2], ir.IntType(32)(lane))
        scaled = builder.fmul(factors, builder.load(row(3, 4), align=8))
        builder.store(builder.fadd(builder.load(row(0, 1), align=8), scaled), row(0, 1), align=8)

    return types.void(target, types.uint64, types.float64, source, types.uint64), generate


@intrinsic
def flat(typing: Any, array: Any) -> Any:
    """A contiguous array as one row. Unlike `ravel`, it works in a kernel that may not allocate."""
    assert array.layout == "C"
    row = array.copy(ndim=1)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole, view = context.make_array(array)(context, builder, *arguments), context.make_array(row)(context, builder)
        context.populate_array(
            view, data=whole.data, shape=[whole.nitems], strides=[whole.itemsize], itemsize=whole.itemsize, meminfo=None
        )
        return view._getvalue()

    return row(array), generate


@intrinsic
def count_ones(typing: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda context, builder, signature, arguments: builder.ctpop(*arguments)


def aligned_zeros(size: int, dtype: type) -> NDArray[Any]:
    """So that no row of lanes straddles more cache lines than it must."""
    padded: NDArray[Any] = np.zeros(size + 64, dtype)
    return padded[-padded.ctypes.data % 64 // padded.itemsize :][:size]
