"""The check of a whole solution: its certificate, and that everything else in it follows from that."""

from gmpy2 import mpq

from circuitc.algebra.rationals import abbreviate
from circuitc.certificates.solution import Behaviour, Solution, strategies
from circuitc.errors import NotVerifiedError
from circuitc.games.concepts import Concept
from circuitc.games.sequence_form import SequenceForm


def verify_solution(form: SequenceForm, solution: Solution, concept: Concept) -> None:
    """Raise `NotVerifiedError`, with the reason, unless the solution holds as an equilibrium of `concept`."""
    certificate = solution.certificate
    reported = reported_behaviour(form, solution)
    certificate.check(form, concept)
    if solution.exact != certificate.exact:
        raise NotVerifiedError(
            f"a {certificate.kind} certificate has exact = {str(certificate.exact).lower()}"
        )
    leeway = mpq(certificate.leeway)
    for player, (own, implied) in enumerate(zip(reported, certificate.behaviour(form))):
        uncovered = certificate.uncovered(form, player)
        for infoset, (mix, implied_mix) in enumerate(zip(own, implied)):
            where = form.game.describe(player, infoset)
            if infoset in uncovered:
                if solution.players[player].infosets[infoset].certified:
                    raise NotVerifiedError(
                        f"the certificate says nothing about {where}, which is not marked so"
                    )
            elif any(abs(p - q) > leeway for p, q in zip(mix, implied_mix)):
                raise NotVerifiedError(f"the probabilities at {where} do not follow from the certificate")
    for claimed, true in zip(solution.players, strategies(form, reported, certificate)):
        if claimed.payoff != true.payoff:
            raise NotVerifiedError(
                f'the payoff of "{true.name}" is {abbreviate(true.payoff)}, not {abbreviate(claimed.payoff)}'
            )
    if solution.limit:
        verify_solution(form, solution.limit, concept)


def reported_behaviour(form: SequenceForm, solution: Solution) -> Behaviour:
    """The solution's probabilities, once they are seen to be a strategy profile of this very game."""
    game = form.game
    if tuple(player.name for player in solution.players) != game.players:
        raise NotVerifiedError(f"the solution's players are not the game's: {', '.join(game.players)}")
    for player, (strategy, infosets) in enumerate(zip(solution.players, game.infosets)):
        for index, (local, infoset) in enumerate(zip(strategy.infosets, infosets)):
            if (local.label, local.actions) != (infoset.label, infoset.actions):
                raise NotVerifiedError(f"the solution has other names at {game.describe(player, index)}")
    mixes = [[list(map(mpq, local.probabilities)) for local in own.infosets] for own in solution.players]
    return check_behaviour(form, mixes)


def check_behaviour(form: SequenceForm, behaviour: Behaviour) -> Behaviour:
    """`behaviour`, once it is seen to give a distribution at each of the game's information sets."""
    counts = [len(own.actions) for own in form.treeplexes]
    if (found := [len(own) for own in behaviour]) != counts:
        raise NotVerifiedError(f"the players have {counts} information sets, not {found}")
    for player, (treeplex, own) in enumerate(zip(form.treeplexes, behaviour)):
        for infoset, (actions, mix) in enumerate(zip(treeplex.actions, own)):
            if len(mix) != len(actions) or sum(mix) != 1 or min(mix) < 0:
                where = form.game.describe(player, infoset)
                raise NotVerifiedError(f"the numbers at {where} are no distribution over its actions")
    return behaviour
