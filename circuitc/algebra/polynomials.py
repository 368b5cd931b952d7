"""Polynomials and rational functions in ε, ordered by their values at every small enough ε > 0."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import total_ordering

from flint import fmpq, fmpq_poly
from gmpy2 import mpq

from circuitc.algebra.rationals import spell
from circuitc.limits import require

Scalar = mpq | Fraction | int


def _to_flint(value: Scalar) -> fmpq:
    return fmpq(int(value.numerator), int(value.denominator))


def _from_flint(value: fmpq) -> mpq:
    return mpq(int(value.p), int(value.q))


def _operand(value: Polynomial | Scalar) -> fmpq_poly | fmpq:
    return value.flint if isinstance(value, Polynomial) else _to_flint(value)


def _order(polynomial: fmpq_poly) -> int:
    if polynomial[0] or not polynomial:
        return 0
    low, high = 0, polynomial.degree()
    while low + 1 < high:
        middle = (low + high) // 2
        low, high = (low, middle) if polynomial.truncate(middle + 1) else (middle, high)
    return high


def _is_negative(polynomial: fmpq_poly) -> bool:
    return polynomial[_order(polynomial)] < 0


@total_ordering
class Polynomial:
    """An immutable polynomial in ε. It has the sign of its lowest term."""

    __slots__ = ("flint",)

    def __init__(self, value: fmpq_poly | Scalar = 0) -> None:
        self.flint = value if isinstance(value, fmpq_poly) else fmpq_poly([_to_flint(value)])

    @staticmethod
    def of(terms: Mapping[int, Scalar]) -> Polynomial:
        """The polynomial with these coefficients, keyed by power."""
        degree = max(terms, default=0)
        require("degree", degree, "this polynomial")
        dense = [fmpq()] * (degree + 1)
        for power, coefficient in terms.items():
            dense[power] = _to_flint(coefficient)
        return Polynomial(fmpq_poly(dense))

    def terms(self) -> dict[int, mpq]:
        """The non-zero coefficients, keyed by rising power."""
        return {power: _from_flint(value) for power, value in enumerate(self.flint.coeffs()) if value}

    @property
    def degree(self) -> int:
        """The highest power, or -1 for zero."""
        return self.flint.degree()

    @property
    def order(self) -> int:
        """The lowest power. Zero has none, and gives 0."""
        return _order(self.flint)

    @property
    def leading(self) -> mpq:
        """The coefficient of the lowest power, which dominates for small ε."""
        return self[self.order]

    def __getitem__(self, power: int) -> mpq:
        return _from_flint(self.flint[power])

    def __call__(self, eps: Scalar) -> mpq:
        return _from_flint(self.flint(_to_flint(eps)))

    def __add__(self, other: Polynomial | Scalar) -> Polynomial:
        return Polynomial(self.flint + _operand(other))

    def __sub__(self, other: Polynomial | Scalar) -> Polynomial:
        return Polynomial(self.flint - _operand(other))

    def __rsub__(self, other: Scalar) -> Polynomial:
        return -self + other

    def __mul__(self, other: Polynomial | Scalar) -> Polynomial:
        return Polynomial(self.flint * _operand(other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, divisor: Scalar) -> Polynomial:
        return Polynomial(self.flint / _to_flint(divisor))

    def __neg__(self) -> Polynomial:
        return Polynomial(-self.flint)

    def __pow__(self, exponent: int) -> Polynomial:
        order = self.order
        return Polynomial((self.flint.right_shift(order) ** exponent).left_shift(order * exponent))

    def __bool__(self) -> bool:
        return bool(self.flint)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial | Scalar) and self.flint == _operand(other)

    def __hash__(self) -> int:
        return hash(self[0] if self.degree < 1 else tuple(self.terms().items()))

    def __lt__(self, other: Polynomial | Scalar) -> bool:
        return _is_negative(self.flint - _operand(other))

    def __gt__(self, other: Polynomial | Scalar) -> bool:
        return _is_negative(_operand(other) - self.flint)

    def __reduce__(self) -> tuple[object, ...]:
        return Polynomial.of, (self.terms(),)

    def __str__(self) -> str:
        text = ""
        for power, coefficient in self.terms().items():
            factors = [spell(abs(coefficient))] * (abs(coefficient) != 1 or not power)
            factors += ["ε" if power == 1 else f"ε^{power}"] * (power > 0)
            text += (" - " if coefficient < 0 else " + ") + " ".join(factors)
        return ("-" if text.startswith(" -") else "") + text[3:] or "0"

    def __repr__(self) -> str:
        return f"<{self}>"


EPS = Polynomial.of({1: 1})


def limit_of_ratio(top: Polynomial, bottom: Polynomial) -> mpq:
    """The limit of `top / bottom` as ε → 0, where `0 ≤ top ≤ bottom` and `bottom > 0`."""
    order = bottom.order
    return top[order] / bottom[order]


class RationalFunction:
    """An element of the field Q(ε), in lowest terms."""

    __slots__ = ("bottom", "top")

    def __init__(self, top: Polynomial, bottom: Polynomial | None = None) -> None:
        if bottom is None:
            self.top, self.bottom = top, Polynomial(1)
            return
        divisor = top.flint.gcd(bottom.flint) * bottom.flint.leading_coefficient()
        self.top, self.bottom = Polynomial(top.flint // divisor), Polynomial(bottom.flint // divisor)

    def __add__(self, other: RationalFunction | Scalar) -> RationalFunction:
        other = _in_field(other)
        return RationalFunction(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __sub__(self, other: RationalFunction | Scalar) -> RationalFunction:
        return self + -other

    def __rsub__(self, other: Scalar) -> RationalFunction:
        return -self + other

    def __mul__(self, other: RationalFunction | Scalar) -> RationalFunction:
        other = _in_field(other)
        return RationalFunction(self.top * other.top, self.bottom * other.bottom)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: RationalFunction | Scalar) -> RationalFunction:
        other = _in_field(other)
        return RationalFunction(self.top * other.bottom, self.bottom * other.top)

    def __rtruediv__(self, other: Scalar) -> RationalFunction:
        return _in_field(other) / self

    def __neg__(self) -> RationalFunction:
        return RationalFunction(-self.top, self.bottom)

    def __bool__(self) -> bool:
        return bool(self.top)


def _in_field(value: RationalFunction | Scalar) -> RationalFunction:
    return value if isinstance(value, RationalFunction) else RationalFunction(Polynomial(value))


def clear_denominators(functions: Sequence[RationalFunction]) -> list[Polynomial]:
    """The functions times one polynomial whose lowest coefficient is 1, so that signs and ratios stay."""
    common = Polynomial(1).flint
    for function in functions:
        common *= function.bottom.flint // common.gcd(function.bottom.flint)
    common /= _to_flint(Polynomial(common).leading)
    return [Polynomial(function.top.flint * (common // function.bottom.flint)) for function in functions]
