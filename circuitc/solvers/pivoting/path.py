"""Lemke's path over a product of permutahedra that are never written down.

The artificial variable z0 scales a bias of the costs, under which the first basis is an equilibrium.
Pivots then keep an equilibrium of the biased game until z0 is 0. If the first basis is a vertex that
the bias alone makes the one best reply, the path must get there: the plans are bounded, so any ray
has z0 → ∞, where that vertex is the only equilibrium (van den Elzen and Talman 1991).
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from itertools import accumulate
from operator import itemgetter

from gmpy2 import mpq

from circuitc.algebra.rationals import ONE, ZERO
from circuitc.algebra.sparse import CONSTANT, eliminate
from circuitc.progress import tick
from circuitc.solvers.pivoting.basis import Basis, Constants, Point, Tie, Value

Block = tuple[Value, Callable[[], Tie] | None]
"""A step along an edge, and the change of basis that it forces. There is none where z0 reaches 0."""


class Path:
    """Starts from a basis at `point`, which may have negative costs but no negative masses.

    It keeps the order at `seams` only: elsewhere the sequences stay in their places, whatever they cost.
    """

    def __init__(self, basis: Basis, point: Point, trembles: Sequence[Value], seams: Collection[int]) -> None:
        self.basis, self.point, self.trembles, self.seams = basis, point, trembles, seams
        self.pivots = 0

    def follow(self, bias: Constants, budget: float) -> bool:
        """Pivot in place. False if the path ends in a ray or takes more than `budget` pivots."""
        z0: Value = self.point.flow[0] * 0
        entering: Tie | None = None
        while self.pivots < budget:
            tick("pivots", self.pivots)
            rise, rates = self._edge(entering, bias)
            block = self._ratio_test([(z0 / -rise, None)] if rise < 0 else [], rates)
            if block is None:
                return False
            step, change = block
            z0 += step * rise
            for values, changes in zip(self.point, rates):
                for sequence, rate in enumerate(changes):
                    if rate:
                        values[sequence] += step * rate
            self.pivots += 1
            if change is None:
                return True
            entering = change()
        return False

    def _edge(self, entering: Tie | None, bias: Constants) -> tuple[mpq, Point]:
        """The rates of z0 and of the point, as a new tie's amount or a broken tie's slack grows."""
        basis, ties = self.basis, self.basis.ties()
        rows = ties if entering is None or entering in ties else [*ties, entering]
        equations, z0 = basis.matrix(rows, ties), len(ties)
        for tie, equation in zip(rows, equations):
            gain = sum(weight * bias.bonus[sequence] for sequence, weight in basis.shift(tie)[0].items())
            equation[z0] = tie.of_trembles * (bias.toll[tie.taker] - bias.toll[tie.giver]) - gain
        if entering is None:
            equations.append({z0: ONE, CONSTANT: ONE})
        elif entering in ties:
            equations.append({ties.index(entering): ONE, CONSTANT: -ONE})
        else:
            equations[-1][CONSTANT] = -ONE
        solved = eliminate(equations).solved
        *amounts, rise = (solved[column].get(CONSTANT, ZERO) for column in range(z0 + 1))
        scaled = Constants(ZERO, (), [rise * b for b in bias.bonus], [rise * t for t in bias.toll])
        return rise, basis.point(dict(zip(ties, amounts)), scaled)

    def _ratio_test(self, blocks: list[Block], rates: Point) -> Block | None:
        least = min([*blocks, *self._explicit_rows(rates)], key=itemgetter(0), default=None)
        for places in self.basis.blocks():
            least = self._tightest_subset(places, rates.tremble, least)
        return least

    def _explicit_rows(self, rates: Point) -> Iterator[Block]:
        basis, order = self.basis, self.basis.order
        _, flow, loss, cost = self.point
        for action, rate in enumerate(rates.loss):
            if rate < 0:
                yield loss[action] / -rate, partial(basis.add_action, action)
        for action in (action for support in basis.supports if len(support) > 1 for action in support):
            if rates.flow[action] < 0:
                yield flow[action] / -rates.flow[action], partial(basis.drop_action, action)
        for place in self.seams:
            before, after = order[place - 1], order[place]
            if (closing := rates.cost[before] - rates.cost[after]) > 0:
                yield (cost[after] - cost[before]) / closing, partial(basis.join, place)

    def _tightest_subset(self, places: slice, rates: Sequence[mpq], least: Block | None) -> Block | None:
        """Any k sequences of a block must hold its k least trembles. Dinkelbach's iteration finds the
        first set to fall short: at a trial step, the set that lacks most is a prefix of the sorted block.
        """
        members, tremble = self.basis.order[places], self.point.tremble
        dues = list(accumulate(reversed(self.trembles[places])))
        subset = [sequence for sequence in members if rates[sequence] < 0]
        while subset:
            spare = sum(tremble[sequence] for sequence in subset) - dues[len(subset) - 1]
            step = spare / -sum(rates[sequence] for sequence in subset)
            if least is None or step < least[0]:
                least = step, partial(self.basis.split, places, subset)
            subset = shortfall({s: tremble[s] + least[0] * rates[s] for s in members}, dues)
        return least


def shortfall(held: dict[int, Value], dues: Sequence[Value]) -> list[int]:
    """The set of sequences that lacks most, if any `k` of them hold less than `dues[k - 1]`."""
    rising = sorted(held, key=held.__getitem__)
    spare = [total - due for total, due in zip(accumulate(map(held.__getitem__, rising)), dues)]
    worst = min(range(len(spare)), key=spare.__getitem__)
    return rising[: worst + 1] if spare[worst] < 0 else []
