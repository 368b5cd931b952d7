"""Equilibria of games, and fixed points of circuits."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from circuitc.algebra.rationals import fraction, rational
from circuitc.api.load import Loaded, tree_only
from circuitc.certificates.solution import Behaviour, Solution
from circuitc.certificates.verify import check_behaviour, reported_behaviour
from circuitc.errors import InputError, NotVerifiedError
from circuitc.games.concepts import Concept, concept_named
from circuitc.games.sequence_form import SequenceForm, sequence_form
from circuitc.games.tree import Game
from circuitc.progress import deadline
from circuitc.solvers.dispatch import DELTA, Request, distinct_equilibria, solve_form

Profile = Sequence[Sequence[Sequence[Fraction]]]
"""A probability for each player, information set and action."""


def solve(
    game: Loaded,
    *,
    concept: str | Concept = "proper",
    method: str = "auto",
    encoding: str = "pairwise",
    eps: Fraction | None = None,
    seed: int | None = None,
    start: Solution | Profile | None = None,
    delta: Fraction = DELTA,
    trembles: bool = False,
    timeout: float | None = None,
) -> Any:
    """A game's equilibrium as a checked `Solution`, or a circuit's exact `FixedPoint`.

    `method` is `auto`, `lemke`, `leximin`, `dynamics`, `homotopy` or `circuit`, and `encoding` matters to
    the last alone. `seed` or `start` picks another path. `delta` is the accuracy asked of `homotopy`.
    `trembles` asks for a certificate that covers every information set. `eps` is for a circuit's parameter.
    """
    with deadline(timeout):
        if isinstance(game, Game) and eps is not None:
            raise InputError("a game is solved in the limit ε → 0, so --eps is for circuits alone")
        if isinstance(game, Game) and method != "circuit":
            form = sequence_form(game)
            asked = concept_named(concept)
            return solve_form(
                form, Request(asked, method, seed, _start(form, start), _delta(delta), trembles)
            )
        if method not in ("auto", "circuit") or seed is not None or start is not None:
            raise InputError("a circuit has one method, `circuit`, which takes no seed and no start")

        from circuitc.api.compile import loaded, pipeline
        from circuitc.solvers import circuit

        return circuit.solve(loaded(game), pipeline(concept, encoding, eps))


def equilibria(
    game: Loaded,
    count: int,
    *,
    concept: str | Concept = "proper",
    method: str = "auto",
    seed: int | None = None,
    delta: Fraction = DELTA,
) -> Iterator[Solution]:
    """Up to `count` distinct equilibria, as different paths find them. There may be others."""
    form = sequence_form(tree_only(game, "looking for several equilibria"))
    request = Request(concept_named(concept), method, seed, None, _delta(delta))
    return distinct_equilibria(form, request, count)


def _start(form: SequenceForm, start: Solution | Profile | None) -> Behaviour | None:
    if start is None:
        return None
    try:
        if isinstance(start, Solution):
            return reported_behaviour(form, start)
        return check_behaviour(form, [[list(map(rational, mix)) for mix in own] for own in start])
    except NotVerifiedError as error:
        raise InputError(f"the start does not fit the game: {error.message}") from None


def _delta(delta: Fraction) -> Fraction:
    if not (exact := rational(delta)) > 0:
        raise InputError("delta must be positive")
    return fraction(exact)
