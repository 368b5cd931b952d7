"""The claims about compiled games: true ones are proved, and false ones get a real counterexample."""

from dataclasses import replace
from fractions import Fraction

import pytest
from gmpy2 import mpq

import circuitc
from circuitc.circuits.circuit import Op
from circuitc.games.concepts import CONCEPTS
from circuitc.games.sequence_form import sequence_form
from circuitc.proofs.claims import lcp
from circuitc.proofs.definitions import Outlook
from tests.commands import EXAMPLES
from tests.corpus import corpus_files, needs_corpus
from tests.normal_form import best_through_each_sequence
from tests.proofs.mutants import EPS, confirm_counterexample, with_opposite
from tests.sample_games import christmas_pennies, tied_game

PENNIES = christmas_pennies()
MATCHING = circuitc.from_arrays([[2, -1], [-1, 1]], [[-1, 1], [1, -1]])


@pytest.mark.parametrize("encoding", ["pairwise", "sorting"])
def test_every_claim_holds_of_christmas_pennies(encoding):
    result = circuitc.check("all", PENNIES, encoding=encoding)
    claims = ["gate", "feasible", "range", "soundness", "lcp", "almost-fp"]
    assert [(part.claim, part.verdict) for part in result.parts] == [(claim, "proved") for claim in claims]
    assert result.parts[3].statement.endswith("for every ε in (0, 2/3]")


def test_kuhn_poker_is_sound_piece_by_piece():
    result = circuitc.check("soundness", circuitc.load(EXAMPLES / "kuhn.game"), encoding="sorting")
    assert result
    assert result.method.startswith("piece by piece")


@pytest.mark.parametrize(("seed", "concept"), list(enumerate(CONCEPTS, 26)))
def test_each_concept_is_sound_on_a_game_full_of_ties(seed, concept):
    result = circuitc.check("soundness", tied_game(seed, players=2 + seed % 2), concept=concept)
    assert result.method.startswith("piece by piece")


@needs_corpus
def test_the_small_corpus_games_are_sound():
    forms = {path.name: sequence_form(circuitc.load(path)) for path in corpus_files("gambit")}
    sizes = {name: [own.size for own in form.treeplexes] for name, form in forms.items()}
    small = [name for name, size in sizes.items() if len(size) == 2 and sum(size) <= 10]
    assert len(small) > 50
    encodings = (["pairwise"] + ["sorting"] * 7) * len(small)
    for name, encoding in zip(small, encodings):
        assert circuitc.check("soundness", forms[name].game, encoding=encoding), name


@pytest.mark.parametrize("seed", range(6))
def test_the_definition_values_each_sequence_as_the_normal_form_does(seed):
    game = tied_game(seed, players=2 + seed % 2, payoffs=9)
    form = sequence_form(game)
    odds = [[range(1, len(infoset.actions) + 1) for infoset in own] for own in game.infosets]
    behaviour = [[[Fraction(weight, sum(mix)) for weight in mix] for mix in own] for own in odds]
    plans = [
        own.realization_plan([list(map(mpq, mix)) for mix in b]) for own, b in zip(form.treeplexes, behaviour)
    ]
    for player in form.players:
        expected = [value for value, _ in best_through_each_sequence(game, behaviour, player)]
        assert Outlook(form, player, plans, CONCEPTS["proper"]).worth == expected


@pytest.mark.parametrize(
    ("concept", "against"), [("quasi-perfect", "proper"), ("nash", "perfect"), ("proper", "nash")]
)
def test_one_concept_is_refuted_against_another(concept, against):
    result = circuitc.check("soundness", PENNIES, concept=concept, against=against)
    confirm_counterexample(PENNIES, circuitc.compile(PENNIES, concept=concept), result, CONCEPTS[against])


def test_a_finer_concept_is_proved_against_a_coarser():
    assert circuitc.check("soundness", PENNIES, encoding="sorting", against="quasi-perfect")


@pytest.mark.parametrize("encoding", ["pairwise", "sorting"])
def test_a_max_turned_into_a_min_is_refuted(encoding):
    circuit = circuitc.compile(PENNIES, encoding=encoding)
    wrong = with_opposite(circuit, circuit.wires_of(Op.MAX)[0])
    confirm_counterexample(PENNIES, wrong, circuitc.check("soundness", PENNIES, circuit=wrong))


def test_a_floor_that_is_too_high_makes_the_gate_infeasible():
    circuit = circuitc.compile(MATCHING)
    constants = tuple(mpq(5) if value == mpq(1, 2) else value for value in circuit.constants)
    result = circuitc.check("feasible", replace(circuit, constants=constants), eps=EPS)
    assert result.verdict == "refuted"
    assert "≤ -1/8" in result.reason  # The floor is now (5ε)³, and the worse action may have at most ε.


def test_a_range_of_eps_is_refuted_where_only_its_end_fails():
    assert circuitc.check("feasible", MATCHING, concept="extensive-perfect", eps=(0, "1/2"))
    result = circuitc.check("feasible", MATCHING, concept="extensive-perfect", eps=(0, "51/100"))
    assert Fraction(1, 2) < result.counterexample["eps"] <= Fraction(51, 100)


@pytest.mark.parametrize("row", [0, 5, -1])
def test_a_wrong_entry_in_the_lcp_is_refuted(row, monkeypatch):
    def spoiled(circuit, right=lcp.circuit_lcp):
        problem = right(circuit)
        problem.rows[row][-1] = problem.rows[row].get(-1, 0) - mpq(1, 7)
        return problem

    monkeypatch.setattr(lcp, "circuit_lcp", spoiled)
    assert circuitc.check("lcp", MATCHING, encoding="sorting", eps=EPS).verdict == "refuted"


def test_nash_equilibria_on_polytopes():
    game = circuitc.load(EXAMPLES / "polytope.game")
    assert circuitc.check("soundness", game, concept="nash")
    other = circuitc.compile(circuitc.load(EXAMPLES / "polytope.game", fine=5), concept="nash")
    assert circuitc.check("soundness", game, concept="nash", circuit=other).verdict == "refuted"
