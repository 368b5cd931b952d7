"""On random piecewise-linear circuits, each target's solutions are the fixed points."""

import json
import random
from contextlib import suppress
from fractions import Fraction as F
from itertools import pairwise, product

import pytest
import z3
from gmpy2 import mpq

import circuitc as api
from circuitc.algebra.sparse import CONSTANT
from circuitc.problems.end_of_line import EndOfLine
from circuitc.problems.lcp import LCP
from circuitc.reductions.lcp import circuit_lcp, lift
from tests.formats import outside
from tests.sample_circuits import random_circuit

GRID = list(product([F(0), F(1, 3), F(1, 2), F(1)], repeat=2))


def solves(circuit, point, target):
    with suppress(api.NotVerifiedError):
        return bool(api.decode(circuit, point, target))
    return False


@pytest.mark.parametrize("seed", range(12))
def test_solutions_and_fixed_points_correspond(tmp_path, seed):
    circuit, function = random_circuit(seed, inputs=2, gates=12)
    api.export(circuit, "smt2", output=tmp_path / "smt2")
    api.export(circuit, "end-of-line", output=tmp_path / "line")
    found = {
        "lcp": outside.z3_on_lcp(json.loads(api.export(circuit, "lcp"))),
        "smt2": outside.z3(tmp_path / "smt2"),
        "end-of-line": list(api.load_end_of_line(tmp_path / "line").walk())[-1],
    }
    points = [api.decode(circuit, solution, target).values for target, solution in found.items()]
    assert all(function(point) == list(point) for point in points)

    solver, lcp = z3.Solver(), circuit_lcp(api.lower(circuit))
    solver.from_string((tmp_path / "smt2").read_text())
    for point in GRID + points:
        fixed = function(point) == list(point)
        z = [F(str(value)) for value in lift(lcp, list(map(mpq, point)))]
        column = [value / (sum(z) + 1) for value in (*z, 1)]
        row = [F(bool(value), sum(map(bool, column))) for value in column]
        assert solves(circuit, z, "lcp") == solves(circuit, row + column, "bimatrix") == fixed
        assert (solver.check(z3.Real("x0") == point[0], z3.Real("x1") == point[1]) == z3.sat) == fixed


@pytest.mark.parametrize("seed", range(2))
def test_every_extreme_nash_equilibrium_is_a_fixed_point(tmp_path, seed):
    pygambit = pytest.importorskip("pygambit")
    circuit, function = random_circuit(seed, inputs=2, gates=5)
    api.export(circuit, "bimatrix", output=tmp_path / "game")
    game = pygambit.read_nfg(str(tmp_path / "game"))
    equilibria = pygambit.nash.enummixed_solve(game).equilibria
    points = [
        api.decode(circuit, [each[s] for s in game.strategies], "bimatrix").values for each in equilibria
    ]
    assert points
    assert all(function(point) == list(point) for point in points)


@pytest.mark.parametrize("seed", range(12))
def test_the_path_is_oriented_whichever_vertex_is_asked_first(seed):
    lcp = circuit_lcp(random_circuit(seed, gates=30)[0])
    path = list(EndOfLine(lcp).walk())
    assert len(set(path)) == len(path) > 2
    assert EndOfLine(lcp).predecessor(path[0]) == path[0]
    for before, after in pairwise(path):
        assert (EndOfLine(lcp).successor(before), EndOfLine(lcp).predecessor(after)) == (after, before)
    for inner in path[:-1]:
        with pytest.raises(api.NotVerifiedError, match="not an end"):
            EndOfLine(lcp).solution(inner)


def every_end(instance, strings):
    """The ends other than the source, after checking that the two functions agree on every edge."""
    ends = []
    for string in strings:
        after, before = instance.successor(string), instance.predecessor(string)
        assert after == string or instance.predecessor(after) == string
        assert before == string or instance.successor(before) == string
        if (after == string) != (before == string) and string != instance.source:
            ends.append(string)
    return ends


def test_over_all_strings_the_ends_are_the_three_fixed_points():
    circuit = api.loads(
        """circuitc-text 1  %x = input "x"  %0 = const 0  %1 = const 1  %half = const 1/2
        %a = add %x %x  %b = sub %a %half  %c = min %b %1  %d = max %c %0  output %d"""
    )
    instance = EndOfLine(circuit_lcp(api.lower(circuit)))
    ends = every_end(instance, map("".join, product("01", repeat=instance.width)))
    assert sorted(api.decode(circuit, end, "end-of-line").values for end in ends) == [(0,), (F(1, 2),), (1,)]


@pytest.mark.parametrize("seed", range(15))
def test_over_all_strings_of_a_degenerate_lcp_every_end_is_a_solution(seed):
    """A positive matrix has no secondary ray, so the ends pair off, and an odd number is left."""
    draw = random.Random(seed)
    q = [-1, *(draw.choice([-2, -1, -1, 0]) for _ in range(3))]
    rows = [{column: mpq(draw.randint(1, 3)) for column in range(4)} | {CONSTANT: mpq(value)} for value in q]
    lcp = LCP([{column: value for column, value in row.items() if value} for row in rows], "abcd")
    instance, strings = EndOfLine(lcp), ["".join(bits) for bits in product("01", repeat=9)]
    ends = every_end(instance, draw.sample(strings, len(strings)))
    assert len(ends) % 2 == 1
    for end in ends:
        lcp.check(instance.solution(end))
