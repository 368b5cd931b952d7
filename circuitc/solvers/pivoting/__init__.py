"""Exact equilibria of two-player and polymatrix games, by Lemke's method over implicit permutahedra."""

import random
from contextlib import suppress

from gmpy2 import mpq

from circuitc.algebra.polynomials import EPS, Polynomial, RationalFunction, clear_denominators
from circuitc.algebra.rationals import ZERO
from circuitc.certificates.solution import Behaviour, Solution, certified
from circuitc.certificates.symbolic import SymbolicCertificate
from circuitc.errors import NotVerifiedError
from circuitc.games.concepts import Concept, Trembles
from circuitc.games.sequence_form import SequenceForm
from circuitc.solvers.pivoting.basis import Basis, Constants
from circuitc.solvers.pivoting.perturbed import PerturbedGame
from circuitc.solvers.pivoting.search import best_reply, lexicographic, packed, repair


def solve(
    form: SequenceForm, concept: Concept, *, seed: int | None = None, start: Behaviour | None = None
) -> Solution:
    """An exact equilibrium. The path sets out from `start`, else from a profile drawn by `seed`."""
    game, draw = PerturbedGame(form, concept), random.Random(seed or 0)
    if start is None:
        weights = [
            [[1 if seed is None else draw.randrange(1, 100) ** 3 for _ in a] for a in treeplex.actions]
            for treeplex in form.treeplexes
        ]
        start = [[[mpq(w, sum(mix)) for w in mix] for mix in own] for own in weights]
    plan = [mass for treeplex, own in zip(form.treeplexes, start) for mass in treeplex.realization_plan(own)]
    basis = best_reply(game, game.utility(plan, [ZERO] * game.size), ZERO)
    bits = 24
    while True:
        floor = mpq(1, 1 << bits) if concept.trembles is Trembles.EVERYONE else ZERO
        basis = Basis(game, [support[0] for support in basis.supports], basis.order, floor)
        if not repair(basis, packed(game, bits, draw), draw):
            lexicographic(basis)
        with suppress(NotVerifiedError):
            return certified(form, concept, _certificate(basis), "lemke")
        bits *= 2


def _certificate(basis: Basis) -> SymbolicCertificate:
    game = basis.game
    if game.trembles is Trembles.EVERYONE:
        basis.floor = RationalFunction(EPS)
        basis._shifts.clear()
        zeros = [basis.floor * 0] * game.size
        constants = Constants(zeros[0] + 1, (), zeros, zeros)
        plan = basis.plan(basis.amounts(constants), constants)
        return SymbolicCertificate([clear_denominators(plan[span]) for span in game.spans])
    trembles = [EPS**power for power in game.powers] if game.trembles is Trembles.OTHERS else []
    constants = Constants(Polynomial(1), trembles, [Polynomial()] * game.size, [ZERO] * game.size)
    plan = basis.plan(basis.amounts(constants), constants)
    return SymbolicCertificate([plan[span] for span in game.spans])
