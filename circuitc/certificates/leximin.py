"""Certificates for two-player constant-sum games: each plan, with the stages that show it is leximin.

In such a game a strategy is proper exactly when its payoffs against the opponent's pure strategies,
sorted, are lexicographically greatest (Dresher; van Damme). Stage `k` is a signed flow `y_k` over the
opponent's sequences. The check is that, for all small ε, the trembles `y(ε) = Σ ε^k y_k`

1. are positive, and of higher order at each sequence of greater regret against the plan `x`;
2. have `x` as a best reply.

By (1) and the equivalence theorem of Zhang et al., `y(ε)` is a mixture in which each pure strategy
outweighs all those that concede more to `x`. Suppose that `x'` had a greater sorted vector. Among the
pure strategies that concede least to `x` and tell the two plans apart, `x'` would win more against
every one, hence win more against `y(ε)`, contrary to (2).
"""

import heapq
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from circuitc.algebra.rationals import ONE, ZERO
from circuitc.certificates.solution import Behaviour, Certificate, check_plans, common_mistake
from circuitc.errors import NotVerifiedError
from circuitc.games.concepts import NASH, PERFECT, PROPER, Concept, Trembles
from circuitc.games.sequence_form import SequenceForm, Tensor
from circuitc.games.structure import constant_sum
from circuitc.games.treeplex import ROOT, Treeplex
from circuitc.progress import tick

Stage = Mapping[int, mpq]
"""A weight for some of the opponent's sequences. The others have weight 0."""


@dataclass(frozen=True)
class LeximinCertificate(Certificate):
    kind = "leximin"

    plans: Sequence[Sequence[mpq]]
    stages: Sequence[Sequence[Stage]]
    """For each player, the opponent's trembles by rising power of ε."""

    def check(self, form: SequenceForm, concept: Concept) -> None:
        if reason := obstacle(form, concept):
            raise NotVerifiedError(f"a leximin certificate does not apply: {reason}")
        check_plans(form, self.plans, fully_mixed=False)
        if len(self.stages) != 2:
            raise NotVerifiedError(f"the certificate has stages for {len(self.stages)} players, not for 2")
        for player, (plan, stages) in enumerate(zip(self.plans, self.stages)):
            opponent = 1 - player
            _check_flows(form, opponent, stages)
            _check_order(form, opponent, stages, form.regrets(opponent, self.plans))
            replies = _best_actions(form.treeplexes[player], player, form.payoffs[player], stages)
            best = {action for actions in replies for action in actions}
            for sequence, mass in enumerate(plan):
                if mass and sequence != ROOT and sequence not in best:
                    raise NotVerifiedError(
                        f"not shown proper: {form.names[player][sequence]} is played, "
                        "but is no best reply to the certificate's stages"
                    )

    def behaviour(self, form: SequenceForm) -> Behaviour:
        """The plans. Where one is silent, a best reply to the other, with ties broken by the trembles."""
        return [self._behaviour_of(form, player) for player in form.players]

    def claim(self, concept: str) -> str:
        shown = super().claim(concept)
        if concept in (NASH.name, PERFECT.name, PROPER.name):
            return shown
        return f"{shown}, apart from any information set that a player's own plan avoids"

    def uncovered(self, form: SequenceForm, player: int) -> Container[int]:
        plan, parents = self.plans[player], form.treeplexes[player].parents
        return {infoset for infoset, parent in enumerate(parents) if not plan[parent]}

    def _behaviour_of(self, form: SequenceForm, player: int) -> list[list[mpq]]:
        plan, treeplex = self.plans[player], form.treeplexes[player]
        opposing = dict(enumerate(self.plans[1 - player]))
        avoided = {a for parent, actions in treeplex.infosets if not plan[parent] for a in actions}
        payoffs = {at: payoff for at, payoff in form.payoffs[player].items() if at[player] in avoided}
        replies = _best_actions(treeplex, player, payoffs, [opposing, *self.stages[player]])
        return [
            [plan[a] / plan[parent] if plan[parent] else ONE if a == best[0] else ZERO for a in actions]
            for (parent, actions), best in zip(treeplex.infosets, replies)
        ]


def obstacle(form: SequenceForm, concept: Concept) -> str | None:
    """Why leximin plans do not establish this concept in this game, or `None` if they do.

    Proper plans are the limit of proper trembles, which meet the rows of every concept in which a player
    expects no mistakes of their own. So the plans are part of an equilibrium of each of those.
    """
    if len(form.players) != 2:
        return f"it is for games of two players, not {len(form.players)}"
    if constant_sum(form) is None:
        return "the players' expected payoffs do not have a constant sum"
    if concept.trembles is Trembles.EVERYONE:
        return (
            f"a proper equilibrium need not be {concept.name}, where players reckon with their own mistakes"
        )
    return None


def _check_flows(form: SequenceForm, player: int, stages: Iterable[Stage]) -> None:
    """Each stage meets the player's flow equations, whatever its weight at the root."""
    treeplex = form.treeplexes[player]
    for number, stage in enumerate(stages):
        excess: defaultdict[int, mpq] = defaultdict(mpq)
        for sequence, weight in stage.items():
            if not 0 <= sequence < len(treeplex.below):
                raise NotVerifiedError(
                    f"stage {number} names a sequence that {form.names[player][ROOT]} lacks"
                )
            if sequence != ROOT:
                excess[treeplex.infoset_of[sequence]] += weight
            for infoset in treeplex.below[sequence]:
                excess[infoset] -= weight
        for infoset, amount in excess.items():
            if amount:
                where = form.game.describe(player, infoset)
                raise NotVerifiedError(f"the flow equation of stage {number} fails at {where}")


def _check_order(form: SequenceForm, player: int, stages: Iterable[Stage], regrets: Sequence[mpq]) -> None:
    """Every sequence first appears with a positive weight, and strictly after all that have less regret."""
    first: dict[int, int] = {}
    for number, stage in enumerate(stages):
        for sequence, weight in stage.items():
            if weight and sequence not in first:
                if weight < 0:
                    name = form.names[player][sequence]
                    raise NotVerifiedError(f"{name} first appears, in stage {number}, with a negative weight")
                first[sequence] = number
    for sequence in range(len(regrets)):
        if sequence not in first:
            raise NotVerifiedError(f"{form.names[player][sequence]} appears in no stage")
    if violation := common_mistake(regrets, [first[sequence] for sequence in range(len(regrets))]):
        worse, better = (form.names[player][sequence] for sequence in violation)
        raise NotVerifiedError(f"not shown proper: {worse} is worse than {better}, but is in no later stage")


def _best_actions(
    treeplex: Treeplex, player: int, payoffs: Tensor, stages: Sequence[Stage]
) -> list[Sequence[int]]:
    """At each information set, the best actions against the first stage, of those against the next, ..."""
    earnings: defaultdict[int, list[tuple[int, mpq]]] = defaultdict(list)
    for profile, payoff in payoffs.items():
        earnings[profile[1 - player]].append((profile[player], payoff))
    best: list[Sequence[int]] = list(treeplex.actions)
    for number, stage in enumerate(stages):
        tick("checking stages", number, len(stages))
        utility: dict[int, mpq] = {}
        for opposing, weight in stage.items():
            for sequence, payoff in earnings[opposing]:
                utility[sequence] = utility.get(sequence, ZERO) + weight * payoff
        _narrow(treeplex, best, utility)
    return best


def _narrow(treeplex: Treeplex, best: list[Sequence[int]], values: dict[int, mpq]) -> None:
    """Backward induction among the actions in `best`, visiting only what lies above a payoff."""
    queued = {treeplex.infoset_of[sequence] for sequence in values if sequence != ROOT}
    queue = sorted(-infoset for infoset in queued)
    while queue:
        infoset = -heapq.heappop(queue)
        offered = [values.get(action, ZERO) for action in best[infoset]]
        most = max(offered)
        best[infoset] = [action for action, value in zip(best[infoset], offered) if value == most]
        parent = treeplex.parents[infoset]
        values[parent] = values.get(parent, ZERO) + most
        if parent != ROOT and (above := treeplex.infoset_of[parent]) not in queued:
            queued.add(above)
            heapq.heappush(queue, -above)
