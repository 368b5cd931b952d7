"""Real algebraic numbers of low degree: guessed from their digits by LLL, then computed with exactly."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd

from flint import fmpz, fmpz_mat
from gmpy2 import mpq

from circuitc.algebra.polynomials import Polynomial, Scalar
from circuitc.algebra.rationals import ZERO

BITS = 1024
"""How accurate an approximation must be, for a guess to be made from it."""
DEGREE = 4

_HEIGHT = 2**96
"""Relations with larger coefficients than this are taken for chance, which gives about 2^(BITS/5)."""
_RADIUS = mpq(1, 2 ** (BITS - 200))


class UndecidedError(Exception):
    """A number is not zero, but too close to it for the digits at hand."""


@dataclass(frozen=True)
class Algebraic:
    """`polynomial(α)`, for a root α of `modulus` that lies within a tiny radius of `root`."""

    polynomial: Polynomial
    modulus: Polynomial
    root: mpq

    def __add__(self, other: Algebraic | Scalar) -> Algebraic:
        return self._with(self.polynomial + (other.polynomial if isinstance(other, Algebraic) else other))

    def __mul__(self, other: Algebraic | Scalar) -> Algebraic:
        return self._with(self.polynomial * (other.polynomial if isinstance(other, Algebraic) else other))

    def __neg__(self) -> Algebraic:
        return self * -1

    def __sub__(self, other: Algebraic | Scalar) -> Algebraic:
        return self + -other

    def __bool__(self) -> bool:
        return bool(self.polynomial)

    def __lt__(self, other: Algebraic | Scalar) -> bool:
        return (self - other)._sign() < 0

    def __gt__(self, other: Algebraic | Scalar) -> bool:
        return (self - other)._sign() > 0

    def __str__(self) -> str:
        """`1/3`, `(3 - √5)/2`, or `root of 2x^3 - x + 1`."""
        if self.polynomial.degree < 1:
            return str(self.polynomial[0])
        value = self.polynomial(self.root)
        minimal = _minimal_polynomial(value)
        if minimal is None or self._with(Polynomial(minimal.flint(self.polynomial.flint))):
            raise UndecidedError
        return _surd(minimal, value) if minimal.degree == 2 else f"root of {_in_x(minimal)}"

    def _with(self, polynomial: Polynomial) -> Algebraic:
        return Algebraic(Polynomial(polynomial.flint % self.modulus.flint), self.modulus, self.root)

    def _sign(self) -> int:
        """The sign at `root`, once a bound on the derivative shows it to be the sign at α."""
        terms, value = self.polynomial.terms().items(), self.polynomial(self.root)
        slope = sum((power * abs(c) * (abs(self.root) + 1) ** power for power, c in terms), ZERO)
        if slope and abs(value) <= slope * _RADIUS:
            raise UndecidedError
        return (value > 0) - (value < 0)


def recognise(values: Sequence[mpq]) -> list[Algebraic] | None:
    """Elements of one small field that match the approximations. It is a guess, for the caller to test."""
    root = sum((value * (index + 1) ** 2 for index, value in enumerate(values)), ZERO)
    modulus = _minimal_polynomial(root)
    if modulus is None or modulus(root - _RADIUS) * modulus(root + _RADIUS) > 0:
        return None
    numbers = []
    for value in values:
        relation = _relation([*(root**power for power in range(modulus.degree)), value])
        if relation is None or not relation[-1]:
            return None
        terms = {power: mpq(-weight, relation[-1]) for power, weight in enumerate(relation[:-1])}
        numbers.append(Algebraic(Polynomial.of(terms), modulus, root))
    return numbers


def _relation(values: Sequence[mpq]) -> list[int] | None:
    """Small whole weights under which the values sum to almost nothing."""
    size = len(values)
    rows = [[int(i == j) for j in range(size)] + [int(value * 2**BITS)] for i, value in enumerate(values)]
    shortest = [int(entry) for entry in fmpz_mat(rows).lll().tolist()[0]]
    return shortest[:-1] if max(map(abs, shortest[:-1])) < _HEIGHT else None


def _minimal_polynomial(value: mpq) -> Polynomial | None:
    for degree in range(1, DEGREE + 1):
        if (weights := _relation([value**power for power in range(degree + 1)])) and weights[-1]:
            return Polynomial.of(dict(enumerate(weights))) * (1 if weights[-1] > 0 else -1)
    return None


def _surd(quadratic: Polynomial, near: mpq) -> str:
    """The root next to `near`, by the quadratic formula."""
    c, b, a = (int(quadratic[power]) for power in range(3))
    square, radicand = 1, b * b - 4 * a * c
    for prime, power in fmpz(radicand).factor_smooth(32):
        square *= int(prime) ** (power // 2)
    radicand //= square**2
    common = gcd(b, square, 2 * a)
    whole, multiple, bottom = -b // common, square // common, 2 * a // common
    top = f"{multiple if multiple > 1 else ''}√{radicand}"
    if whole:
        top = f"{whole} {'+' if near * bottom > whole else '-'} {top}"
    elif near < 0:
        top = f"-{top}"
    return top if bottom == 1 else f"({top})/{bottom}" if whole else f"{top}/{bottom}"


def _in_x(polynomial: Polynomial) -> str:
    return str(polynomial.flint).replace("*", "").replace("+ (-", "- ").replace(")", "").replace(" 1x", " x")
