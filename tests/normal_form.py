"""The definitions, by brute force on the game tree and its pure strategies."""

from fractions import Fraction
from itertools import product
from math import prod

from circuitc.games.tree import Chance, Move


def own_histories(game, player):
    """For each of the player's information sets, the (information set, action) pairs that lead to it."""
    found, pending = {}, [(0, ())]
    while pending:
        index, history = pending.pop()
        node = game.nodes[index]
        own = isinstance(node, Move) and node.player == player
        if own:
            found[node.infoset] = history
        for action, child in enumerate(game.children(index)):
            pending.append((child, (*history, (node.infoset, action)) if own else history))
    return [found[infoset] for infoset in range(len(found))]


def pure_strategies(game, player):
    return list(product(*(range(len(infoset.actions)) for infoset in game.infosets[player])))


def as_behaviour(game, player, pure):
    infosets = game.infosets[player]
    return [[int(a == chosen) for a in range(len(own.actions))] for own, chosen in zip(infosets, pure)]


def expected_payoff(game, behaviour, player, index=0):
    node = game.nodes[index]
    if isinstance(node, Chance):
        odds = node.probabilities
    elif isinstance(node, Move):
        odds = behaviour[node.player][node.infoset]
    else:
        return node.payoffs[player]
    branches = zip(odds, game.children(index))
    return sum(
        (p * expected_payoff(game, behaviour, player, child) for p, child in branches if p), Fraction(0)
    )


def pure_payoffs(game, behaviour, player):
    """What each of the player's pure strategies earns against the others' behaviour."""
    payoffs = {}
    for pure in pure_strategies(game, player):
        deviation = [*behaviour[:player], as_behaviour(game, player, pure), *behaviour[player + 1 :]]
        payoffs[pure] = expected_payoff(game, deviation, player)
    return payoffs


def is_nash(game, behaviour):
    return all(
        max(pure_payoffs(game, behaviour, player).values()) == expected_payoff(game, behaviour, player)
        for player in range(len(game.players))
    )


def best_through_each_sequence(game, behaviour, player):
    """The paper's u*, with each sequence's probability: the root first, then the actions in order."""
    payoffs, histories = pure_payoffs(game, behaviour, player), own_histories(game, player)
    paths = [()] + [
        (*histories[index], (index, action))
        for index, infoset in enumerate(game.infosets[player])
        for action in range(len(infoset.actions))
    ]
    return [
        (
            max(value for pure, value in payoffs.items() if all(pure[j] == a for j, a in path)),
            prod(behaviour[player][j][a] for j, a in path),
        )
        for path in paths
    ]


def is_sequentially_proper(game, behaviour, eps):
    for player in range(len(game.players)):
        sequences = best_through_each_sequence(game, behaviour, player)
        if any(p <= 0 or (u < v and p > eps * q) for u, p in sequences for v, q in sequences):
            return False
    return True


def behaviour_of(solution):
    return [[infoset.probabilities for infoset in player.infosets] for player in solution.players]


def behaviour_at(game, plans, eps):
    """The behaviour that plans of polynomials give at one ε."""
    behaviour = []
    for infosets, plan in zip(game.infosets, plans):
        masses = iter(Fraction(str(mass(eps))) for mass in plan[1:])
        mixes = [[next(masses) for _ in infoset.actions] for infoset in infosets]
        behaviour.append([[mass / sum(mix) for mass in mix] for mix in mixes])
    return behaviour
