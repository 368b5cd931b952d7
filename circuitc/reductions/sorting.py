"""The proper best response in O(d log² d) gates, through a sorting network.

With `e = ε/2`: sort the leaves by regret, put the masses `e, e², …` on the sorted wires, and run the
network backwards, so that each leaf gets the mass of its rank. Every sequence takes the masses below
it, and the rest of the flow goes to best actions. If `k` leaves have less regret than `s`, and `t` has
less regret than `s`, then `x[s] ≤ e^(k+1)/(1-e) ≤ ε e^k ≤ ε x[t]`: the paper's system is solved.

ε is never multiplied by a variable here, so it ends up in the LCP's right-hand side alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from circuitc.circuits.builder import ONE_WIRE, ZERO_WIRE, Builder, as_wires
from circuitc.circuits.circuit import Wires
from circuitc.errors import InputError
from circuitc.games.concepts import PROPER
from circuitc.games.treeplex import Treeplex
from circuitc.reductions.encoding import Encoding, Incentives, half_powers

_GATES_PER_COMPARATOR = 10
_GATES_PER_SEQUENCE = 12


@dataclass(frozen=True)
class Sorting(Encoding):
    def __post_init__(self) -> None:
        if self.concept != PROPER:
            raise InputError(
                f"sorting has no meaning for {self.concept.name}, which does not rank all mistakes",
                hint="use --encoding pairwise, which is small for this concept",
            )

    def response_size(self, treeplex: Treeplex) -> int:
        comparators = sum(len(low) for low, _ in batcher_layers(len(treeplex.leaves)))
        return _GATES_PER_COMPARATOR * comparators + _GATES_PER_SEQUENCE * treeplex.size

    def respond(self, builder: Builder, incentives: Incentives) -> Wires:
        treeplex = incentives.treeplex
        leaves = as_wires(treeplex.leaves)
        with builder.step("masses"):
            masses = as_wires(half_powers(builder, incentives.eps, len(leaves)))
        floors = np.full(treeplex.size, ZERO_WIRE, np.int32)
        floors[leaves] = _masses_by_rank(builder, incentives.regrets[leaves], masses)
        builder.tag(floors, incentives.subjects)
        return _plan_above(builder, incentives, floors.tolist())


def batcher_layers(size: int) -> Iterator[tuple[Wires, Wires]]:
    """Batcher's odd-even merge sort, as layers of disjoint comparators between a low and a high lane."""
    lanes = np.arange(size, dtype=np.int32)
    for level in range(max(size - 1, 0).bit_length()):
        run = 1 << level
        for stride in (run >> shift for shift in range(level + 1)):
            low = lanes[:-stride]
            in_one_merge = low // (2 * run) == (low + stride) // (2 * run)
            low = low[in_one_merge & ((low & stride == 0) == (stride == run))]
            yield low, low + stride


def _masses_by_rank(builder: Builder, regrets: Wires, masses: Wires) -> Wires:
    """Hand the falling `masses` to the `regrets` in rising order. Equal regrets may share theirs."""
    layers = []
    with builder.step("sort"):
        for low, high in batcher_layers(len(regrets)):
            first, second = regrets[low], regrets[high]
            layers.append((low, high, builder.sub(second, first)))
            regrets[low], regrets[high] = builder.min(first, second), builder.max(first, second)
    with builder.step("unsort"):
        for low, high, gaps in reversed(layers):
            # Only between equal regrets can `more` be the smaller. The split then moves nothing.
            more, less = masses[low], masses[high]
            moved = builder.split(gaps, builder.sub(more, less))
            masses[low], masses[high] = builder.add(less, moved), builder.sub(more, moved)
    return masses


def _plan_above(builder: Builder, incentives: Incentives, floors: list[int]) -> Wires:
    """The plan that gives each leaf at least its floor, and sends all free flow to best actions."""
    treeplex = incentives.treeplex
    bound = []
    with builder.step("floors"):
        for parent, actions in reversed(treeplex.infosets):
            bound.append(reduce(builder.add, floors[actions.start : actions.stop]))
            floors[parent] = builder.add(floors[parent], bound[-1])
    plan = [ONE_WIRE, *floors[1:]]
    values, best = incentives.values.tolist(), incentives.running_best.tolist()
    with builder.step("flow"):
        for (parent, actions), taken in zip(treeplex.infosets, reversed(bound)):
            free = builder.sub(plan[parent], taken)
            for action in reversed(actions[1:]):
                lead = builder.sub(values[action], best[action - 1])
                share = int(builder.split(as_wires([lead]), as_wires([free]))[0])
                plan[action] = builder.add(plan[action], share)
                free = builder.sub(free, share)
            plan[actions[0]] = builder.add(plan[actions[0]], free)
    return as_wires(plan[1:])
