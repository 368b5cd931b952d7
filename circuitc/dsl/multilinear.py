"""Formulas in the unknowns that constraints describe: a player's coordinates, or what a gate must find."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from circuitc.dsl.budget import spend
from circuitc.dsl.operators import add, multiply
from circuitc.dsl.values import Formula, Value
from circuitc.errors import InputError, Position


class Unknown(NamedTuple):
    group: int
    """The player, or the gate, that it belongs to."""
    column: int
    name: str


Monomial = tuple[Unknown, ...]


@dataclass(frozen=True, eq=False)
class Multilinear(Formula):
    """A polynomial that is linear in each group. Its coefficients are numbers, or a circuit's wires."""

    terms: dict[Monomial, Value]
    varies_at: Position | None = field(default=None)
    """Where an unknown was first multiplied by something that depends on a circuit's inputs."""

    def plus(self, other: Value, at: Position) -> Value:
        short, long = sorted((self.terms, terms_of(other)), key=len)
        spend(len(short) + len(long) // 16, at)
        return _collected(dict(long), short.items(), self.varies_at or _varies_at(other), at)

    def times(self, other: Value, at: Position) -> Value:
        factors = terms_of(other)
        spend(4 * len(self.terms) * len(factors), at)
        products = [
            (_product(left, right, at), multiply(a, b, at))
            for left, a in self.terms.items()
            for right, b in factors.items()
        ]
        varies = isinstance(other, Formula) and other.varies
        return _collected({}, products, self.varies_at or (at if varies else _varies_at(other)), at)

    def extreme(self, which: Literal["max", "min"], other: Value, at: Position) -> Value:
        raise InputError(f"the {which} of unknowns is not linear", at, "write a constraint for each case")


def terms_of(value: Value) -> dict[Monomial, Value]:
    return value.terms if isinstance(value, Multilinear) else {(): value}


def _varies_at(value: Value) -> Position | None:
    return value.varies_at if isinstance(value, Multilinear) else None


def _product(left: Monomial, right: Monomial, at: Position) -> Monomial:
    for a in left:
        for b in right:
            if a.group == b.group:
                raise InputError(
                    f"this multiplies {a.name} by {b.name}, so it is not multilinear",
                    at,
                    "a product may hold one coordinate of each player, or one unknown of a gate",
                )
    return tuple(sorted(left + right))


def _collected(
    terms: dict[Monomial, Value],
    more: Iterable[tuple[Monomial, Value]],
    varies_at: Position | None,
    at: Position,
) -> Value:
    """The sum of all these terms, which is a plain coefficient if no unknown is left."""
    for monomial, coefficient in more:
        terms[monomial] = add(terms.get(monomial, 0), coefficient, at)
        if terms[monomial] == 0:
            del terms[monomial]
    return Multilinear(terms, varies_at) if any(terms) else terms.get((), 0)
