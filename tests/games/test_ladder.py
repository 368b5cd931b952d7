"""The ladder of concepts: what separates its steps, `compare`, and a concept of a user's own."""

from fractions import Fraction
from itertools import permutations

import pytest

import circuitc
from circuitc.api.compare import compare
from circuitc.games.concepts import CONCEPTS, Concept, Trembles
from tests.commands import EXAMPLES
from tests.commands import circuitc as run
from tests.normal_form import (
    as_behaviour,
    behaviour_at,
    best_through_each_sequence,
    pure_payoffs,
    pure_strategies,
)
from tests.sample_games import christmas_pennies, tied_game

HALVES = [Fraction(1, 2)] * 2
FIRST, SECOND = [1, 0], [0, 1]


def example(name):
    return circuitc.load(EXAMPLES / f"{name}.game")


@pytest.mark.parametrize(
    ("name", "profile", "weaker", "stronger"),
    [
        ("entry", [FIRST, FIRST], "nash", "perfect"),
        ("entry", [FIRST, FIRST], "nash", "quasi-perfect"),
        ("entry", [FIRST, FIRST], "nash", "extensive-perfect"),
        ("dominated", [SECOND, SECOND], "nash", "quasi-perfect"),
        ("dominated", [SECOND, SECOND], "nash", "extensive-perfect"),
        ("second_mistake", [[FIRST, FIRST], FIRST], "perfect", "quasi-perfect"),
        ("second_mistake", [[FIRST, SECOND], FIRST], "perfect", "quasi-perfect"),
        ("myerson", [[0, 1, 0], [0, 1, 0]], "quasi-perfect", "quasi-proper"),
        ("christmas_pennies", [[HALVES, SECOND, SECOND], [FIRST, HALVES]], "quasi-proper", "proper"),
        ("voting", [[FIRST, FIRST], [FIRST, FIRST]], "proper", "extensive-perfect"),
        ("voting", [[SECOND, FIRST], [FIRST, FIRST]], "extensive-perfect", "perfect"),
    ],
)
def test_a_profile_passes_the_one_concept_and_provably_fails_the_other(name, profile, weaker, stronger):
    game = example(name)
    assert circuitc.verify(game, circuitc.verify(game, profile, concept=weaker).solution, concept=weaker)
    assert circuitc.verify(game, profile, concept=stronger).verdict == "refuted"


def test_quasi_perfect_and_extensive_perfect_are_disjoint_in_the_voting_game():
    """(Self, Well) weakly dominates every other strategy, so no other profile is quasi-perfect."""
    game, admissible = example("voting"), (0, 0)
    for player in (0, 1):
        columns = []
        for pure in pure_strategies(game, 1 - player):
            opposing = as_behaviour(game, 1 - player, pure)
            columns.append(pure_payoffs(game, [opposing, opposing], player))
        for other in set(pure_strategies(game, player)) - {admissible}:
            gains = [column[admissible] - column[other] for column in columns]
            assert min(gains) >= 0 < max(gains)
    only = [as_behaviour(game, player, admissible) for player in (0, 1)]
    assert circuitc.verify(game, only, concept="quasi-perfect")
    assert circuitc.verify(game, only, concept="extensive-perfect").verdict == "refuted"


def test_compare_marks_where_the_answers_differ():
    document = run("compare", EXAMPLES / "voting.game", "--json").json
    assert list(document["solutions"]) == list(CONCEPTS)
    assert ("vote", "Self") in {(each["place"], each["name"]) for each in document["differences"]}
    assert all(difference["name"] != "payoff" for difference in document["differences"])
    assert set(document["passes_as"]["proper"]) == set(CONCEPTS) - {"extensive-perfect"}
    both = ["--concept", "quasi-perfect", "--concept", "extensive-perfect"]
    marked = [
        line for line in run("compare", EXAMPLES / "voting.game", *both).out.splitlines() if "Self" in line
    ]
    assert any(line.startswith("*") for line in marked)
    assert all(line.startswith("*") == (len(set(line.split()[-2:])) == 2) for line in marked)
    assert "The answers agree" in run("compare", EXAMPLES / "entry.game", *both).out


@pytest.mark.parametrize(
    ("name", "weaker", "stronger"),
    [("entry", "nash", "perfect"), ("dominated", "nash", "perfect"), ("myerson", "perfect", "proper")],
)
def test_compare_finds_an_answer_that_the_stronger_concept_rules_out(name, weaker, stronger):
    game = example(name)
    found = compare(game, [stronger, weaker]).solutions[weaker]
    profile = [[infoset.probabilities for infoset in player.infosets] for player in found.players]
    assert circuitc.verify(game, profile, concept=stronger).verdict == "refuted"


def test_compare_answers_a_polytope_game_in_its_coordinates():
    result = run("compare", EXAMPLES / "polytope.game")
    assert result.err.count("NP-hard") == 1
    assert ["Thief", "rob[1]", *["3/13"] * 6] in [line.split() for line in result.out.splitlines()]


def test_compare_leaves_out_a_concept_that_meets_a_limit():
    def too_many(treeplex):
        raise circuitc.LimitError("too many pairs")

    with pytest.warns(circuitc.Note, match="huge is left out"):
        assert list(compare(example("entry"), ["nash", Concept("huge", too_many)]).solutions) == ["nash"]
    with pytest.raises(circuitc.LimitError):
        compare(example("entry"), [Concept("huge", too_many)])


def test_a_numerical_answer_has_closed_forms_and_its_ties_are_no_mistakes():
    players = run("solve", EXAMPLES / "three_players.game", "--mistakes", "--json").json["players"]
    assert [player["mistakes"] for player in players] == [[], [], []]
    assert players[0]["infosets"][0]["closed_forms"] == ["(-3 + √17)/2", "(5 - √17)/2"]


LEAFWISE = Concept("leafwise", lambda treeplex: list(permutations(treeplex.leaves, 2)))


@pytest.mark.parametrize("method", ["circuit", "auto", "dynamics"])
def test_a_users_concept_is_solved_and_verified(method):
    game = example("myerson") if method == "dynamics" else christmas_pennies()
    solution = circuitc.solve(game, concept=LEAFWISE, method=method)
    assert solution.concept == "leafwise"
    assert circuitc.verify(game, solution, concept=LEAFWISE)
    near = behaviour_at(game, solution.certificate.plans, Fraction(1, 10**6))
    for player in (0, 1):
        leaves = best_through_each_sequence(game, near, player)[-3 if method == "dynamics" else -4 :]
        assert all(p < q / 1000 for u, p in leaves for v, q in leaves if u < v)


def test_a_users_concept_is_its_own():
    game = christmas_pennies()
    sizes = {
        circuitc.compile(game, concept=concept).gates for concept in (LEAFWISE, "proper", "quasi-proper")
    }
    assert len(sizes) == 3
    senseless = [[HALVES, SECOND, SECOND], [FIRST, HALVES]]
    assert circuitc.verify(game, senseless, concept=LEAFWISE).verdict == "refuted"
    weaker = circuitc.verify(game, senseless, concept="quasi-proper").solution
    assert circuitc.verify(game, weaker, concept=LEAFWISE).verdict == "refuted"
    with pytest.raises(circuitc.InputError, match="sorting has no meaning"):
        circuitc.compile(game, concept=LEAFWISE, encoding="sorting")


def test_a_users_concept_need_not_refine_nash():
    anything = Concept("anything", lambda treeplex: [])
    assert circuitc.verify(example("entry"), [SECOND, FIRST], concept=anything)


@pytest.mark.parametrize("method", ["leximin", "homotopy"])
def test_the_other_solvers_serve_a_users_concept(method):
    game = tied_game(1, zero_sum=True)
    solution = circuitc.solve(game, concept=LEAFWISE, method=method)
    assert circuitc.verify(game, solution, concept=LEAFWISE)


@pytest.mark.parametrize("trembles", [Trembles.NONE, Trembles.EVERYONE])
def test_pairs_that_the_checker_would_ignore_are_refused(trembles):
    with pytest.raises(circuitc.InputError):
        Concept("mine", LEAFWISE.pairs, trembles)
