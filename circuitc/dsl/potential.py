"""Checks a declared potential (Monderer and Shapley 1996).

Φ is an exact potential when, for each player, the expectation of `payoff − Φ` does not depend on that
player's own plan. In canonical form that function then has no term with one of the player's sequences.
"""

from collections.abc import Sequence
from fractions import Fraction

from circuitc.errors import InputError, Position
from circuitc.games.sequence_form import collect, sequence_form
from circuitc.games.structure import canonical, movers
from circuitc.games.tree import Game


def check_potential(game: Game, values: Sequence[Fraction], at: Position | None) -> None:
    """`values` has the potential at each terminal node, in order."""
    form = sequence_form(game)
    negated = [(profile, -value) for profile, value in form.tensor(values).items()]
    for player, payoff in enumerate(form.payoffs):
        difference = canonical(form, collect([*payoff.items(), *negated]))
        terms = [profile for profile in difference if player in movers(profile)]
        if terms:
            term = min(terms, key=lambda profile: len(movers(profile)))
            others = [form.names[other][term[other]] for other in movers(term) if other != player]
            against = f" against {', '.join(others)}" if others else ""
            raise InputError(
                f"this is not a potential: switching to {form.names[player][term[player]]}{against} "
                f"changes it and {game.players[player]}'s payoff by different amounts",
                at,
                "a potential rises by exactly what the player who deviates gains; check its sign",
            )
