"""A SIMD value type for Numba: one float64 for each of ``WIDTH`` scenarios.

Numba's auto-vectoriser gives up on loops that scatter into arrays, so the kernel states its vectors
outright. They are generic LLVM vectors, which LLVM lowers to whatever the CPU has (SSE, AVX2,
AVX-512 or NEON). Every operation is plain IEEE arithmetic, so results do not depend on the CPU.

Everything here is callable from compiled code only. ``+ - * /`` work lane by lane, with a float on
either side standing for ``WIDTH`` copies of itself. ``<`` and ``>`` give 1.0 or 0.0 in each lane.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_ZEROS = ir.Constant(_VECTOR, [0.0] * WIDTH)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"Lanes{WIDTH}")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: _LanesType) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _broadcast(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_ZEROS, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, _ZEROS, ir.VectorType(ir.IntType(32), WIDTH)([0] * WIDTH))


def _operation(arity: int, emit: Callable[..., Any], result: Any = _LANES) -> Any:
    """Turn ``emit(builder, *vectors)`` into a function that compiled code can call."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return emit(builder, *(_broadcast(builder, arg) for arg in args))

    def typed(*operands: Any) -> Any:
        return result(*(_LANES if kind == _LANES else types.float64 for kind in operands)), generate

    # Numba reads the number of arguments from the signature, so each count needs its own.
    by_arity = {
        1: lambda context, a: typed(a),
        2: lambda context, a, b: typed(a, b),
        3: lambda context, a, b, c: typed(a, b, c),
    }
    return intrinsic(by_arity[arity])


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *args: Any) -> Any:
        signature = ir.FunctionType(_VECTOR, [_VECTOR] * len(args))
        symbol = f"llvm.{name}.v{WIDTH}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, signature, symbol), args)

    return emit


def _pick(comparison: str) -> Callable[..., Any]:
    return lambda b, x, y: b.select(b.fcmp_ordered(comparison, x, y), x, y)


def _compare(comparison: str) -> Callable[..., Any]:
    ones = ir.Constant(_VECTOR, [1.0] * WIDTH)
    return lambda b, x, y: b.select(b.fcmp_ordered(comparison, x, y), ones, _ZEROS)


def _largest(builder: Any, vector: Any) -> Any:
    width = WIDTH
    while width > 1:
        width //= 2
        mask = ir.VectorType(ir.IntType(32), width)
        low = builder.shuffle_vector(vector, vector, mask(list(range(width))))
        high = builder.shuffle_vector(vector, vector, mask(list(range(width, 2 * width))))
        vector = _pick(">")(builder, low, high)
    return builder.extract_element(vector, ir.IntType(32)(0))


def _any_lane(builder: Any, vector: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("!=", vector, _ZEROS), ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


any_lane = _operation(1, _any_lane, result=types.boolean)
spread = _operation(1, lambda b, x: x)
floor = _operation(1, _llvm("floor"))
minimum = _operation(2, _pick("<"))
maximum = _operation(2, _pick(">"))
largest = _operation(1, _largest, result=types.float64)
where = _operation(3, lambda b, test, x, y: b.select(b.fcmp_ordered("!=", test, _ZEROS), x, y))
# x * y + z, fused where the CPU can. Only for whole numbers, where fusing cannot change the result.
multiply_add = _operation(3, _llvm("fmuladd"))


def _overload_operator(python_operator: Any, emit: Callable[..., Any]) -> None:
    operation = _operation(2, emit)

    @overload(python_operator)
    def _(a, b):  # type: ignore[no-untyped-def]  # Numba compares the two signatures literally
        return (lambda a, b: operation(a, b)) if _LANES in (a, b) else None


for _operators, _emit in (
    ((operator.add, operator.iadd), ir.IRBuilder.fadd),
    ((operator.sub, operator.isub), ir.IRBuilder.fsub),
    ((operator.mul,), ir.IRBuilder.fmul),
    ((operator.truediv,), ir.IRBuilder.fdiv),
    ((operator.lt,), _compare("<")),
    ((operator.gt,), _compare(">")),
):
    for _operator in _operators:
        _overload_operator(_operator, _emit)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, args[0])
    row = context.cast(builder, args[1], index_type, types.intp)
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [row])


def _holds_lanes(array: Any) -> bool:
    return bool(array.ndim == 2 and array.layout == "C" and array.dtype == types.float64)


@intrinsic
def load(typing_context: Any, array: Any, row: Any) -> Any:
    """``array[row]`` of a contiguous ``(rows, WIDTH)`` array, without a bounds check."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return (_LANES(array, row), generate) if _holds_lanes(array) else None


@intrinsic
def store(typing_context: Any, array: Any, row: Any, value: Any) -> Any:
    """``array[row] = value`` for a contiguous ``(rows, WIDTH)`` array, without a bounds check."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args)
        builder.store(_broadcast(builder, args[2]), address, align=8)
        return context.get_dummy_value()

    return (types.none(array, row, value), generate) if _holds_lanes(array) else None
