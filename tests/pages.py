"""The pages that several tests look at. Each takes a moment, so it is made once."""

import json
import re
from fractions import Fraction
from functools import cache

import circuitc
from tests.commands import EXAMPLES

HOSTILE = "</script><img src=x>"


def hostile_game():
    """Markup of every kind, in every place that takes a label."""
    tree = circuitc.GameBuilder([HOSTILE, '"><b onclick=a>'], HOSTILE)
    first, second = tree.chance(tree.root, {HOSTILE: Fraction(1, 3), "<!--\x1b\n": Fraction(2, 3)})
    tree.pay(second, [0, 0])
    for row, node in enumerate(tree.move(first, 0, [HOSTILE, "{{ 7 * 7 }}"], HOSTILE)):
        for column, end in enumerate(tree.move(node, 1, ["&amp; ]]>", r"\end{x} $%#_^~"], "</style>")):
            tree.pay(end, [row * column, row - column])
    return tree.build()


@cache
def page_of(name):
    return circuitc.explain_page(
        hostile_game() if name == "hostile" else circuitc.load(EXAMPLES / f"{name}.game")
    )


def data_of(page):
    return json.loads(re.search(r'id="data">(.*?)</script>', page)[1])
