"""The solution concepts, each declared by which mistakes must be rarer than which.

Every concept here is a set of conditional rows over pairs `(s, t)` of one player's sequences:

    regret(s) > regret(t)  ⟹  x[s] ≤ ε · x[t]

Nash equilibrium is the case without trembles, with 0 in place of ε.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import permutations

from circuitc.errors import InputError
from circuitc.games.treeplex import ROOT, Treeplex
from circuitc.limits import require

Pairs = Collection[tuple[int, int]]


class Trembles(Enum):
    NONE = auto()
    """Nobody errs."""
    OTHERS = auto()
    """Every sequence has probability at least (ε/2)^d. A player expects no mistakes of their own."""
    EVERYONE = auto()
    """Every action has probability at least ε, and a player reckons with their own later mistakes."""


@dataclass(frozen=True)
class Concept:
    name: str
    pairs: Callable[[Treeplex], Pairs]
    trembles: Trembles = Trembles.OTHERS

    def __post_init__(self) -> None:
        if self.trembles is not Trembles.OTHERS and self.pairs is not against_parent:
            raise InputError("a concept with pairs of its own must have Trembles.OTHERS")


@dataclass(frozen=True)
class every_pair:
    """All ordered pairs of sequences, which can be counted without being listed."""

    treeplex: Treeplex

    def __len__(self) -> int:
        return self.treeplex.size * (self.treeplex.size - 1)

    def __iter__(self) -> Iterator[tuple[int, int]]:
        return permutations(range(self.treeplex.size), 2)

    def __contains__(self, pair: object) -> bool:
        return any(pair == own for own in self)


def against_root(treeplex: Treeplex) -> Pairs:
    return [(sequence, ROOT) for sequence in range(1, treeplex.size)]


def against_parent(treeplex: Treeplex) -> Pairs:
    return [(action, parent) for parent, actions in treeplex.infosets for action in actions]


def against_siblings(treeplex: Treeplex) -> Pairs:
    count = sum(len(actions) * (len(actions) - 1) for actions in treeplex.actions)
    require("entries", count, "comparing each action with its siblings")
    return [pair for actions in treeplex.actions for pair in permutations(actions, 2)]


NASH = Concept("nash", against_parent, Trembles.NONE)
PERFECT = Concept("perfect", against_root)
QUASI_PERFECT = Concept("quasi-perfect", against_parent)
QUASI_PROPER = Concept("quasi-proper", against_siblings)
EXTENSIVE_PERFECT = Concept("extensive-perfect", against_parent, Trembles.EVERYONE)
PROPER = Concept("proper", every_pair)

CONCEPTS = {
    concept.name: concept
    for concept in (NASH, PERFECT, QUASI_PERFECT, QUASI_PROPER, EXTENSIVE_PERFECT, PROPER)
}

SERVED_BY = {"subgame-perfect": QUASI_PERFECT, "sequential": QUASI_PERFECT}
"""Concepts that have no rows of their own, each with one that refines it."""


def concept_named(name: str | Concept) -> Concept:
    if isinstance(name, Concept):
        return name
    known = CONCEPTS | SERVED_BY
    if name not in known:
        raise InputError(f"there is no concept {name!r}", hint=f"choose from {', '.join(known)}")
    return known[name]
