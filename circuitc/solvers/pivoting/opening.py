"""Where a path sets out. Any vertex will do, but one near an equilibrium saves most of the pivots."""

import random
from collections.abc import Sequence

from gmpy2 import mpq

from circuitc.algebra.rationals import ONE, ZERO
from circuitc.certificates.solution import Behaviour
from circuitc.games.sequence_form import SequenceForm
from circuitc.solvers.pivoting.basis import Basis
from circuitc.solvers.pivoting.perturbed import PerturbedGame

ROUNDS = 30


def prior(form: SequenceForm, draw: random.Random | None) -> Behaviour:
    """The uniform profile, or a random one that leans far enough to fall into any basin."""

    def mix(actions: range) -> list[mpq]:
        weights = [draw.randint(1, 100) ** 8 if draw else 1 for _ in actions]
        return [mpq(weight, sum(weights)) for weight in weights]

    return [[mix(actions) for actions in treeplex.actions] for treeplex in form.treeplexes]


def opening(form: SequenceForm, game: PerturbedGame, start: Behaviour) -> Basis:
    """The best reply to some rounds of fictitious play from `start`, whose likelier actions win ties."""
    plan = [mass for own, mixes in zip(form.treeplexes, start) for mass in own.realization_plan(mixes)]
    odds = [p for mixes in start for p in (ONE, *(p for mix in mixes for p in mix))]
    utility = game.utility(plan, [ZERO] * game.size)
    for _ in range(min(ROUNDS, game.size // 8)):
        *_, plan = _best_reply(game, utility, odds).masses({}, ONE, ())
        utility = game.utility(plan, utility)
    basis = _best_reply(game, utility, odds)
    basis.sort(game.regrets(basis.losses(utility)))
    return basis


def _best_reply(game: PerturbedGame, utility: Sequence[mpq], odds: Sequence[mpq]) -> Basis:
    worth, keys = list(utility), []
    for parent, actions in reversed(game.infosets):
        keys.append(max(actions, key=lambda action: (worth[action], odds[action])))
        worth[parent] += worth[keys[-1]]
    return Basis(game, keys[::-1])
