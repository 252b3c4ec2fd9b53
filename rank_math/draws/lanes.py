"""A Numba type for `LANES` single-precision numbers side by side, one for each draw of a batch.

The vectors are explicit, so the kernel's speed does not hang on the auto-vectoriser and no sum is
ever reordered. LLVM splits them to fit the processor. Nothing here checks an index.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

from rank_math.draws.sample import LANES, Columns

Function = TypeVar("Function", bound=Callable[..., Any])

FLOATS = ir.VectorType(ir.FloatType(), LANES)
WORDS = ir.VectorType(ir.IntType(32), LANES)
LN2 = 0.6931471805599453


def rows(*shape: int) -> Columns:
    """Zeros, with every row of lanes starting on a cache line."""
    count = math.prod(shape) * LANES
    raw = np.zeros(count + 16, np.float32)
    skip = -raw.ctypes.data % 64 // 4
    return raw[skip : skip + count].reshape(*shape, LANES)


def compiled(function: Function) -> Function:
    """Compile without the GIL or reference counts, and cache wherever that is possible."""
    options = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, njit(cache=True, **options)(function))
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(Function, njit(**options)(function))


def inner(function: Function) -> Function:
    """Compile into the callers alone."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, njit(_nrt=False, error_model="numpy", **options)(function))


class _Lanes(types.Type):  # type: ignore[misc]
    pass


lanes = _Lanes("lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, FLOATS))


def _operands(context: Any, builder: Any, kinds: Sequence[Any], values: Sequence[Any]) -> list[Any]:
    """The arguments, with each number spread over all lanes."""
    out = []
    for kind, value in zip(kinds, values, strict=True):
        if isinstance(kind, types.Number):
            value = context.cast(builder, value, kind, types.float32)
            first = builder.insert_element(FLOATS(None), value, ir.IntType(32)(0))
            value = builder.shuffle_vector(first, first, WORDS(None))
        out.append(value)
    return out


def _arithmetic(operators: Sequence[Any], instruction: str) -> None:
    class Typing(AbstractTemplate):  # type: ignore[misc]
        def generic(self, args: Sequence[Any], _: Any) -> Any:
            return lanes(*args) if lanes in args else None

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*_operands(context, builder, signature.args, args))

    for op in operators:
        infer_global(op)(Typing)
        for pair in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
            lower_builtin(op, *pair)(lower)


_arithmetic([operator.add, operator.iadd], "fadd")
_arithmetic([operator.sub], "fsub")
_arithmetic([operator.mul, operator.imul], "fmul")
_arithmetic([operator.truediv], "fdiv")


def _lanewise(result: Any = lanes) -> Callable[[Callable[..., Any]], Any]:
    """Make a Numba function of one that takes an LLVM builder and vectors."""

    def wrap(build: Callable[..., Any]) -> Any:
        def typing(_: Any, *kinds: Any) -> Any:
            def lower(context: Any, builder: Any, _: Any, args: Any) -> Any:
                values = cgutils.unpack_tuple(builder, args[0])
                return build(builder, *_operands(context, builder, kinds, values))

            return result(types.StarArgTuple.from_types(kinds)), lower

        typing.__name__ = build.__name__
        return intrinsic(typing)

    return wrap


def _llvm(builder: Any, name: str, *args: Any) -> Any:
    kind = ir.FunctionType(FLOATS, [FLOATS] * len(args))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, args)


def _horner(builder: Any, x: Any, coefficients: Sequence[float]) -> Any:
    total = FLOATS(coefficients[0])
    for c in coefficients[1:]:
        total = _llvm(builder, "fmuladd", total, x, FLOATS(c))
    return total


def _row(context: Any, builder: Any, kind: Any, array: Any, row: Any, vector: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    word = ir.IntType(64)
    row = builder.zext(row, word) if row.type.width < 64 else row
    place = builder.gep(data, [builder.mul(row, word(LANES))])
    return builder.bitcast(place, vector.as_pointer())


def _load(_: Any, array: Any, row: Any) -> Any:
    def lower(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.load(_row(context, builder, array, *args, FLOATS), align=4, typ=FLOATS)

    return (lanes(array, row), lower) if _is_rows(array) else None


def _store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, _: Any, args: Any) -> None:
        (vector,) = _operands(context, builder, [value], args[2:])
        builder.store(vector, _row(context, builder, array, *args[:2], FLOATS), align=4)

    return (types.none(array, row, value), lower) if _is_rows(array) else None


def _prefetch(_: Any, array: Any, row: Any) -> Any:
    """Ask for a row that will soon be read. It may lie past the end: a prefetch cannot fault."""

    def lower(context: Any, builder: Any, _: Any, args: Any) -> None:
        place, word = _row(context, builder, array, *args, ir.IntType(8)), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [place.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for line in range(0, 4 * LANES, 64):
            builder.call(function, [builder.gep(place, [word(line)]), word(0), word(3), word(1)])

    return types.none(array, row), lower


def _is_rows(array: Any) -> bool:
    return bool(array.dtype == types.float32 and array.layout == "C")


def _uniform(_: Any, state: Any) -> Any:
    """Strictly between 0 and 1, from Blackman and Vigna's xoshiro128++: four words a lane."""

    def lower(context: Any, b: Any, _: Any, args: Any) -> Any:
        def rotate(x: Any, bits: int) -> Any:
            return b.or_(b.shl(x, WORDS(bits)), b.lshr(x, WORDS(32 - bits)))

        places = [_row(context, b, state, args[0], ir.IntType(64)(k), WORDS) for k in range(4)]
        s0, s1, s2, s3 = (b.load(place, align=4, typ=WORDS) for place in places)
        word = b.add(rotate(b.add(s0, s3), 7), s0)
        s2, s3 = b.xor(s2, s0), b.xor(s3, s1)
        after = b.xor(s0, s3), b.xor(s1, s2), b.xor(s2, b.shl(s1, WORDS(9))), rotate(s3, 11)
        for place, value in zip(places, after, strict=True):
            b.store(value, place, align=4)
        odd = b.or_(b.lshr(word, WORDS(8)), WORDS(1))
        return b.fmul(b.sitofp(odd, FLOATS), FLOATS(2.0**-24))

    return lanes(state), lower


load, store, prefetch, uniform = map(intrinsic, (_load, _store, _prefetch, _uniform))


@_lanewise()
def spread(_: Any, x: Any) -> Any:
    return x


@_lanewise()
def fma(builder: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c."""
    return _llvm(builder, "fmuladd", a, b, c)


@_lanewise()
def sqrt(builder: Any, x: Any) -> Any:
    return _llvm(builder, "sqrt", x)


@_lanewise()
def larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), b, a)


@_lanewise()
def if_less(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


@_lanewise(types.boolean)
def any_less(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


@_lanewise()
def log(b: Any, x: Any) -> Any:
    """For positive x = 2^e m with m near 1: e log 2 + 2 atanh((m - 1) / (m + 1))."""
    bits = b.bitcast(x, WORDS)
    power = b.ashr(b.sub(bits, WORDS(0x3F3504F3)), WORDS(23))  # the bits of sqrt(1/2)
    m = b.bitcast(b.sub(bits, b.shl(power, WORDS(23))), FLOATS)
    s = b.fdiv(b.fsub(m, FLOATS(1.0)), b.fadd(m, FLOATS(1.0)))
    series = b.fmul(s, _horner(b, b.fmul(s, s), [2 / 7, 2 / 5, 2 / 3, 2.0]))
    return _llvm(b, "fmuladd", b.sitofp(power, FLOATS), FLOATS(LN2), series)


@_lanewise()
def exp(b: Any, x: Any) -> Any:
    """For x from -87 to 0: a power of 2 times a Taylor series."""
    power = b.fptosi(_llvm(b, "fmuladd", x, FLOATS(1 / LN2), FLOATS(-0.5)), WORDS)
    rest = _llvm(b, "fmuladd", b.sitofp(power, FLOATS), FLOATS(-LN2), x)
    series = _horner(b, rest, [1 / 720, 1 / 120, 1 / 24, 1 / 6, 1 / 2, 1.0, 1.0])
    return b.fmul(series, b.bitcast(b.shl(b.add(power, WORDS(127)), WORDS(23)), FLOATS))


@_lanewise()
def probit_ratio(builder: Any, t: Any) -> Any:
    """Φ⁻¹((1 + x) / 2) / x, to a relative 1e-6, as a polynomial in t = sqrt(-log(1 - x²))."""
    centred = _llvm(builder, "fmuladd", t, FLOATS(0.5), FLOATS(-1.0))
    return _horner(builder, centred, PROBIT)


# Fitted by least squares at Chebyshev nodes, for t from 0 to 4.
PROBIT = (-0.0487198705, 0.0166949426, 0.235955427, -0.0888585553, -0.506799454, 0.228880943, 0.649966004, -0.399611702, -0.553719261, 0.549236862, 0.297941667, -0.801404151, 0.638460727, 2.58354233, 2.62870852)
