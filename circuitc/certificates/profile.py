"""A bare profile: probabilities, or points of polytopes, that come with no certificate."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from gmpy2 import mpq

from circuitc.algebra.rationals import rational
from circuitc.certificates.polytope import PolytopeSolution, check_points, reported_points
from circuitc.certificates.solution import Behaviour, Certificate, Solution
from circuitc.certificates.verify import check_behaviour, reported_behaviour
from circuitc.errors import InputError, NotVerifiedError
from circuitc.games.concepts import Concept
from circuitc.games.polytope import PolytopeGame
from circuitc.games.sequence_form import SequenceForm

Profile: TypeAlias = Solution | PolytopeSolution | Sequence[Sequence[Any]]
"""A solution, or a number for each player, information set and action, or for each player and coordinate.

A player with one information set may have its probabilities as a flat list.
"""


@dataclass(frozen=True)
class NoCertificate(Certificate):
    """What a solution has whose file gives no certificate."""

    kind = "missing"

    def check(self, form: SequenceForm, concept: Concept) -> None:
        raise NotVerifiedError("the solution has no certificate")

    def behaviour(self, form: SequenceForm) -> Behaviour:
        raise NotVerifiedError("the solution has no certificate")

    def claim(self, concept: str) -> str:
        return "a profile with no certificate"


def behaviour_in(form: SequenceForm, profile: Profile) -> Behaviour:
    """Raises `NotVerifiedError` unless this is a strategy profile of the game."""
    if isinstance(profile, PolytopeSolution):
        raise NotVerifiedError("the solution is a polytope game's, and this game is a tree")
    if isinstance(profile, Solution):
        return reported_behaviour(form, profile)
    return check_behaviour(form, [_mixes(_items(own)) for own in _items(profile)])


def points_in(game: PolytopeGame, profile: Profile) -> list[list[mpq]]:
    """Raises `NotVerifiedError` unless this is a point of each player's polytope."""
    if isinstance(profile, Solution):
        raise NotVerifiedError("the solution is a tree's, and this game is a polytope game")
    if isinstance(profile, PolytopeSolution):
        return reported_points(game, profile)
    points = list(map(_numbers, _items(profile)))
    check_points(game, points)
    return points


def _mixes(strategy: list[Any]) -> list[list[mpq]]:
    flat = bool(strategy) and not _is_list(strategy[0])
    return list(map(_numbers, [strategy] if flat else strategy))


def _numbers(value: Any) -> list[mpq]:
    return list(map(rational, _items(value)))


def _is_list(value: Any) -> bool:
    return hasattr(value, "__iter__") and not isinstance(value, str | dict)


def _items(value: Any) -> list[Any]:
    if not _is_list(value):
        raise InputError(
            f"a profile has a list here, not {type(value).__name__}",
            hint="give a list for each player, of the probabilities at each information set",
        )
    return list(value)
