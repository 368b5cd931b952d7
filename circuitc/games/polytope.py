"""Polytope games: strategy sets given by linear constraints, and multilinear utilities."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from circuitc.errors import Position, Source


@dataclass(frozen=True)
class Polytope:
    """The points with `row · x ≤ bound` for every row. An equation is two rows."""

    coordinates: tuple[str, ...]
    rows: tuple[tuple[Fraction, ...], ...]
    bounds: tuple[Fraction, ...]
    position: Position | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class PolytopeGame:
    """A normal-form game whose pure strategies are the vertices of each player's polytope.

    A utility maps each product to its coefficient. A product takes one factor from each player:
    0 for the constant 1, or `k` for the player's `k`th coordinate, counted from 1.
    """

    title: str
    players: tuple[str, ...]
    polytopes: tuple[Polytope, ...]
    utilities: tuple[Mapping[tuple[int, ...], Fraction], ...]
    source: Source | None = field(default=None, compare=False, repr=False)
