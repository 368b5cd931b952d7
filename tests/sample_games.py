"""Small games for tests, built without any reader."""

import random
from fractions import Fraction

from circuitc.games.builder import GameBuilder


def christmas_pennies():
    tree = GameBuilder(["Hider", "Guesser"], "Christmas pennies")
    sides = ["Heads", "Tails"]
    for side, hidden in zip(sides, tree.move(tree.root, "Hider", sides, "hide")):
        for gift, node in zip([1, 0], tree.move(hidden, "Hider", ["Gift", "NoGift"], f"hid {side.lower()}")):
            for guess, end in zip(sides, tree.move(node, "Guesser", sides, "gift" if gift else "no gift")):
                won = gift + (guess == side)
                tree.pay(end, [-won, won])
    return tree.build()


def tied_game(seed, players=2, depth=3, payoffs=2, zero_sum=False):
    """A random tree with perfect recall, chance and hidden moves, whose few payoffs tie all the time."""
    draw = random.Random(seed)
    tree = GameBuilder([f"P{player + 1}" for player in range(players)], f"tied {seed}")
    widths = {}
    pending = [(tree.root, 0, ("",) * players)]
    while pending:
        node, level, seen = pending.pop()
        if level == depth or (level > 1 and draw.random() < 0.2):
            values = [draw.randrange(payoffs + 1) for _ in range(players)]
            tree.pay(node, [*values[:-1], -sum(values[:-1])] if zero_sum else values)
            continue
        if draw.random() < 0.15:
            who, children = None, tree.chance(node, {"l": Fraction(1, 3), "r": Fraction(2, 3)})
        else:
            who = level % players if draw.random() < 0.8 else draw.randrange(players)
            width = widths.setdefault((who, seen[who]), draw.choice([1, 2, 2, 2, 2, 2, 3]))
            children = tree.move(node, who, "abc"[:width], seen[who] or "start")
        watching = [player == who or draw.random() < 0.4 for player in range(players)]
        for action, child in enumerate(children):
            event = f"{'c' if who is None else who}{'abc'[action]}"
            pending.append(
                (child, level + 1, tuple(past + event * sees for past, sees in zip(seen, watching)))
            )
    return tree.build()
