"""The logarithm, the exponential and the normal quantile on lanes, without a call to libm."""

from collections.abc import Sequence
from typing import Any

from rank_math.draws.lanes import FLOATS, WORDS, builtin, lanewise

LN2 = 0.6931471805599453
# Degree 14 in t/2 - 1, by least relative squares at 400 Chebyshev nodes for t from 0 to 4.
PROBIT = (
    -0.0487198705,
    0.0166949426,
    0.235955427,
    -0.0888585553,
    -0.506799454,
    0.228880943,
    0.649966004,
    -0.399611702,
    -0.553719261,
    0.549236862,
    0.297941667,
    -0.801404151,
    0.638460727,
    2.58354233,
    2.62870852,
)


def _horner(builder: Any, x: Any, coefficients: Sequence[float]) -> Any:
    total = FLOATS(coefficients[0])
    for c in coefficients[1:]:
        total = builtin(builder, "fmuladd", total, x, FLOATS(c))
    return total


@lanewise()
def log(b: Any, x: Any) -> Any:
    """For positive x = 2^e m with m near 1: e log 2 + 2 atanh((m - 1) / (m + 1))."""
    bits = b.bitcast(x, WORDS)
    power = b.ashr(b.sub(bits, WORDS(0x3F3504F3)), WORDS(23))  # the bits of sqrt(1/2)
    m = b.bitcast(b.sub(bits, b.shl(power, WORDS(23))), FLOATS)
    s = b.fdiv(b.fsub(m, FLOATS(1.0)), b.fadd(m, FLOATS(1.0)))
    series = b.fmul(s, _horner(b, b.fmul(s, s), [2 / 7, 2 / 5, 2 / 3, 2.0]))
    return builtin(b, "fmuladd", b.sitofp(power, FLOATS), FLOATS(LN2), series)


@lanewise()
def exp(b: Any, x: Any) -> Any:
    """For x from -87 to 0: a power of 2 times a Taylor series."""
    power = b.fptosi(builtin(b, "fmuladd", x, FLOATS(1 / LN2), FLOATS(-0.5)), WORDS)
    rest = builtin(b, "fmuladd", b.sitofp(power, FLOATS), FLOATS(-LN2), x)
    series = _horner(b, rest, [1 / 720, 1 / 120, 1 / 24, 1 / 6, 1 / 2, 1.0, 1.0])
    return b.fmul(series, b.bitcast(b.shl(b.add(power, WORDS(127)), WORDS(23)), FLOATS))


@lanewise()
def probit_ratio(builder: Any, t: Any) -> Any:
    """Φ⁻¹((1 + x) / 2) / x, to a relative 1e-6, as a polynomial in t = sqrt(-log(1 - x²))."""
    centred = builtin(builder, "fmuladd", t, FLOATS(0.5), FLOATS(-1.0))
    return _horner(builder, centred, PROBIT)
