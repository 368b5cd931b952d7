"""The perturbed game whose equilibria, for small ε, are those of a solution concept.

Each sequence `s` is forced a tremble `y[s]`, which flows down to it from the root. What is left
at each information set is free flow, `f ≥ 0`. The sequences are dealt into pools, and a pool's
trembles may be any point of the permutahedron of its powers of ε. A unit of tremble costs the
regret of its sequence, so a best reply gives the higher powers to the greater regrets: with one
pool a player, it is ε-sequentially proper in the sense of Zhang et al.

Every information set has some free flow, so each player's polytope is simple: no vertex is degenerate.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from gmpy2 import mpq

from circuitc.algebra.rationals import Number
from circuitc.errors import InputError
from circuitc.games.concepts import Concept, Trembles, against_parent, against_root, against_siblings
from circuitc.games.sequence_form import SequenceForm
from circuitc.games.structure import Interactions, movers
from circuitc.games.treeplex import ROOT, Treeplex

Pool = tuple[Sequence[int], int]
"""Sequences that share out consecutive powers of ε, and the lowest of those."""


def pools(treeplex: Treeplex, concept: Concept) -> Iterator[Pool]:
    """The weakest trembles that serve the concept. Those of proper equilibrium serve any pairs."""
    if concept.trembles is Trembles.EVERYONE:
        return
    if concept.trembles is Trembles.NONE or concept.pairs is against_root:
        yield from (([sequence], 1) for sequence in range(1, treeplex.size))
    elif concept.pairs in (against_parent, against_siblings):
        below = [1] * treeplex.size
        for parent, actions in treeplex.infosets:
            shared = [list(actions)] if concept.pairs is against_siblings else [[a] for a in actions]
            yield from ((pool, below[parent]) for pool in shared)
            below[actions.start : actions.stop] = [below[parent] + len(shared[0])] * len(actions)
    else:
        yield range(1, treeplex.size), 1


class PerturbedGame:
    """A polymatrix game with all the players' sequences numbered in one run, and their pools."""

    def __init__(self, form: SequenceForm, concept: Concept) -> None:
        bounds = list(accumulate((treeplex.size for treeplex in form.treeplexes), initial=0))
        self.roots, self.size = bounds[:-1], bounds[-1]
        self.spans = [slice(*span) for span in pairwise(bounds)]
        self.infosets = [
            (root + parent, range(root + actions.start, root + actions.stop))
            for root, treeplex in zip(self.roots, form.treeplexes)
            for parent, actions in treeplex.infosets
        ]
        self.infoset_of = {a: infoset for infoset, (_, actions) in enumerate(self.infosets) for a in actions}
        self.parent = {action: parent for parent, actions in self.infosets for action in actions}
        self.below: list[list[int]] = [[] for _ in range(self.size)]
        for infoset, (parent, _) in enumerate(self.infosets):
            self.below[parent].append(infoset)

        self.pooled: list[int] = []
        """The pools' sequences, one pool after another. An index into this list is a place."""
        self.powers: list[int] = []
        """The power of ε at each place."""
        self.pools: list[slice] = []
        """The places of each pool."""
        for root, treeplex in zip(self.roots, form.treeplexes):
            for pool, lowest in pools(treeplex, concept):
                self.pools.append(slice(len(self.pooled), len(self.pooled) + len(pool)))
                self.pooled += [root + sequence for sequence in pool]
                self.powers += range(lowest, lowest + len(pool))
        self.seams = [place for pool in self.pools for place in range(pool.start + 1, pool.stop)]
        """The places that are in one pool with the place before."""

        self.trembles = concept.trembles
        self.influence = self._influence(form)
        """For each sequence, what a unit of it adds to the utility of which others."""

    def _influence(self, form: SequenceForm) -> list[list[tuple[int, mpq]]]:
        interactions = Interactions(form)
        if interactions.obstacle:
            raise InputError(f"Lemke's method needs a polymatrix game, and {interactions.obstacle}")
        influence: list[list[tuple[int, mpq]]] = [[] for _ in range(self.size)]
        for player, (root, payoff) in enumerate(zip(self.roots, interactions.payoffs)):
            for profile, value in payoff.items():
                if profile[player] != ROOT:
                    others = (
                        self.roots[other] + profile[other] for other in movers(profile) if other != player
                    )
                    influence[next(others, root)].append((root + profile[player], value))
        return influence

    def utility(self, plan: Sequence[Number], bonus: Sequence[Number]) -> list[Number]:
        """What each sequence earns against the plans, on top of its bonus."""
        utility = list(bonus)
        for mass, influenced in zip(plan, self.influence):
            if mass:
                for sequence, payoff in influenced:
                    utility[sequence] += mass * payoff
        return utility
