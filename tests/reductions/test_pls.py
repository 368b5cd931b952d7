import json
import random
from fractions import Fraction
from itertools import pairwise

import pytest

import circuitc
from benchmarks.families import team
from circuitc.api.local_search import load_local_search
from circuitc.errors import InputError, NotVerifiedError
from tests.commands import EXAMPLES
from tests.commands import circuitc as run
from tests.normal_form import behaviour_of, expected_payoff, is_nash
from tests.sample_games import christmas_pennies

CONGESTION = EXAMPLES / "congestion.game"


def exported(game, folder, target="pls", **options):
    circuitc.export(game, target, output=folder / "instance.json", **options)
    return load_local_search(folder / "instance.json")


@pytest.mark.parametrize("concept", ["proper", "extensive-perfect"])
@pytest.mark.parametrize("game", [team(4, 1, 3), team(5, 2, 4), circuitc.load(CONGESTION)])
def test_the_potential_rises_at_every_step_to_an_equilibrium(game, concept, tmp_path):
    search = exported(game, tmp_path, concept=concept)
    states = list(search.walk())
    assert len(states) > 2
    assert all(0 <= low < high for low, high in pairwise(map(search.potential, states)))
    solution = circuitc.decode(game, states[-1], "pls", concept=concept)
    assert solution.exact
    assert is_nash(game, behaviour_of(solution))
    with pytest.raises(NotVerifiedError, match="higher potential"):
        circuitc.decode(game, states[-2], "pls", concept=concept)


def test_the_integer_potential_is_the_teams_payoff_rescaled(tmp_path):
    """In a table, the action of rank k has probability ε^k, and the chosen one has the rest."""
    payoffs = [[[1, 0], [0, 3]], [[2, 5], [4, 7]]]
    game = circuitc.from_arrays(payoffs, payoffs, payoffs)
    search = exported(game, tmp_path)
    eps = Fraction(json.loads((tmp_path / "instance.json").read_text())["eps"])
    first, second = (1 - eps**2, eps**2), (eps, 1 - eps)
    payoff = expected_payoff(game, [[first], [second], [first]], 0)
    assert search.potential([1, 2, 1, 1, 2, 2, 1, 2, 1]) == (payoff + 22) / eps**6


def test_any_list_has_a_better_neighbour_or_decodes(tmp_path):
    game, draw = circuitc.load(CONGESTION, drivers=2), random.Random(0)
    search = exported(game, tmp_path)
    for _ in range(100):
        state = [number for _ in range(2) for number in (*draw.sample([1, 2, 3], 3), draw.randrange(5))]
        if (neighbour := search.neighbour(state)) == tuple(state):
            assert is_nash(game, behaviour_of(circuitc.decode(game, state, "pls")))
        else:
            assert search.potential(neighbour) > search.potential(state)
    assert search.potential([0] * 8) == -1
    with pytest.raises(InputError, match="list of 8 whole numbers"):
        search.neighbour([1])
    with pytest.raises(NotVerifiedError, match="no vertex"):
        circuitc.decode(game, [1.5, 2, 3, 1, 1, 2, 3, 1], "pls")


def test_either_solution_of_the_cls_pair_decodes(tmp_path):
    payoffs = [[2, 0], [0, 1]]
    game = circuitc.from_arrays(payoffs, payoffs)
    *_, optimum = exported(game, tmp_path, "cls", encoding="sorting").walk()
    fixed_point = circuitc.solve(circuitc.load(tmp_path / "instance.json"))
    for point in (optimum, fixed_point):
        solution = circuitc.decode(game, point, "cls", encoding="sorting")
        assert solution.exact
        assert is_nash(game, behaviour_of(solution))


def test_a_game_outside_the_class_is_refused():
    for target in ("pls", "cls"):
        with pytest.raises(InputError, match="no exact potential"):
            circuitc.export(christmas_pennies(), target)
    with pytest.raises(InputError, match="polymatrix"):
        circuitc.export(team(3, 1, 3), "cls")


def test_the_commands_go_there_and_back(tmp_path):
    assert run("export", CONGESTION, "--to", "pls", "-o", tmp_path / "braess.json").status == 0
    *_, optimum = load_local_search(tmp_path / "braess.json").walk()
    result = run("decode", CONGESTION, "-", "--from", "pls", "--json", stdin=json.dumps(optimum))
    assert [player["payoff"] for player in result.json["players"]] == ["-6"] * 3


@pytest.mark.parametrize(
    ("field", "value", "complaint"),
    [
        ("eps", "1/2", "eps does not follow"),
        ("start", [1], "start does not follow"),
        ("polytope", "cube", "must be permutahedron or agent"),
        ("players", [], "must not be empty"),
        ("players", [{"parents": [1], "actions": [2]}], "below 1"),
        ("players", [{"parents": [0], "actions": [0]}], "at least 1"),
        ("potential", [[0, 0, "1"]], "one sequence of each player"),
        ("potential", [[0, 0, 9, "1"]], "below 4"),
        ("potential", [[0, 0, 1, "1/2"]], "whole number"),
        ("potential", [[0, 0, 1, "1"]] * 2, "repeats"),
        ("version", 2, "newer"),
    ],
)
def test_a_damaged_file_is_refused(field, value, complaint, tmp_path):
    document = json.loads(circuitc.export(circuitc.load(CONGESTION), "pls"))
    (tmp_path / "damaged.json").write_text(json.dumps(document | {field: value}))
    with pytest.raises(InputError, match=complaint):
        load_local_search(tmp_path / "damaged.json")
