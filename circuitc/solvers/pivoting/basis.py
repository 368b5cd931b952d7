"""A basis of the perturbed game's complementarity problem, held as combinatorial data.

Each information set has a key action, which takes the free flow that its siblings leave, and each
place has a sequence, which takes that place's tremble. That is a vertex. A tie opens a face: it lets
some amount pass from one action to another, or from one place to the next, and asks in return
that the two cost the same. So the only linear system is one unknown and one equation a tie, and
two passes over the tree give everything else.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from circuitc.algebra.rationals import ZERO
from circuitc.algebra.sparse import CONSTANT, eliminate
from circuitc.solvers.pivoting.perturbed import PerturbedGame

Value = Any
"""A rational where ε is a number, and a polynomial or a rational function where it is a symbol."""

Sparse = dict[int, Value]


class Tie(NamedTuple):
    """Two sequences between which free flow, or else a tremble, may pass."""

    taker: int
    giver: int
    of_trembles: bool


@dataclass(frozen=True)
class Constants:
    """The right-hand side: all that the matrix does not hold."""

    root: Value
    """The mass of each root."""
    trembles: Sequence[Value]
    """The tremble at each place."""
    bonus: Sequence[Value]
    """What each sequence earns on top of its payoffs."""
    toll: Sequence[Value]
    """What a tremble to each sequence costs on top of its regret."""


class Point(NamedTuple):
    """The variables, each with an entry for every sequence."""

    tremble: list[Value]
    flow: list[Value]
    loss: list[Value]
    """What an action loses against the key action: the cost of its free flow."""
    cost: list[Value]
    """The losses on the way to a sequence, with its toll: the cost of its tremble."""

    def slack(self, tie: Tie) -> Value:
        """How much more the taker costs than the giver."""
        costs = self.cost if tie.of_trembles else self.loss
        return costs[tie.taker] - costs[tie.giver]


class Basis:
    def __init__(self, game: PerturbedGame, keys: Sequence[int], order: Sequence[int], floor: Value) -> None:
        self.game = game
        self.supports = [[key] for key in keys]
        """For each information set, the actions with free flow. The key comes first."""
        self.order = list(order)
        """The sequence at each place."""
        self.joined: set[int] = set()
        """The places that are tied with the place before."""
        self.floor = floor
        """The least probability of every action: ε for extensive-form perfection, else 0."""
        self._shifts: dict[Tie, tuple[Sparse, Sparse]] = {}

    def ties(self) -> list[Tie]:
        mixed = (support for support in self.supports if len(support) > 1)
        flows = [Tie(action, support[0], False) for support in mixed for action in support[1:]]
        return flows + [self.tie_at(place) for place in sorted(self.joined)]

    def tie_at(self, place: int) -> Tie:
        return Tie(self.order[place], self.order[place - 1], True)

    def blocks(self) -> Iterator[slice]:
        """The runs of joined places. The sequences in one share its trembles."""
        for place in sorted(self.joined):
            if place - 1 not in self.joined:
                stop = place
                while stop in self.joined:
                    stop += 1
                yield slice(place - 1, stop)

    def add_action(self, action: int) -> Tie:
        support = self.supports[self.game.infoset_of[action]]
        support.append(action)
        return Tie(action, support[0], False)

    def drop_action(self, action: int) -> Tie:
        support = self.supports[self.game.infoset_of[action]]
        if action == support[0]:
            self._shifts.clear()
        support.remove(action)
        return Tie(action, support[0], False)

    def join(self, place: int) -> Tie:
        self.joined.add(place)
        return self.tie_at(place)

    def split(self, block: slice, rarest: Sequence[int]) -> Tie:
        """Give some sequences of a block its last places, as a block of their own."""
        self.order[block] = [*(sequence for sequence in self.order[block] if sequence not in rarest), *rarest]
        self.joined.remove(block.stop - len(rarest))
        return self.tie_at(block.stop - len(rarest))

    def amounts(self, constants: Constants) -> dict[Tie, Value]:
        """What passes along each tie. Ties that make the system singular are left out."""
        ties = self.ties()
        if not ties:
            return {}
        vertex, equations = self.point({}, constants), self.matrix(ties, ties)
        for tie, equation in zip(ties, equations):
            equation[CONSTANT] = vertex.slack(tie)
        system = eliminate(equations)
        return {
            ties[i]: system.solved[i].get(CONSTANT, ZERO) for i in system.independent if i in system.solved
        }

    def plan(self, amounts: dict[Tie, Value], constants: Constants) -> list[Value]:
        """The players' realization plans, end to end."""
        return self._primal(amounts, constants)[2]

    def point(self, amounts: dict[Tie, Value], constants: Constants) -> Point:
        tremble, flow, plan = self._primal(amounts, constants)
        return Point(tremble, flow, *self.costs(self.game.utility(plan, constants.bonus), constants.toll))

    def _primal(self, amounts: dict[Tie, Value], constants: Constants) -> tuple[list[Value], ...]:
        game, zero = self.game, constants.root * 0
        tremble, flow, plan = [zero] * game.size, [zero] * game.size, [constants.root] * game.size
        for sequence, mass in zip(self.order, constants.trembles):
            tremble[sequence] = mass
        for tie, amount in amounts.items():
            holder = tremble if tie.of_trembles else flow
            holder[tie.taker] += amount
            holder[tie.giver] -= amount
        forced = list(tremble)
        for action, parent in reversed(game.parent.items()):
            if forced[action]:
                forced[parent] += forced[action]
        for (parent, actions), (key, *_) in zip(game.infosets, self.supports):
            rest = plan[parent]
            for action in actions:
                if self.floor:
                    forced[action] = self.floor * plan[parent]
                if action != key:
                    plan[action] = forced[action] + flow[action]
                    rest -= plan[action]
            plan[key], flow[key] = rest, rest - forced[key]
        return tremble, flow, plan

    def costs(self, utility: Sequence[Value], toll: Sequence[Value]) -> tuple[list[Value], list[Value]]:
        """Each action's loss and each tremble's cost, for a player who goes on with the key actions."""
        worth, loss = list(utility), [ZERO] * self.game.size
        for (parent, actions), support in zip(reversed(self.game.infosets), reversed(self.supports)):
            best = worth[support[0]]
            for action in actions:
                loss[action] = best - worth[action]
            worth[parent] += best - self.floor * sum(loss[a] for a in actions) if self.floor else best
        regret = list(loss)
        for action, parent in self.game.parent.items():
            regret[action] += regret[parent]
        return loss, [own + extra for own, extra in zip(regret, toll)]

    def matrix(self, rows: Sequence[Tie], columns: Sequence[Tie]) -> list[Sparse]:
        """How the slack of each tie in `rows` answers a unit passed along each tie in `columns`."""
        users = defaultdict(list)
        for row, tie in enumerate(rows):
            for sequence, weight in self.shift(tie)[0].items():
                users[sequence].append((row, weight))
        matrix: list[Sparse] = [{} for _ in rows]
        for column, tie in enumerate(columns):
            for sequence, gain in self.shift(tie)[1].items():
                for row, weight in users.get(sequence, ()):
                    matrix[row][column] = matrix[row].get(column, ZERO) - weight * gain
        return matrix

    def shift(self, tie: Tie) -> tuple[Sparse, Sparse]:
        """What a unit passed along the tie adds to the plans, and so to the utilities."""
        if tie not in self._shifts:
            plan = self._spread(self._detours(tie))
            utility: Sparse = {}
            for sequence, weight in plan.items():
                for other, payoff in self.game.influence[sequence]:
                    utility[other] = utility.get(other, ZERO) + weight * payoff
            self._shifts[tie] = plan, utility
        return self._shifts[tie]

    def _detours(self, tie: Tie) -> list[tuple[int, Value]]:
        """The actions that gain or lose flow directly. A tremble takes it from each key that it passes by."""
        if not tie.of_trembles:
            return [(tie.taker, 1), (tie.giver, -1)]
        detours = []
        for action, sign in (tie.taker, 1), (tie.giver, -1):
            while action in self.game.parent:
                key = self.supports[self.game.infoset_of[action]][0]
                detours += [(action, sign), (key, -sign)] * (action != key)
                action = self.game.parent[action]
        return detours

    def _spread(self, pending: list[tuple[int, Value]]) -> Sparse:
        """Let extra flow run down the key actions."""
        plan: Sparse = {}
        while pending:
            sequence, weight = pending.pop()
            plan[sequence] = plan.get(sequence, 0) + weight
            for infoset in self.game.below[sequence]:
                key, actions = self.supports[infoset][0], self.game.infosets[infoset][1]
                slips = [(a, self.floor * weight) for a in actions if a != key] if self.floor else []
                pending += [*slips, (key, weight - sum(slip for _, slip in slips))]
        return {sequence: weight for sequence, weight in plan.items() if weight}
