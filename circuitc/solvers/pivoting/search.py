"""Short paths to an equilibrium basis, and the long one that cannot fail.

Lemke's path sorts the mistakes by swapping neighbours, at two pivots a swap, and nearly all swaps
change nothing else. So `repair` sorts them outright, and pivots only to mend what that has broken.
"""

import math
import random
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import accumulate

from gmpy2 import mpq

from circuitc.algebra.polynomials import EPS, Polynomial
from circuitc.algebra.rationals import ONE, ZERO
from circuitc.games.concepts import Trembles
from circuitc.solvers.pivoting.basis import Basis, Constants, Point
from circuitc.solvers.pivoting.path import Path, shortfall
from circuitc.solvers.pivoting.perturbed import PerturbedGame

ATTEMPTS = 12
SORTS = 4


def packed(game: PerturbedGame, bits: int, draw: random.Random) -> Constants:
    """The constants at ε = 2^-bits, scaled to integers, with random last digits to break ties."""
    noise = [mpq(draw.getrandbits(bits)) for _ in range(game.size)]
    if game.trembles is Trembles.NONE:
        return Constants(mpq(8**bits), [ONE] * len(game.powers), [n * 2**bits for n in noise], noise)
    top = max(game.powers, default=game.size) + 4
    return Constants(mpq(1 << bits * top), [mpq(1 << bits * (top - p)) for p in game.powers], noise, noise)


def lexicographic(basis: Basis) -> None:
    """Follow the whole path from the basis's vertex, with ε a symbol and its higher powers breaking ties."""
    game = basis.game
    top = max(game.powers, default=0) + 1
    trembles = [EPS**power for power in game.powers]
    if game.trembles is Trembles.NONE:
        top, trembles = 1, [EPS ** (2 * game.size + 1)] * len(trembles)
    noise = [EPS**power for power in range(top, top + 2 * game.size)]
    constants = Constants(Polynomial(1), trembles, noise[: game.size], noise[game.size :])
    basis.joined.clear()
    for support in basis.supports:
        del support[1:]
    point = basis.point({}, constants)
    Path(basis, point, trembles, game.seams).follow(
        _bias(basis, point, game.seams, everywhere=True), math.inf
    )


def repair(basis: Basis, constants: Constants, draw: random.Random) -> bool:
    """Try to make the basis an equilibrium of the game with these constants."""
    game = basis.game
    everywhere = True
    for attempt in range(ATTEMPTS):
        for sort in range(SORTS + 1):
            toll = [ZERO] * game.size
            for place, sequence in enumerate(basis.order):
                toll[sequence] = mpq((place << 40) + draw.getrandbits(38))
            constants = replace(constants, toll=toll)
            seams = game.seams if sort == SORTS else set(basis.joined)
            point = _feasible(basis, constants)
            path = Path(basis, point, constants.trembles, seams)
            done = path.follow(_bias(basis, point, seams, everywhere), game.size * 4 << attempt)
            everywhere = not done
            if done and not _sort(basis, point):
                return True
    return False


def _sort(basis: Basis, point: Point) -> bool:
    """Put each pool in order of cost, and say whether anything moved."""
    before = list(basis.order)
    ties = {basis.order[place] for place in basis.joined}
    for pool in basis.game.pools:
        basis.order[pool] = sorted(basis.order[pool], key=point.cost.__getitem__)
    basis.joined = {place for place, sequence in enumerate(basis.order) if sequence in ties}
    return basis.order != before


def _feasible(basis: Basis, constants: Constants) -> Point:
    """The basis's point, once ties have been broken until there is one and no mass in it falls short."""
    while True:
        ties, amounts = basis.ties(), basis.amounts(constants)
        if len(amounts) < len(ties):
            basis.joined = {place for place in basis.joined if basis.tie_at(place) in amounts}
            for tie in ties:
                if not tie.of_trembles and tie not in amounts:
                    basis.drop_action(tie.taker)
            continue
        point = basis.point(amounts, constants)
        for support in basis.supports:
            if len(support) > 1 and point.flow[worst := min(support, key=point.flow.__getitem__)] < 0:
                basis.drop_action(worst)
        for block in list(basis.blocks()):
            held = {sequence: point.tremble[sequence] for sequence in basis.order[block]}
            if subset := shortfall(held, list(accumulate(reversed(constants.trembles[block])))):
                basis.split(block, subset)
        if len(basis.ties()) == len(ties):
            return point


def _bias(basis: Basis, point: Point, seams: Collection[int], everywhere: bool) -> Constants:
    """Lemke's covering vector: it raises each negative slack, or else every slack that is no tie."""
    game, seams = basis.game, set(seams) - basis.joined
    supported = {action for support in basis.supports for action in support}
    raised = [
        ONE if action in game.parent and action not in supported and (everywhere or loss < 0) else ZERO
        for action, loss in enumerate(point.loss)
    ]
    bonus = [-rate for rate in raised]
    for action, parent in game.parent.items():
        bonus[parent] += basis.floor * raised[action]
    _, regret = basis.costs(bonus, [ZERO] * game.size)
    toll, level = [ZERO] * game.size, 0
    for place, sequence in enumerate(basis.order):
        level += place in seams and (everywhere or point.slack(basis.tie_at(place)) < 0)
        toll[sequence] = level - regret[sequence]
    return Constants(ZERO, (), bonus, toll)


def best_reply(game: PerturbedGame, utility: Sequence[mpq], floor: mpq) -> Basis:
    worth, keys = list(utility), []
    for parent, actions in reversed(game.infosets):
        keys.append(max(actions, key=worth.__getitem__))
        worth[parent] += worth[keys[-1]]
    basis = Basis(game, keys[::-1], game.pooled, floor)
    zeros = [ZERO] * game.size
    _sort(basis, Point(zeros, zeros, *basis.costs(utility, zeros)))
    return basis
