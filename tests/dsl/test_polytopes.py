"""Polytope games, against the same constraints and payoffs computed in Python."""

import itertools
import math
from fractions import Fraction

import pytest

from tests.dsl.reading import example, from_text, refusal

GRID = [Fraction(k, 2) for k in range(-1, 4)]


def inside(polytope, point):
    return all(sum(map(Fraction.__mul__, row, point)) <= b for row, b in zip(polytope.rows, polytope.bounds))


def utility(terms, *points):
    return sum(c * math.prod([1, *point][k] for point, k in zip(points, key)) for key, c in terms.items())


def test_patrol():
    game = example("polytope")
    for point in itertools.product(GRID, repeat=3):
        assert inside(game.polytopes[0], point) == (min(point) >= 0 and max(point) <= 1 and sum(point) <= 2)
        assert inside(game.polytopes[1], point) == (min(point) >= 0 and sum(point) <= 1)
        rob = (2, 3, 5)
        stolen = sum(w * r * (1 - c) for w, r, c in zip((4, 3, 2), rob, point))
        caught = sum(r * c for r, c in zip(rob, point))
        assert [utility(terms, point, rob) for terms in game.utilities] == [-stolen, stolen - caught]


def test_shapes_boxes_and_blocks():
    [polytope] = from_text("""polytope game g { players A
      rule below(a, b) { a <= b }
      A picks M[1][2] in [0, [[1, 1/2]]], s, t such that {
        for i in 1..2 { below(M[1][i], s) }
        -s + t == 0
        -1 <= t / 2 <= 1/2
      }
      pay 0 }""").polytopes
    assert polytope.coordinates == ("M[1][1]", "M[1][2]", "s", "t")
    for a, b, s, t in itertools.product(GRID, repeat=4):
        assert inside(polytope, (a, b, s, t)) == (
            0 <= a <= 1 and 0 <= 2 * b <= 1 and max(a, b) <= s == t <= 1
        )


def test_players_in_a_loop():
    game = from_text("""polytope game g { players P[3]
      let xs = []
      for p in reverse(P) { p picks x in [0, 1]; set xs = [x] ++ xs }
      pay product(xs), xs[1] - xs[1], (xs[3] + 1) * xs[2] }""")
    assert game.utilities == ({(1, 1, 1): 1}, {}, {(0, 1, 0): 1, (0, 1, 1): 1})


@pytest.mark.parametrize(
    ("body", "says"),
    [
        ("B picks y in [0, 1]\npay y * x[1] §* (1 + x[2]), 0", "x[1] by x[2]"),
        ("B picks y in [0, 1]\npay §y^2, 0", "not multilinear"),
        ("B picks y in [0, 1]\npay §max(y, 0), 0", "not linear"),
        ("B picks y in [0, 1]\npay 1 §/ y, 0", "divide by an unknown"),
        ("B picks y in [0, 1]\npay if §y > 0 then 1 else 0, 0", "cannot steer"),
        ("B picks y such that y §<= x[1]", "x[1] is not an unknown of this statement"),
        ("B picks y such that y §< 1", "cannot be strict"),
        ("B picks y such that §y <= 0 or y >= 1", "not linear"),
        ("B picks y such that {\ny <= 1\n§- 2\n}", "end that line with the operator"),
        ("B picks §y in [1, 0]", "lower bound"),
        ("B picks §y[2] in [0, [1, 2, 3]]", "a list of 2"),
        ("§A picks y", "picked already"),
        ("pay §0, 0", "B has no strategies"),
        ("§x >= 0", "does nothing"),
        ("§B chooses y in 1..2", "no meaning in a polytope game"),
    ],
)
def test_refusal(body, says):
    assert says in refusal(f"polytope game g {{ players A, B\nA picks x in [0, 1]^2\n{body}\n}}")
