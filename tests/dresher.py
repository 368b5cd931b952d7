"""Proper strategies of constant-sum games by their definition on the normal form, decided by z3."""

from dataclasses import replace
from fractions import Fraction

import z3

from circuitc.games.builder import from_arrays
from circuitc.games.tree import Terminal
from tests.normal_form import as_behaviour, expected_payoff, pure_strategies


def matrix_game(rows):
    return from_arrays(rows, [[-payoff for payoff in row] for row in rows])


def with_payoffs(game, change):
    """The zero-sum game on the same tree, in which the first player gets `change` of what they got."""

    def changed(node):
        payoff = Fraction(change(node.payoffs[0]))
        return Terminal((payoff, -payoff))

    return replace(game, nodes=tuple(changed(n) if isinstance(n, Terminal) else n for n in game.nodes))


def is_leximin(game, behaviour, player):
    """No mixture wins more at some level of the opposing pure strategies, and as much at and below it."""

    def pures(who):
        return [as_behaviour(game, who, pure) for pure in pure_strategies(game, who)]

    def winnings(own):
        profiles = ((own, reply) if player == 0 else (reply, own) for reply in replies)
        return tuple(expected_payoff(game, profile, player) for profile in profiles)

    replies = pures(1 - player)
    rows, won = sorted(set(map(winnings, pures(player)))), winnings(behaviour[player])
    mix = z3.RealVector("mix", len(rows))
    gains = [
        (level, z3.Sum([weight * (payoff - level) for weight, payoff in zip(mix, column)]))
        for level, *column in sorted(set(zip(won, *rows)))
    ]
    solver = z3.SimpleSolver()
    solver.add(z3.Sum(mix) == 1, *(weight >= 0 for weight in mix))
    for level in sorted(set(won)):
        here = [gain for own, gain in gains if own == level]
        solver.add(*(gain >= 0 for gain in here))
        verdict = solver.check(z3.Sum(here) > 0)
        assert verdict != z3.unknown
        if verdict == z3.sat:
            return False
    return True
