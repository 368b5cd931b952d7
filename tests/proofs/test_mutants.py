"""A circuit with one gate changed is proved sound only if it still is."""

from collections import Counter
from fractions import Fraction

import pytest
import z3

import circuitc
from tests.proofs.mutants import EPS, confirm_counterexample, is_equilibrium, mutants
from tests.sample_games import christmas_pennies

GAMES = {
    "table": circuitc.from_arrays([[2, -1], [-1, 1]], [[-1, 1], [1, -1]]),
    "dominance": circuitc.from_arrays([[1, 0], [1, 2], [0, 1]], [[1, 1], [0, 1], [1, 0]]),
    "pennies": christmas_pennies(),
}


@pytest.mark.parametrize(
    ("name", "encoding", "stage", "count"),
    [
        ("table", "sorting", "pure", 24),
        ("dominance", "sorting", "clf", 10),
        ("pennies", "sorting", "pure", 4),
        ("table", "pairwise", "clf", 5),
        ("table", "pairwise", "pure", 8),
    ],
)
def test_no_unsound_mutant_is_proved(name, encoding, stage, count, tmp_path):
    game, query, verdicts = GAMES[name], tmp_path / "query.smt2", Counter()
    for mutant in mutants(circuitc.compile(game, encoding=encoding, stage=stage), count):
        result = circuitc.check("soundness", game, circuit=mutant, eps=EPS, emit=query)
        verdicts[result.verdict] += 1
        if result.verdict == "refuted":
            confirm_counterexample(game, mutant, result)
        elif result.method.startswith("piece by piece"):
            whole = z3.Solver()
            whole.from_file(str(query))
            assert whole.check() == z3.unsat
        elif circuitc.analyse(mutant).piecewise_linear:
            found = circuitc.solve(circuitc.lower(mutant), eps=EPS)
            assert is_equilibrium(game, list(map(Fraction, found.values)))
    assert verdicts["refuted"] >= count // 4
    assert not verdicts["unknown"]
