"""The linear tracing procedure (Harsanyi 1975) on the game with trembles.

At time `t` each player best responds to `1 - t` times the others' plans and `t` times a fixed prior.
At time 1 there is one solution. For almost every prior the solutions form a one-dimensional manifold
(Sard's theorem) within a bounded set, so the path from there reaches every time above 0, as in the
algorithm of Herings and Peeters (2001). It is never followed to 0 itself, where ties may make it
singular: a numeric certificate tolerates a perturbation of the size of a small enough `t`.
"""

from __future__ import annotations

import random
from dataclasses import dataclass
from typing import cast

from gmpy2 import mpfr, mpq

from circuitc.algebra.jets import Jet, Vector
from circuitc.algebra.rationals import ONE
from circuitc.certificates.solution import Behaviour
from circuitc.games.concepts import Concept, Trembles, against_parent, against_root
from circuitc.games.sequence_form import SequenceForm
from circuitc.games.treeplex import Treeplex
from circuitc.solvers.homotopy.continuation import TIME, Conditions, Wall
from circuitc.solvers.homotopy.faces import Event, Face, Label, Perturbation, Side

_JITTER = 2.0**-10
"""The size of the random terms at time 1, beside payoffs of size 1."""


@dataclass(frozen=True)
class Prior:
    plans: list[list[mpq]]
    seed: int
    """Draws the small terms that make the path generic."""

    @staticmethod
    def of(form: SequenceForm, seed: int | None, start: Behaviour | None) -> Prior:
        """The profile `start`, else one drawn by `seed`, else the uniform one."""
        draw = random.Random(seed)

        def mix(actions: range) -> list[mpq]:
            odds = [1 if seed is None else draw.randint(1, 32) ** 2 for _ in actions]
            return [mpq(weight, sum(odds)) for weight in odds]

        behaviour = start or [list(map(mix, treeplex.actions)) for treeplex in form.treeplexes]
        plans = [treeplex.realization_plan(own) for treeplex, own in zip(form.treeplexes, behaviour)]
        return Prior(plans, seed or 0)


@dataclass(frozen=True, eq=False)
class Tracing:
    form: SequenceForm
    sides: tuple[Side, ...]
    scales: tuple[mpq, ...]
    """The factor that brings each player's payoffs to size 1."""


@dataclass(frozen=True)
class Cell:
    """The piece of the path on which each player stays on one face. Its walls are (player, label)."""

    tracing: Tracing
    faces: tuple[Face, ...]

    def plans(self, point: Vector) -> list[list[Jet]]:
        unknowns = Jet.unknowns(point)
        return [side.plan(face, unknowns)[0] for side, face in zip(self.tracing.sides, self.faces)]

    def conditions(self, point: Vector) -> Conditions:
        unknowns, seats = Jet.unknowns(point), list(zip(self.tracing.sides, self.faces))
        plans, equations = [], []
        linear: dict[Wall, Jet] = {}
        other: dict[Wall, Jet] = {}
        for player, (side, face) in enumerate(seats):
            plan, slacks = side.plan(face, unknowns)
            plans.append(plan)
            linear.update(((player, label), slack) for label, slack in slacks.items())
        for player, (side, face) in enumerate(seats):
            ties, slacks = side.incentives(face, self._utility(player, plans, unknowns[TIME]), unknowns[TIME])
            equations += ties
            other.update(((player, label), slack) for label, slack in slacks.items())
        return Conditions(equations, linear, other)

    def cross(self, wall: Wall, point: Vector) -> tuple[Cell, Wall, Vector]:
        player, label = cast(tuple[int, Label], wall)
        side, face, point = self.tracing.sides[player], self.faces[player], dict(point)
        if label[0] is Event.OPEN:
            time = Jet(point[TIME], {})
            leaf = side.next_leaf(face, self._utility(player, self.plans(point), time), time)
            face, back = face._replace(order=(*face.order, leaf)), (Event.CLOSE, label[1])
        else:
            face, back = side.cross(face, label, point)
        faces = (*self.faces[:player], face, *self.faces[player + 1 :])
        return Cell(self.tracing, faces), (player, back), point

    def _utility(self, player: int, plans: list[list[Jet]], time: Jet) -> list[Jet]:
        weight = (-time + 1) * self.tracing.scales[player]
        return [payoff * weight for payoff in self.tracing.form.utility(player, plans)]


def first_cell(form: SequenceForm, concept: Concept, e: mpfr, prior: Prior) -> Cell:
    """Where the path starts. Mistakes are rarer by a factor `e`, a power of 1/2."""
    draw = random.Random(prior.seed)

    def generic(size: float) -> mpfr:
        return mpfr(size * (1 + draw.random()) / 2, 53)

    scales = tuple(1 / max(map(abs, payoff.values()), default=ONE) for payoff in form.payoffs)
    sides, offset = [], TIME + 1
    for player, (treeplex, scale) in enumerate(zip(form.treeplexes, scales)):
        side = Side(
            treeplex,
            perturbation(treeplex, concept, e),
            offset,
            bias=[
                mpfr(payoff * scale, 53) + generic(_JITTER) for payoff in form.utility(player, prior.plans)
            ],
            costs={leaf: generic(_JITTER) for leaf in treeplex.leaves},
            sources=[generic(_JITTER / len(treeplex.actions)) for _ in treeplex.actions],
            pace=generic(1),
        )
        sides.append(side)
        offset += 2 * treeplex.size
    return Cell(Tracing(form, tuple(sides), scales), tuple(side.first_face() for side in sides))


def perturbation(treeplex: Treeplex, concept: Concept, e: mpfr) -> Perturbation:
    """The simplest trembles that serve. The floors are those of Miltersen and Sørensen (2010)."""
    if concept.trembles is Trembles.EVERYONE:
        return Perturbation(share=e)
    if _ranks_mistakes(concept):
        return Perturbation(bounds=[e ** (rank + 1) for rank in range(len(treeplex.leaves))])
    return Perturbation(floors={sequence: e**depth for sequence, depth in enumerate(_depths(treeplex))})


def levels(treeplex: Treeplex, concept: Concept) -> int:
    """The power of `e` in the rarest sequence."""
    return len(treeplex.leaves) if _ranks_mistakes(concept) else max(_depths(treeplex))


def _ranks_mistakes(concept: Concept) -> bool:
    return concept.pairs not in (against_root, against_parent)


def _depths(treeplex: Treeplex) -> list[int]:
    depths = [0]
    for parent, actions in treeplex.infosets:
        depths += [depths[parent] + 1] * len(actions)
    return depths
