"""A Numba type for numbers that are worked on side by side, in the processor's vector registers.

A vector has the arithmetic, bitwise and comparing operators, with another of its kind or with a plain number, which is
converted to that kind. Nothing else is converted unasked. These functions exist only inside kernels. They are plain
LLVM, so they give the same numbers on any processor.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

WIDTH = 8
Vector: TypeAlias = Any
_INDEX, _WORD = ir.IntType(32), ir.IntType(64)
# Added to a whole number below 2⁵¹, it leaves that number in the last bits. AVX2 cannot convert 64-bit integers.
_SHIFT = 1.5 * 2.0**52


class _VectorType(types.Type):
    def __init__(self, kind: Any, width: int = WIDTH) -> None:
        self.kind, self.width = kind, width
        super().__init__(f"Vector({kind}, {width})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.kind).get_value_type(), vector.width))


def _pattern(lanes: Any) -> Any:
    return ir.Constant(ir.VectorType(_INDEX, len(lanes)), list(lanes))


def _repeated(builder: Any, number: Any, width: int) -> Any:
    first = builder.insert_element(ir.Constant(ir.VectorType(number.type, width), None), number, _INDEX(0))
    return builder.shuffle_vector(first, first, _pattern([0] * width))


def _as_vector(context: Any, builder: Any, value: Any, given: Any, vector: Any) -> Any:
    if isinstance(given, _VectorType):
        return value
    return _repeated(builder, context.cast(builder, value, given, vector.kind), vector.width)


def _common(*operands: Any) -> Any:
    vectors = {operand for operand in operands if not isinstance(operand, types.Number | types.Boolean)}
    return vector if len(vectors) == 1 and isinstance(vector := vectors.pop(), _VectorType) else None


def _call(builder: Any, name: str, vector: Any, result: Any, *arguments: Any) -> Any:
    element = vector.element.intrinsic_name
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{vector.count}{element}")
    return builder.call(function, arguments)


def _converted(context: Any, builder: Any, value: Any, vector: Any, kind: Any) -> Any:
    old, target = vector.kind, context.get_value_type(_VectorType(kind, vector.width))
    if old == kind:
        return value
    from_real, to_real = isinstance(old, types.Float), isinstance(kind, types.Float)
    if from_real != to_real and types.int64 in (old, kind):
        double, whole = _VectorType(types.float64, vector.width), ir.VectorType(_WORD, vector.width)
        shift = _repeated(builder, ir.DoubleType()(_SHIFT), vector.width)
        if to_real:
            shifted = builder.bitcast(builder.add(value, builder.bitcast(shift, whole)), shift.type)
            return _converted(context, builder, builder.fsub(shifted, shift), double, kind)
        value = _converted(
            context, builder, _call(builder, "trunc", value.type, value.type, value), vector, double.kind
        )
        return builder.sub(builder.bitcast(builder.fadd(value, shift), whole), builder.bitcast(shift, whole))
    if from_real != to_real:
        return (builder.sitofp if to_real else builder.fptosi)(value, target)
    if from_real:
        return (builder.fpext if kind.bitwidth > old.bitwidth else builder.fptrunc)(value, target)
    if value.type.element.width >= kind.bitwidth:
        return builder.trunc(value, target)
    return (builder.sext if getattr(old, "signed", False) else builder.zext)(value, target)


@intrinsic
def cast(typing: Any, vector: Any, kind: Any) -> Any:
    """Towards 0. Between reals and integers, a number must be below 2⁵¹ for int64, and below 2³¹ for the others."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _converted(context, builder, arguments[0], vector, kind.dtype)

    return _VectorType(kind.dtype, vector.width)(vector, kind), generate


@intrinsic
def same_bits(typing: Any, vector: Any, kind: Any) -> Any:
    result = _VectorType(kind.dtype, vector.width)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(result))

    return result(vector, kind), generate


@intrinsic
def real(typing: Any, count: Any) -> Any:
    """One count as a float64, in a way that lets the compiler vectorise a plain loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if count != types.int64:
            return context.cast(builder, arguments[0], count, types.float64)
        shift = ir.DoubleType()(_SHIFT)
        return builder.fsub(
            builder.bitcast(builder.add(arguments[0], builder.bitcast(shift, _WORD)), shift.type), shift
        )

    return types.float64(count), generate


def filler(width: int) -> Any:
    """Makes `filled` for another width."""

    @intrinsic
    def filled(typing: Any, value: Any, kind: Any) -> Any:
        result = _VectorType(kind.dtype, width)

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return _as_vector(context, builder, arguments[0], value, result)

        return result(value, kind), generate

    return filled


filled = filler(WIDTH)


@intrinsic
def counting(typing: Any, first: Any) -> Any:
    """first, first + 1, … as uint32."""
    result = _VectorType(types.uint32)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.add(_as_vector(context, builder, arguments[0], first, result), _pattern(range(WIDTH)))

    return result(first), generate


def _access(context: Any, builder: Any, signature: Any, arguments: Any, value: Any = None) -> Any:
    """Load, or store `value`. Only the lanes that lie within the array are touched."""
    assert signature.args[0].layout == "C"
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    address, left = builder.gep(array.data, [arguments[1]]), builder.sub(array.nitems, arguments[1])
    kind = ir.VectorType(context.get_data_type(signature.args[0].dtype), WIDTH)
    address, loaded = builder.bitcast(address, kind.as_pointer()), cgutils.alloca_once(builder, kind)
    with builder.if_else(builder.icmp_signed(">=", left, _WORD(WIDTH)), likely=True) as (whole, in_part):
        with whole:
            if value is None:
                builder.store(builder.load(address, align=1), loaded)
            else:
                builder.store(value, address, align=1)
        with in_part:
            lanes = _repeated(builder, builder.trunc(left, _INDEX), WIDTH)
            where_ = address, _INDEX(1), builder.icmp_signed("<", _pattern(range(WIDTH)), lanes)
            if value is None:
                builder.store(_call(builder, "masked.load", kind, kind, *where_, ir.Constant(kind, None)), loaded)
            else:
                _call(builder, "masked.store", kind, ir.VoidType(), value, *where_)
    return builder.load(loaded) if value is None else None


@intrinsic
def load(typing: Any, array: Any, first: Any) -> Any:
    """array[first : first + WIDTH] of its flat form, with 0 past its end. Truth values come as uint8."""
    return _VectorType(types.uint8 if array.dtype == types.boolean else array.dtype)(array, types.int64), _access


@intrinsic
def store(typing: Any, array: Any, first: Any, vector: Any) -> Any:
    """The reverse of `load`, with a `cast` to the array's kind."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _access(context, builder, signature, arguments, _converted(context, builder, arguments[2], vector, array.dtype))

    return types.void(array, types.int64, vector), generate


def run_loader(width: int) -> Any:
    """Makes a `load` for another width, which checks no bounds."""

    @intrinsic
    def load_run(typing: Any, array: Any, first: Any) -> Any:
        result = _VectorType(array.dtype, width)

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            address = builder.gep(context.make_array(array)(context, builder, arguments[0]).data, [arguments[1]])
            return builder.load(builder.bitcast(address, context.get_value_type(result).as_pointer()), align=1)

        return result(array, types.int64), generate

    return load_run


@intrinsic
def store_run(typing: Any, array: Any, first: Any, vector: Any) -> Any:
    """Of any width, and of the array's own kind. It checks no bounds."""
    assert vector.kind == array.dtype

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.gep(context.make_array(array)(context, builder, arguments[0]).data, [arguments[1]])
        builder.store(arguments[2], builder.bitcast(address, arguments[2].type.as_pointer()), align=1)

    return types.void(array, types.int64, vector), generate


@intrinsic
def gather(typing: Any, array: Any, positions: Any) -> Any:
    """array[positions]. It checks no bounds."""
    result = _VectorType(array.dtype, positions.width)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        found = ir.Constant(context.get_value_type(result), None)
        for lane in map(_INDEX, range(result.width)):
            position = builder.zext(builder.extract_element(arguments[1], lane), _WORD)
            found = builder.insert_element(found, builder.load(builder.gep(data, [position])), lane)
        return found

    return result(array, positions), generate


def shuffler(*lanes: int) -> Any:
    """Makes a function that picks these lanes from two vectors, end to end."""

    @intrinsic
    def shuffle(typing: Any, first: Any, second: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.shuffle_vector(*arguments, _pattern(lanes))

        return _VectorType(first.kind, len(lanes))(first, second), generate

    return shuffle


@intrinsic
def lane_of(typing: Any, vector: Any, lane: Any) -> Any:
    return vector.kind(vector, types.int64), lambda context, builder, signature, both: builder.extract_element(*both)


@intrinsic
def where(typing: Any, mask: Any, then: Any, otherwise: Any) -> Any:
    result = _common(then, otherwise)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pair = zip(arguments[1:], (then, otherwise), strict=True)
        return builder.select(arguments[0], *(_as_vector(context, builder, *one, result) for one in pair))

    return result(mask, then, otherwise), generate


@intrinsic
def lane_bits(typing: Any, mask: Any) -> Any:
    """A number with a bit for each lane that holds, and so 0 if none does."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.zext(builder.bitcast(arguments[0], ir.IntType(mask.width)), _WORD)

    return types.int64(mask), generate


@intrinsic
def count_ones(typing: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(*arguments)


def _of_each_lane(name: str) -> Any:
    @intrinsic
    def apply(typing: Any, vector: Any) -> Any:
        return vector(vector), lambda context, builder, _, one: _call(builder, name, one[0].type, one[0].type, *one)

    return apply


square_root, floor, magnitude = map(_of_each_lane, ("sqrt", "floor", "fabs"))


def _define(symbols: tuple[Any, ...], emit: Callable[[Any, Any, Any, Any], Any], compares: bool = False) -> None:
    def result(left: Any, right: Any) -> Any:
        vector = _common(left, right)
        return _VectorType(types.boolean, vector.width) if vector and compares else vector

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _common(*signature.args)
        pair = (_as_vector(context, builder, *one, vector) for one in zip(arguments, signature.args, strict=True))
        return emit(builder, vector.kind, *pair)

    for symbol in symbols:
        type_callable(symbol)(lambda context: result)
        for pair in ((_VectorType, _VectorType), (_VectorType, types.Number), (types.Number, _VectorType)):
            lower_builtin(symbol, *pair)(generate)


def _instruction(of_integers: str, of_reals: str = "") -> Callable[[Any, Any, Any, Any], Any]:
    return lambda builder, kind, *pair: getattr(builder, of_reals if kind in types.real_domain else of_integers)(*pair)


def _comparison(sign: str) -> Callable[[Any, Any, Any, Any], Any]:
    def emit(builder: Any, kind: Any, left: Any, right: Any) -> Any:
        if kind in types.real_domain:
            return builder.fcmp_ordered(sign, left, right)
        return (builder.icmp_signed if kind.signed else builder.icmp_unsigned)(sign, left, right)

    return emit


for _name, *_instructions in [
    ("add", "add", "fadd"),
    ("sub", "sub", "fsub"),
    ("mul", "mul", "fmul"),
    ("truediv", "", "fdiv"),
    ("and", "and_"),
    ("or", "or_"),
    ("xor", "xor"),
    ("lshift", "shl"),
    ("rshift", "lshr"),  # without the sign
]:
    _define((getattr(operator, f"__{_name}__"), getattr(operator, f"i{_name}")), _instruction(*_instructions))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _define((getattr(operator, _name),), _comparison(_sign), compares=True)
type_callable(operator.invert)(lambda context: lambda vector: _common(vector))
lower_builtin(operator.invert, _VectorType)(lambda context, builder, signature, one: builder.not_(*one))


def aligned_zeros(size: int, dtype: type) -> NDArray[Any]:
    """So that no vector straddles more cache lines than it must."""
    padded: NDArray[Any] = np.zeros(size + 64, dtype)
    return padded[-padded.ctypes.data % 64 // padded.itemsize :][:size]


def whole_vectors(size: int) -> int:
    """The next multiple of WIDTH."""
    return -(-size // WIDTH) * WIDTH
