"""An array's flat form, inside a kernel."""

from typing import Any

from numba.extending import intrinsic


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
