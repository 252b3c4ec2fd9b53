"""A Numba type for `LANES` single-precision numbers side by side, one for each draw of a batch.

The vectors are explicit, so the kernel's speed does not hang on the auto-vectoriser and no sum is
ever reordered. LLVM splits them to fit the processor. Nothing here checks an index.
"""

import hashlib
import math
import operator
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model
from numpy.typing import DTypeLike, NDArray

from rank_math.draws.constants import LANES

Function = TypeVar("Function", bound=Callable[..., Any])

FLOATS = ir.VectorType(ir.FloatType(), LANES)
WORDS = ir.VectorType(ir.IntType(32), LANES)
GENERATOR = types.UniTuple(types.voidptr, 4)
# Numba's cache notices a change to a function's own file, but not to what it takes from these.
_INCLUDED = ("constants.py", "elementary.py", "lanes.py")
_STAMP = hashlib.sha256(b"".join(Path(__file__).with_name(f).read_bytes() for f in _INCLUDED))


def rows(*shape: int, dtype: DTypeLike = np.float32) -> NDArray[Any]:
    """Zeros, with every row of lanes starting on a cache line."""
    count = math.prod(shape) * LANES
    raw = np.zeros(count + 64, dtype)
    skip = -raw.__array_interface__["data"][0] % 64 // raw.itemsize
    return raw[skip : skip + count].reshape(*shape, LANES)


def compiled(function: Function) -> Function:
    """Compile without the GIL or reference counts, and cache wherever that is possible."""
    options = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    function.__qualname__ += "_" + _STAMP.hexdigest()[:8]  # which names its cache files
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


def lanewise(result: Any = lanes) -> Callable[[Callable[..., Any]], Any]:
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


def builtin(builder: Any, name: str, *args: Any) -> Any:
    kind = ir.FunctionType(FLOATS, [FLOATS] * len(args))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, args)


def _row(context: Any, builder: Any, kind: Any, array: Any, row: Any, vector: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    word = ir.IntType(64)
    row = builder.zext(row, word) if row.type.width < 64 else row
    place = builder.gep(data, [builder.mul(row, word(LANES))])
    return builder.bitcast(place, vector.as_pointer())


def _holds_lanes(array: Any) -> bool:
    return bool(array.layout == "C" and array.dtype == types.float32)


def _load(_: Any, array: Any, row: Any) -> Any:
    def lower(context: Any, b: Any, _: Any, args: Any) -> Any:
        return b.load(_row(context, b, array, args[0], args[1], FLOATS), align=4, typ=FLOATS)

    return (lanes(array, row), lower) if _holds_lanes(array) else None


def _store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def lower(context: Any, b: Any, _: Any, args: Any) -> None:
        (vector,) = _operands(context, b, [value], args[2:])
        b.store(vector, _row(context, b, array, args[0], args[1], FLOATS), align=4)

    return (types.none(array, row, value), lower) if _holds_lanes(array) else None


def _prefetch(_: Any, array: Any, row: Any) -> Any:
    """Ask for a row that will soon be read. It may lie past the end: a prefetch cannot fault."""

    def lower(context: Any, builder: Any, _: Any, args: Any) -> None:
        place, word = _row(context, builder, array, args[0], args[1], ir.IntType(8)), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [place.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for line in range(0, LANES * array.dtype.bitwidth // 8, 64):
            builder.call(function, [builder.gep(place, [word(line)]), word(0), word(3), word(1)])

    return types.none(array, row), lower


def _state_rows(context: Any, builder: Any, kind: Any, state: Any) -> list[Any]:
    return [_row(context, builder, kind, state, ir.IntType(64)(k), WORDS) for k in range(4)]


def _begin(_: Any, state: Any) -> Any:
    """A generator on a local copy of the four rows of `state`, which can live in registers."""

    def lower(context: Any, b: Any, _: Any, args: Any) -> Any:
        local = [cgutils.alloca_once(b, WORDS) for _ in range(4)]
        for place, row in zip(local, _state_rows(context, b, state, args[0]), strict=True):
            b.store(b.load(row, align=4, typ=WORDS), place)
        return context.make_tuple(b, GENERATOR, [b.bitcast(p, cgutils.voidptr_t) for p in local])

    return GENERATOR(state), lower


def _words(b: Any, generator: Any) -> tuple[list[Any], list[Any]]:
    places = [b.bitcast(p, WORDS.as_pointer()) for p in cgutils.unpack_tuple(b, generator)]
    return places, [b.load(place, typ=WORDS) for place in places]


def _end(_: Any, generator: Any, state: Any) -> Any:
    """Save the generator, so that the next one carries on from here."""

    def lower(context: Any, b: Any, _: Any, args: Any) -> None:
        saved = _state_rows(context, b, state, args[1])
        for word, row in zip(_words(b, args[0])[1], saved, strict=True):
            b.store(word, row, align=4)

    return types.none(generator, state), lower


def _uniform(_: Any, generator: Any) -> Any:
    """Strictly between 0 and 1, from the top bits of Blackman and Vigna's xoshiro128+."""

    def lower(_: Any, b: Any, __: Any, args: Any) -> Any:
        places, (s0, s1, s2, s3) = _words(b, args[0])
        odd = b.or_(b.lshr(b.add(s0, s3), WORDS(8)), WORDS(1))
        s2, s3 = b.xor(s2, s0), b.xor(s3, s1)
        rotated = b.or_(b.shl(s3, WORDS(11)), b.lshr(s3, WORDS(21)))
        after = b.xor(s0, s3), b.xor(s1, s2), b.xor(s2, b.shl(s1, WORDS(9))), rotated
        for place, value in zip(places, after, strict=True):
            b.store(value, place)
        return b.fmul(b.sitofp(odd, FLOATS), FLOATS(2.0**-24))

    return lanes(generator), lower


load, store, prefetch = map(intrinsic, (_load, _store, _prefetch))
begin, end, uniform = map(intrinsic, (_begin, _end, _uniform))


@lanewise()
def spread(_: Any, x: Any) -> Any:
    return x


@lanewise()
def fma(builder: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c."""
    return builtin(builder, "fmuladd", a, b, c)


@lanewise()
def sqrt(builder: Any, x: Any) -> Any:
    return builtin(builder, "sqrt", x)


@lanewise()
def larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), b, a)


@lanewise()
def if_less(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


@lanewise(types.boolean)
def any_less(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", bits, bits.type(0))
