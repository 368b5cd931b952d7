"""That masses handed out by rank make a proper response, one comparator at a time.

Fix any threshold θ. At the sorted end of the network let `cut` be the last mass whose regret is at most θ,
and `tail` the sum of the later ones, so that `tail ≤ ε · cut`. Run backwards, each comparator keeps two
things true: a lane has at least `cut` if its regret is at most θ and at most `cut` otherwise, and the
lanes above θ sum to `tail`. So a sequence above θ gets at most `tail`, and any other at least `cut`.
Taking each regret for θ gives the rows of proper equilibrium.

The splits may be a circuit's own. With splits that are simply defined, the same argument shows that the
pairwise encoding's system is feasible.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

from gmpy2 import mpq

from circuitc.algebra.rationals import ONE, ZERO
from circuitc.proofs.incentives import Incentives
from circuitc.proofs.kernel import Proof
from circuitc.proofs.semantics import Split
from circuitc.proofs.terms import (
    Truth,
    Value,
    add,
    all_of,
    any_of,
    choose,
    implies,
    maximum,
    minimum,
    mul,
    sub,
    total,
    within,
)
from circuitc.reductions.sorting import batcher_layers

Splitter = Callable[[Value, Value], Split]
"""Gives the next split, which should have this gap and width, and is known to be solved."""


class Response(NamedTuple):
    plan: list[Value]
    facts: list[Truth]
    """What is known of the plan, in terms of its entries, the regrets and ε alone."""


class _Comparator(NamedTuple):
    low: int
    high: int
    first: Value
    second: Value
    """The regrets that come in on the low and the high lane."""


def ranked_response(proof: Proof, incentives: Incentives, splitter: Splitter) -> Response:
    ranking = _Ranking(proof, incentives, splitter)
    masses, mass_facts = ranking.masses_by_rank()
    plan, flows, placed = ranking.plan_above(masses, mass_facts)
    return Response(plan, [*flows, *ranking.rarer(plan, placed)])


@dataclass
class _Ranking:
    proof: Proof
    incentives: Incentives
    splitter: Splitter

    def __post_init__(self) -> None:
        treeplex, theta = self.incentives.treeplex, self.proof.threshold
        self.regrets = [self.incentives.regrets[leaf] for leaf in treeplex.leaves]
        powers = list(accumulate([mul(self.incentives.eps, mpq(1, 2))] * treeplex.size, mul))
        self.powers, self.floor = powers[: len(self.regrets)], powers[-1]
        self.comparators, self.sorted = _network(self.regrets)
        self.cut, self.tail = ONE, total(map(self._above, self.sorted, self.powers))
        for regret, mass in zip(self.sorted, self.powers):
            self.cut = choose(regret > theta, self.cut, mass)

    def masses_by_rank(self) -> tuple[list[Value], list[Truth]]:
        """Each leaf's mass, with the facts that it is placed, and that the masses have their sums."""
        masses, placed = list(self.powers), self._sorted_end()
        kept, parts = [], []
        for comparator in self.comparators[::-1]:
            sums, terms = self._undo(comparator, masses, placed)
            kept += sums
            parts += terms
        above = list(map(self._above, self.regrets, masses))
        totals = [total(above) == self.tail, total(masses) == total(self.powers)]
        self.proof.have(totals, kept, hiding=parts)
        return masses, [*placed, *totals, *self.proof.have([total(self.powers) <= 1], [])]

    def _above(self, regret: Value, mass: Value) -> Value:
        return choose(regret > self.proof.threshold, mass, ZERO)

    def _placed(self, regret: Value, mass: Value) -> Truth:
        side = choose(regret > self.proof.threshold, self.cut - mass, mass - self.cut)
        return all_of([side >= 0, mass > 0, within(self.floor, mass, ONE)])

    def _sorted_end(self) -> list[Truth]:
        """That each lane is placed at the end of the network, and that `tail ≤ ε · cut`."""
        proof, eps, masses = self.proof, self.incentives.eps, [ONE, *self.powers]
        falling = [all_of([self.floor <= less, less > 0, less <= more]) for more, less in pairwise(masses)]
        proof.have(falling, [])
        ends = [(mass, total(masses[rank + 1 :])) for rank, mass in enumerate(masses)]
        goals = [any_of(all_of([self.cut == cut, self.tail == tail]) for cut, tail in ends), self.cut <= 1]
        goals += map(self._placed, self.sorted, self.powers)
        proof.have(goals, [*falling, *self._in_order()], hiding=[*self.sorted, *masses, self.floor])
        proof.have([self.tail <= eps * self.cut], [goals[0]], hiding=[self.cut, self.tail])
        return goals[2:]

    def _in_order(self) -> list[Truth]:
        """The 0-1 principle: which lanes exceed θ is a Boolean function of which inputs do."""
        theta, facts, atoms = self.proof.threshold, [], []
        for _, _, first, second in self.comparators:
            before = [first > theta, second > theta]
            after = [minimum(first, second) > theta, maximum(first, second) > theta]
            facts += self.proof.have(
                [after[0] == all_of(before), after[1] == any_of(before)], [], [first, second]
            )
            atoms += before + after
        goals = [implies(low > theta, high > theta) for low, high in pairwise(self.sorted)]
        return self.proof.have(goals, facts, hiding=atoms)

    def _undo(
        self, comparator: _Comparator, masses: list[Value], placed: list[Truth]
    ) -> tuple[list[Truth], list[Value]]:
        """Move `masses` and `placed` back across one comparator. Returns the kept sums and their terms."""
        proof, (low, high, first, second) = self.proof, comparator
        least, most, more, less = minimum(first, second), maximum(first, second), masses[low], masses[high]
        split = self.splitter(sub(second, first), sub(more, less))
        # With the lesser regret for θ, the lanes lie on either side of `cut`: the width is not negative.
        known = [placed[low], placed[high]]
        known += [*proof.instance(known, least), split.solved]
        masses[low], masses[high] = add(less, split.choice), sub(more, split.choice)
        placed[low], placed[high] = self._placed(first, masses[low]), self._placed(second, masses[high])
        before = [self._above(first, masses[low]), self._above(second, masses[high])]
        after = [self._above(least, more), self._above(most, less)]
        sums = [total(before) == total(after), add(masses[low], masses[high]) == add(more, less)]
        hidden = [first, second, more, less, split.choice, self.cut, proof.at(least, self.cut), self.floor]
        proof.have([placed[low], placed[high], *sums], known, hidden)
        return sums, [*before, *after, more, less, masses[low], masses[high]]

    def plan_above(
        self, masses: list[Value], known: list[Truth]
    ) -> tuple[list[Value], list[Truth], list[Truth]]:
        """The plan, the facts that make it fully mixed, and those that put each entry on its side of θ."""
        proof, incentives, theta = self.proof, self.incentives, self.proof.threshold
        treeplex, regrets = incentives.treeplex, incentives.regrets
        floors = [ZERO] * treeplex.size
        for leaf, mass in zip(treeplex.leaves, masses):
            floors[leaf] = mass
        for parent, actions in reversed(treeplex.infosets):
            floors[parent] = add(floors[parent], total(floors[actions.start : actions.stop]))
        plan = [ONE, *floors[1:]]
        flows: list[Truth] = []
        shares: list[Truth] = []
        opaque = [*regrets, *masses, self.cut, self.tail, self.floor]
        for parent, actions in treeplex.infosets:
            room = [within(total(floors[actions.start : actions.stop]), plan[parent], ONE)]
            room += [floors[action] > 0 for action in actions]
            proof.have(room, [*known, *flows, *shares], hiding=[*opaque, *plan[: actions.start]])
            flow, *shared = self._share_out(parent, actions, plan, room)
            flows.append(flow)
            shares += shared
        known = [*known, *flows, *shares, *incentives.ordering(proof), self.cut <= 1]
        mixed = [all_of([mass > 0, mass >= self.floor]) for mass in plan[1:]]
        placed = [
            implies(
                theta >= 0, all_of([implies(r > theta, x <= self.tail), implies(r <= theta, x >= self.cut)])
            )
            for r, x in zip(regrets, plan)
        ]
        proof.have([*mixed, *placed, *(regret >= 0 for regret in regrets)], known, hiding=[*opaque, *plan])
        return plan, [*flows, *mixed], placed

    def _share_out(self, parent: int, actions: range, plan: list[Value], room: list[Truth]) -> list[Truth]:
        """Add the free flow to the floors in `plan`. It is all used, and goes to best actions only."""
        incentives, floors = self.incentives, plan[actions.start : actions.stop]
        free, splits = sub(plan[parent], total(floors)), []
        for action, best in zip(actions[:0:-1], incentives.running_best(actions)[-2::-1]):
            splits.append(self.splitter(sub(incentives.values[action], best), free))
            plan[action], free = add(plan[action], splits[-1].choice), sub(free, splits[-1].choice)
        plan[actions[0]] = add(plan[actions[0]], free)
        goals = [total(plan[actions.start : actions.stop]) == plan[parent]]
        for action, floor in zip(actions, floors):
            worse = incentives.regrets[action] > incentives.regrets[parent]
            goals += [plan[action] >= floor, implies(worse, plan[action] == floor)]
        hidden = [*incentives.inputs_at(parent, actions), plan[parent], *floors, *(s.choice for s in splits)]
        return self.proof.have(goals, [*room, *(split.solved for split in splits)], hidden)

    def rarer(self, plan: Sequence[Value], placed: list[Truth]) -> list[Truth]:
        """For all `s` and `t`, that `s` has at most ε times the probability of `t` if it has more regret."""
        proof, eps, regrets = self.proof, self.incentives.eps, self.incentives.regrets
        facts = []
        for better, mass, own in zip(regrets, plan, placed):
            cut, tail, most = proof.at(better, self.cut), proof.at(better, self.tail), mul(eps, mass)
            known = [*proof.instance([own, self.tail <= eps * self.cut], better), better >= 0]
            proof.have([tail <= most], [*known], hiding=[better, mass, cut, tail])
            goals = [implies(worse > better, other <= most) for worse, other in zip(regrets, plan)]
            known = [*proof.instance(placed, better), better >= 0, tail <= most]
            facts += proof.have(goals, known, hiding=[*regrets, *plan, cut, tail, most])
        return facts


def _network(regrets: Sequence[Value]) -> tuple[list[_Comparator], list[Value]]:
    """The comparators, in the reverse of the order in which their splits stand, and the sorted lanes."""
    lanes, comparators = list(regrets), []
    for lows, highs in batcher_layers(len(lanes)):
        for low, high in zip(lows[::-1].tolist(), highs[::-1].tolist()):
            first, second = lanes[low], lanes[high]
            comparators.append(_Comparator(low, high, first, second))
            lanes[low], lanes[high] = minimum(first, second), maximum(first, second)
    return comparators, lanes
