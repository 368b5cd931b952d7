"""Partition and #Knapsack by way of their games, against brute force."""

import random
from itertools import product

import pytest

import circuitc
from circuitc.api.reduce import reduce
from tests.commands import circuitc as run
from tests.sample_polytopes import corners, dot, payoff

pytestmark = pytest.mark.filterwarnings("ignore::circuitc.Note")


def random_weights(seed):
    draw = random.Random(seed)
    return [draw.randint(-4, 9) for _ in range(1 + seed % 6)]


def has_partition(weights):
    return any(dot(weights, signs) == 0 for signs in product((1, -1), repeat=len(weights)))


OUTSIDE_THE_CONDITIONS = [[], [0], [0, 0], [1], [-1], [0, 1, 0], [1, -1], [2], [10**30, 1, 10**30 + 1]]


@pytest.mark.parametrize("weights", OUTSIDE_THE_CONDITIONS + list(map(random_weights, range(36))), ids=str)
def test_partition(weights):
    assert reduce("partition", weights).solve() is has_partition(weights)


@pytest.mark.parametrize("weights", [[0], [1], [2], [1, -1], [3, 1, 2], [5, 0, -3]], ids=str)
def test_the_second_player_cannot_reorder_the_vertices(weights):
    game = circuitc.loads(reduce("partition", weights).text)
    vertices = corners(game.polytopes[0])
    # The payoff is linear in y, so the two ends speak for all that lies between.
    levels = [[payoff(game, 0, [vertex, [y]]) for y in (0, 1)] for vertex in vertices]
    gaps = [high[1] - low[1] for high, low in product(levels, repeat=2) if high[0] > low[0]]
    assert min(gaps) >= 0
    assert (min(gaps) == 0) == (sum(map(abs, weights)) == 1)


def test_the_random_instances_have_both_answers_at_six_weights():
    assert {has_partition(random_weights(seed)) for seed in range(5, 36, 6)} == {True, False}


@pytest.mark.parametrize("weights", [[], [1], [-1, 0], [2], [1, 1], [1, 2], [1, 2, 3]], ids=str)
def test_no_proper_equilibrium_gives_the_other_answer(weights):
    """The paper's corollary: of two profiles that differ in y alone, the proper one tells the answer."""
    game, answer = circuitc.loads(reduce("partition", weights).text), int(has_partition(weights))
    points = {each.players[0].point for each in circuitc.equilibria(game, 2)}
    for point in points:
        assert circuitc.verify(game, [point, [answer]])
        assert circuitc.verify(game, [point, [1 - answer]]).verdict == "refuted"
        assert circuitc.verify(game, [point, [1 - answer]], concept="nash").verdict == (
            "verified" if weights else "refuted"
        )


@pytest.mark.parametrize("weights", OUTSIDE_THE_CONDITIONS + list(map(random_weights, range(18))), ids=str)
def test_knapsack(weights):
    for capacity in (-20, -1, 0, sum(weights) // 2, 100):
        count = sum(dot(weights, packed) <= capacity for packed in product((0, 1), repeat=len(weights)))
        assert reduce("knapsack", weights, capacity=capacity).solve() == count


def test_the_written_game_gives_the_answer_to_other_commands():
    solved = run("solve", "-", "--json", stdin=run("reduce", "partition", "3,1,2").out)
    assert solved.json["players"][1]["point"] == ["1"]
    game = run("reduce", "knapsack", "3,1,2", "--capacity", 4).out
    response = run("respond", "-", "--method", "kohlberg-mertens", "--json", stdin=game)
    assert min(map(int, response.json["plan"][1])) == 6


@pytest.mark.parametrize(
    ("arguments", "answer"),
    [
        (["partition", "3,1,2"], True),
        (["partition", "-3,1,1"], False),
        (["partition", "[]"], True),
        (["partition", ""], True),
        (["knapsack", "3,1,2", "--capacity", "4"], 6),
        (["knapsack", "[-3, 1]", "--capacity", "-1"], 2),
    ],
)
def test_the_command(arguments, answer):
    found = run("reduce", *arguments, "--solve", "--json").json["answer"]
    assert (found, type(found)) == (answer, type(answer))


@pytest.mark.parametrize(
    ("arguments", "status", "complaint"),
    [
        (["clique", "1"], 2, "choose from"),
        (["knapsack", "1,2"], 2, "needs a --capacity"),
        (["partition", "1,2", "--capacity", "3"], 2, "takes no"),
        (["partition", "1.5,2"], 2, "not an integer"),
        (["partition", "1,,2"], 2, "not a number"),
        (["partition", "1,2,3,4,5,6", "--solve", "--limit", "vertices=30"], 3, "vertices"),
        (["knapsack", "1,2,3,4,5", "--capacity", "3", "--solve", "--limit", "vertices=30"], 3, "vertices"),
    ],
)
def test_refusals(arguments, status, complaint):
    result = run("reduce", *arguments)
    assert result.status == status
    assert complaint in result.err
