"""The paper's encoding: one CLF gate a player, with a conditional row for each pair that the concept names.

For proper equilibrium the gate is the system of Zhang et al.:

    find x in X with x ≥ (ε/2)^d and  regret(s) > regret(t) ⟹ x[s] ≤ ε x[t]  for all s, t.

It is feasible for every utility when ε ≤ 2/3, by their best-response lemma. The root's probability is
the constant 1, so its column moves to the right-hand side.
"""

from dataclasses import dataclass, field
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from circuitc.algebra.rationals import ONE
from circuitc.circuits.builder import ONE_WIRE, ZERO_WIRE, Builder, as_wires
from circuitc.circuits.circuit import System, Wires
from circuitc.games.concepts import Trembles
from circuitc.games.treeplex import ROOT, Treeplex
from circuitc.reductions.encoding import Encoding, Incentives, half_powers

_GATES_PER_ROW = 9


@dataclass(frozen=True)
class Pairwise(Encoding):
    way_out = "use --encoding sorting, which needs far fewer"

    def response_size(self, treeplex: Treeplex) -> int:
        return _GATES_PER_ROW * (len(self.concept.pairs(treeplex)) + 3 * treeplex.size)

    def respond(self, builder: Builder, incentives: Incentives) -> Wires:
        treeplex, eps, regrets = incentives.treeplex, incentives.eps, incentives.regrets
        actions = np.arange(1, treeplex.size)
        infosets = as_wires(treeplex.infoset_of[1:])
        parents = as_wires(treeplex.parents)
        minus_one = builder.constant(-1)
        rows = _Rows(builder)
        with builder.step("response"):
            for action_sign, parent_sign in ((ONE_WIRE, minus_one), (minus_one, ONE_WIRE)):
                flow = rows.open(len(parents))
                rows.put(flow[infosets], actions, action_sign)
                rows.put(flow, parents, parent_sign)

            floor = rows.open(len(actions))
            rows.put(floor, actions, minus_one)
            if self.concept.trembles is Trembles.OTHERS:
                rows.put(floor, ROOT, half_powers(builder, eps, treeplex.size)[-1])
            elif self.concept.trembles is Trembles.EVERYONE:
                rows.put(floor, parents[infosets], eps)

            pairs = np.fromiter(chain.from_iterable(self.concept.pairs(treeplex)), np.int32)
            worse, better = pairs[0::2], pairs[1::2]
            rarer = rows.open(len(worse), when=builder.sub(regrets[worse], regrets[better]))
            rows.put(rarer, worse, ONE_WIRE)
            if self.concept.trembles is not Trembles.NONE:
                rows.put(rarer, better, builder.mul(minus_one, eps))
            return builder.solve(rows.system(treeplex.size - 1))


@dataclass
class _Rows:
    """Rows `Σ coefficient · x[sequence] ≤ 0`, gathered a block at a time."""

    builder: Builder
    conditions: list[Wires] = field(default_factory=list)
    entries: list[tuple[Wires, ...]] = field(default_factory=list)

    def open(self, count: int, when: Wires | int = ONE_WIRE) -> Wires:
        """The numbers of `count` new rows, each enforced when its condition is positive."""
        start = sum(map(len, self.conditions))
        self.conditions.append(np.broadcast_to(as_wires(when), count))
        return np.arange(start, start + count, dtype=np.int32)

    def put(self, rows: Wires, sequences: ArrayLike, coefficient: int) -> None:
        self.entries.append(np.broadcast_arrays(rows, as_wires(sequences), as_wires(coefficient)))

    def system(self, size: int) -> System:
        conditions = np.concatenate(self.conditions)
        rows, sequences, coefficients = map(np.concatenate, zip(*self.entries))
        at_root = sequences == ROOT
        bounds = np.full(len(conditions), ZERO_WIRE, np.int32)
        bounds[rows[at_root]] = self.builder.mul(self.builder.constant(-1), coefficients[at_root])
        free = ~at_root
        return System(size, ONE, rows[free], sequences[free] - 1, coefficients[free], bounds, conditions)
