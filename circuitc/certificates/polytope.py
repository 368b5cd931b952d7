"""Solutions of polytope games, in the polytopes' own coordinates.

One linear program a player decides whether a profile is a Nash equilibrium, so that needs no certificate.
The certificate of a refinement is a solution of the table of vertices, whose mean is the profile.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from gmpy2 import mpq

from circuitc.algebra.polyhedra import Vector, dot
from circuitc.algebra.rationals import abbreviate, fraction
from circuitc.certificates.solution import Solution
from circuitc.certificates.verify import verify_solution
from circuitc.display import Displayed
from circuitc.errors import NotVerifiedError
from circuitc.games.concepts import NASH, Concept
from circuitc.games.polytope import PolytopeGame
from circuitc.games.sequence_form import sequence_form
from circuitc.games.vertex_game import mean, vertex_game


@dataclass(frozen=True)
class PlayerPoint:
    name: str
    payoff: Fraction
    coordinates: tuple[str, ...]
    point: tuple[Fraction, ...]


@dataclass(frozen=True)
class PolytopeSolution(Displayed):
    concept: str
    exact: bool
    players: tuple[PlayerPoint, ...]
    mixture: Solution | None = field(default=None, repr=False)
    """A solution of the table of vertices, which certifies this one."""
    method: str = ""
    limit: PolytopeSolution | None = None
    """As for a `Solution`."""

    @property
    def payoffs(self) -> tuple[Fraction, ...]:
        return tuple(player.payoff for player in self.players)

    def claim(self, concept: str | None = None) -> str:
        if self.mixture:
            return f"{self.mixture.claim(concept)} over the vertices"
        return "an exact nash equilibrium, by one linear program for each player"


def nash_solution(game: PolytopeGame, points: Sequence[Vector], method: str = "") -> PolytopeSolution:
    """Raises `NotVerifiedError`, with the reason, unless the points are a Nash equilibrium."""
    check_points(game, points)
    for player, (name, polytope) in enumerate(zip(game.players, game.polytopes)):
        worth = game.utility(player, points)[1:]
        best = polytope.polyhedron().maximum(worth)
        assert best is not None, "the polytope has a box"
        if gain := best - dot(worth, points[player]):
            raise NotVerifiedError(f'not nash: "{name}" gains {abbreviate(gain)} by a best reply')
    return PolytopeSolution(NASH.name, True, _players(game, points), None, method)


def from_mixture(game: PolytopeGame, mixture: Solution) -> PolytopeSolution:
    """The mean of a checked solution of the table of vertices."""
    mixes = (list(map(mpq, player.infosets[0].probabilities)) for player in mixture.players)
    players = _players(game, list(map(mean, game.vertices, mixes)))
    limit = from_mixture(game, mixture.limit) if mixture.limit else None
    return PolytopeSolution(mixture.concept, mixture.exact, players, mixture, mixture.method, limit)


def verify_mixture(game: PolytopeGame, solution: PolytopeSolution, concept: Concept) -> None:
    """Raise `NotVerifiedError`, with the reason, unless the solution follows from a sound mixture."""
    if solution.mixture is None:
        raise NotVerifiedError("the solution has no certificate")
    reported_points(game, solution)
    verify_solution(sequence_form(vertex_game(game)), solution.mixture, concept)
    implied = from_mixture(game, solution.mixture)
    if solution.exact != implied.exact:
        raise NotVerifiedError(f"this certificate has exact = {str(implied.exact).lower()}")
    for claimed, true in zip(solution.players, implied.players):
        if claimed.point != true.point:
            raise NotVerifiedError(f'the point of "{true.name}" does not follow from the certificate')
    if solution.limit:
        verify_mixture(game, solution.limit, concept)


def reported_points(game: PolytopeGame, solution: PolytopeSolution) -> list[list[mpq]]:
    """The solution's points, once they are seen to be this very game's, and to give its payoffs."""
    names = [(name, polytope.coordinates) for name, polytope in zip(game.players, game.polytopes)]
    if [(player.name, player.coordinates) for player in solution.players] != names:
        raise NotVerifiedError("the solution's players or coordinates are not the game's")
    points = [list(map(mpq, player.point)) for player in solution.players]
    check_points(game, points)
    for claimed, true in zip(solution.players, _players(game, points)):
        if claimed.payoff != true.payoff:
            raise NotVerifiedError(
                f'the payoff of "{true.name}" is {abbreviate(true.payoff)}, not {abbreviate(claimed.payoff)}'
            )
    return points


def check_points(game: PolytopeGame, points: Sequence[Vector]) -> None:
    """Each point lies in its player's polytope."""
    dimensions = list(map(len, game.boxes))
    if (found := list(map(len, points))) != dimensions:
        raise NotVerifiedError(f"the players have {dimensions} coordinates, not {found}")
    for name, polytope, point in zip(game.players, game.polytopes, points):
        for index, (row, bound) in enumerate(zip(*polytope.system)):
            if dot(row, point) > bound:
                raise NotVerifiedError(f'the point of "{name}" breaks {polytope.describe(index)}')


def _players(game: PolytopeGame, points: Sequence[Vector]) -> tuple[PlayerPoint, ...]:
    return tuple(
        PlayerPoint(name, fraction(game.payoff(player, points)), own.coordinates, tuple(map(fraction, point)))
        for player, (name, own, point) in enumerate(zip(game.players, game.polytopes, points))
    )
