"""Certificates that give the trembles at one rational ε.

They show an ε-equilibrium of the concept, and no more: how near it lies to a limit is an estimate.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from gmpy2 import mpq

from circuitc.algebra.rationals import ZERO, abbreviate, spell
from circuitc.certificates.solution import Behaviour, Certificate, check_plans
from circuitc.errors import NotVerifiedError
from circuitc.games.concepts import PROPER, Concept, Trembles
from circuitc.games.sequence_form import SequenceForm
from circuitc.games.treeplex import ROOT, Treeplex

COARSEST = Fraction(1, 1000)
"""The most that ε, or the distance to the reported probabilities, may be in an approximate answer."""


@dataclass(frozen=True)
class NumericCertificate(Certificate):
    kind = "numeric"
    exact = False

    eps: Fraction
    tolerance: Fraction
    """Regrets this close count as tied."""
    plans: Sequence[Sequence[Fraction]]
    distance: Fraction = Fraction(0)
    """The estimated distance to the limit, where the reported probabilities are an estimate of it."""

    @property
    def leeway(self) -> Fraction:
        return self.distance

    def claim(self, concept: str) -> str:
        # At one ε the paper's condition on sequences is weaker than Myerson's on strategies.
        name = "sequentially proper" if concept == PROPER.name else concept
        # Without this the claim would be false of a game whose payoffs all lie within the tolerance.
        ties = f" if regrets within {_short(self.tolerance)} count as tied" if self.tolerance else ""
        shown = f"an ε-{name} equilibrium at ε = {_short(self.eps)}{ties}, by a numeric certificate"
        if not self.distance:
            return shown
        return f"{shown}; its distance to the limit is estimated at under {_short(self.distance)}, not proved"

    def check(self, form: SequenceForm, concept: Concept) -> None:
        plans = self._exact_plans()
        check_plans(form, plans, fully_mixed=concept.trembles is not Trembles.NONE)
        self._check_bounds(plans)
        eps, tolerance = mpq(self.eps), mpq(self.tolerance)
        # A tolerance needs fully mixed plans, so an approximate Nash equilibrium is shown as a perfect one.
        factor = ZERO if concept.trembles is Trembles.NONE and not tolerance else eps
        for player, (treeplex, plan) in enumerate(zip(form.treeplexes, plans)):
            utility = form.utility(player, plans)
            if concept.trembles is Trembles.EVERYONE:
                regrets = _agent_regrets(treeplex, plan, utility)
            else:
                regrets = treeplex.regrets(utility)
            for s, t in concept.pairs(treeplex):
                if plan[s] > factor * plan[t] and regrets[s] - regrets[t] > tolerance:
                    names = form.names[player]
                    raise NotVerifiedError(
                        f"not {concept.name} at ε = {abbreviate(eps)}: {names[s]} is worse than "
                        f"{'a best reply' if t == ROOT else names[t]}, but has probability "
                        f"{abbreviate(plan[s])} against {abbreviate(plan[t])}"
                    )

    def behaviour(self, form: SequenceForm) -> Behaviour:
        return [
            [
                [plan[a] / plan[parent] if plan[parent] else mpq(1, len(actions)) for a in actions]
                for parent, actions in treeplex.infosets
            ]
            for treeplex, plan in zip(form.treeplexes, self._exact_plans())
        ]

    def _exact_plans(self) -> list[list[mpq]]:
        return [[mpq(mass) for mass in plan] for plan in self.plans]

    def _check_bounds(self, plans: list[list[mpq]]) -> None:
        """Without these bounds any fully mixed profile would pass."""
        if any(plan[ROOT] != 1 for plan in plans):
            raise NotVerifiedError("each plan of a numeric certificate must start with probability 1")
        if not 0 < self.eps < 1:
            raise NotVerifiedError("eps must lie strictly between 0 and 1")
        if (self.tolerance or self.distance) and self.eps > COARSEST:
            raise NotVerifiedError(f"eps must be at most {COARSEST} in an approximate answer")
        if not 0 <= self.distance <= COARSEST:
            raise NotVerifiedError(f"the distance must lie between 0 and {COARSEST}")
        if not 0 <= mpq(self.tolerance) <= min(map(min, plans)) ** len(plans):
            raise NotVerifiedError(
                "the tolerance must lie between 0 and (the least probability)^(the number of players)"
            )


def _short(value: Fraction) -> str:
    """A small power of ten as `1e-12`, and any other number as in a message."""
    zeros = spell(value).removeprefix("1/1")
    return f"1e-{len(zeros)}" if len(zeros) > 3 and not zeros.strip("0") else abbreviate(value)


def _agent_regrets(treeplex: Treeplex, plan: Sequence[mpq], utility: Sequence[mpq]) -> list[mpq]:
    """Regrets that value each action by how the player really goes on, mistakes included."""
    earned = treeplex.subtree_sums([mass * payoff for mass, payoff in zip(plan, utility)])
    return treeplex.regrets_from([total / mass for total, mass in zip(earned, plan)])
