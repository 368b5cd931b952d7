"""Random polytopes and polytope games, with their vertices by brute force."""

import random
from fractions import Fraction
from itertools import combinations, product
from math import prod

from flint import fmpq, fmpq_mat

from circuitc.games.polytope import Polytope, PolytopeGame


def random_polytope(draw, dimension):
    """A box around the origin, with a few cuts and perhaps an equation. Small entries make it degenerate."""
    rows, bounds = [], []
    for axis, sign in product(range(dimension), (1, -1)):
        rows.append([sign * (k == axis) for k in range(dimension)])
        bounds.append(draw.choice([0, 1, 1, 2, Fraction(1, 2)]))
    for _ in range(draw.randrange(4)):
        rows.append([Fraction(draw.randint(-2, 2), draw.choice([1, 1, 3])) for _ in range(dimension)])
        bounds.append(draw.randrange(3))
    if not bounds[-1] and draw.random() < 0.5:
        rows.append([-entry for entry in rows[-1]])
        bounds.append(0)
    shift = [draw.randint(-2, 2) for _ in range(dimension)]
    system = [(row, bound + dot(row, shift)) for row, bound in zip(rows, bounds)]
    draw.shuffle(system)
    return Polytope(
        tuple(f"x[{k + 1}]" for k in range(dimension)),
        tuple(tuple(map(Fraction, row)) for row, _ in system),
        tuple(Fraction(bound) for _, bound in system),
    )


def random_polytope_game(seed, players=2, dimension=3):
    draw = random.Random(seed)
    polytopes = [random_polytope(draw, draw.randint(1, dimension)) for _ in range(players)]
    products = list(product(*(range(len(own.coordinates) + 1) for own in polytopes)))
    utilities = [{term: Fraction(draw.randint(-3, 3)) for term in products} for _ in polytopes]
    names = tuple(f"P{player + 1}" for player in range(players))
    return PolytopeGame(f"random {seed}", names, tuple(polytopes), tuple(utilities))


def dot(left, right):
    return sum(a * b for a, b in zip(left, right))


def corners(polytope):
    """Every feasible point that some square subsystem determines."""
    found = set()
    for chosen in combinations(zip(polytope.rows, polytope.bounds), len(polytope.coordinates)):
        matrix = fmpq_mat([[fmpq(str(entry)) for entry in row] for row, _ in chosen])
        if matrix.det():
            solved = matrix.solve(fmpq_mat([[fmpq(str(bound))] for _, bound in chosen]))
            point = tuple(Fraction(str(entry)) for entry in solved.entries())
            if contains(polytope, point):
                found.add(point)
    return sorted(found)


def contains(polytope, point):
    return all(dot(row, point) <= bound for row, bound in zip(polytope.rows, polytope.bounds))


def payoff(game, player, points):
    terms = game.utilities[player].items()
    return sum(value * prod(point[k - 1] for point, k in zip(points, term) if k) for term, value in terms)


def is_nash(game, points):
    return all(map(contains, game.polytopes, points)) and all(
        payoff(game, player, [*points[:player], corner, *points[player + 1 :]])
        <= payoff(game, player, points)
        for player, polytope in enumerate(game.polytopes)
        for corner in corners(polytope)
    )
