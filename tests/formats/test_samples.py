"""Files that version 1 of each format wrote. They are frozen: every later circuitc must open them."""

import json
from fractions import Fraction as F
from pathlib import Path

import pytest

import circuitc as api
from tests.commands import circuitc

V1 = Path(__file__).parent.parent / "samples" / "v1"


@pytest.mark.parametrize("name", ["meeting.game", "payoffs.nfg", "outcomes.nfg"])
def test_games(name):
    assert api.solve(api.load(V1 / name)).payoffs == (F(3, 2), F(3, 2))


@pytest.mark.parametrize("kind", ["symbolic", "leximin", "numeric"])
def test_solutions(kind):
    solution = api.load_solution(V1 / f"solution-{kind}.json")
    assert (solution.certificate.kind, solution.payoffs) == (kind, (F(-5, 3), F(5, 3)))
    assert api.verify(api.load(V1 / "tree.efg"), solution)


def test_circuits():
    assert api.solve(api.load(V1 / "circuit.txt"), eps="1/10").values[1] <= F(1, 11)
    for name in ("fixp.json", "ppad.json"):
        assert circuitc("solve", V1 / name, "--eps", "1/10", "--json").json["fixed_point"] == ["1/10"] * 2
    assert api.decode(api.load(V1 / "ppad.json"), V1 / "fixed-point.json", "ppad").values == (F(1, 10),) * 2


def test_a_circuit_with_clf_gates_in_json():
    assert circuitc("compile", V1 / "circuit-text.json").out == circuitc("compile", V1 / "circuit.txt").out


def test_a_polytope_solution():
    solution = api.load_solution(V1 / "solution-polytope.json")
    assert api.verify(api.load(V1 / "language-polytope.game"), solution)


def test_walks():
    walked = json.loads((V1 / "walk.json").read_text())
    assert circuitc("walk", V1 / "end-of-line.json", "--json").json.items() >= walked.items()
    assert circuitc("walk", V1 / "pls.json").status == 0


@pytest.mark.parametrize(
    ("name", "options"), [("lcp", {"eps": "1/10"}), ("parametric-lcp", {"symbolic": True})]
)
def test_lcps_are_still_written_with_these_fields(name, options):
    """Only other programs read these two."""
    frozen = json.loads((V1 / f"{name}.json").read_text())
    written = json.loads(api.export(api.load(V1 / "fixp.json"), "lcp", **options))
    assert written.keys() >= frozen.keys()
    assert all(written[field] == frozen[field] for field in ("format", "size", "M", "q"))
