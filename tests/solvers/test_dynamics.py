from dataclasses import replace
from fractions import Fraction

import pytest

import circuitc
from benchmarks.families import team
from circuitc.games.concepts import CONCEPTS, PROPER
from circuitc.games.sequence_form import sequence_form
from circuitc.games.tree import Terminal
from circuitc.solvers import dynamics
from tests.commands import EXAMPLES
from tests.normal_form import behaviour_at, behaviour_of, is_nash, is_sequentially_proper
from tests.sample_games import tied_game


def tied_team(seed):
    game = tied_game(seed, players=3, depth=4)
    nodes = (Terminal(node.payoffs[:1] * 3) if isinstance(node, Terminal) else node for node in game.nodes)
    return replace(game, nodes=tuple(nodes))


@pytest.mark.parametrize("seed", range(12))
def test_a_team_comes_to_rest_at_trembles_that_meet_the_definition(seed):
    game, eps = tied_team(seed), Fraction(1, 10**6)
    solution = dynamics.solve(sequence_form(game), PROPER, seed=seed)
    assert solution.exact
    assert is_sequentially_proper(game, behaviour_at(game, solution.certificate.plans, eps), 2 * eps)


@pytest.mark.parametrize("concept", CONCEPTS.values(), ids=CONCEPTS)
def test_every_concept_gives_a_nash_equilibrium(concept):
    for game in map(tied_team, range(5)):
        assert is_nash(game, behaviour_of(dynamics.solve(sequence_form(game), concept)))


def test_a_deep_team_game_is_solved_exactly():
    solution = circuitc.solve(team(9, 1, 3))
    assert (solution.exact, solution.method, solution.certificate.kind) == (True, "dynamics", "symbolic")


def test_every_driver_takes_braess_bridge():
    solution = circuitc.solve(circuitc.load(EXAMPLES / "congestion.game"), method="dynamics")
    assert behaviour_of(solution) == [[(0, 0, 1)]] * 3


def test_a_cycle_gives_no_answer():
    assert dynamics.solve(sequence_form(circuitc.load(EXAMPLES / "three_players.game")), PROPER) is None


def test_a_potential_game_has_no_budget(monkeypatch):
    """Two players climb a staircase, one step a move."""
    steps = range(12)
    stairs = [[i + j if abs(i - j) <= 1 else -1 for j in steps] for i in steps]
    spiteful = [[value - (i == j == 0) for j, value in enumerate(row)] for i, row in enumerate(stairs)]
    monkeypatch.setattr(dynamics, "ROUNDS", 2)
    assert dynamics.solve(sequence_form(circuitc.from_arrays(stairs, stairs)), PROPER).payoffs == (22, 22)
    assert dynamics.solve(sequence_form(circuitc.from_arrays(stairs, spiteful)), PROPER) is None


def test_the_start_chooses_among_strict_equilibria():
    agree = [[[int(i == j == k) for k in range(3)] for j in range(3)] for i in range(3)]
    game = circuitc.from_arrays(agree, agree, agree)
    for mix in [(1, 0, 0), (0, 1, 0), (0, 0, 1)]:
        assert behaviour_of(circuitc.solve(game, method="dynamics", start=[[mix]] * 3)) == [[mix]] * 3
