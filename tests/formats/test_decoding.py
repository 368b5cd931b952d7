"""What `decode` makes of other programs' output, and of points that solve nothing."""

import json
from fractions import Fraction as F

import numpy as np
import pytest

import circuitc as api
from tests.commands import circuitc
from tests.formats import outside

GAME = api.from_arrays([[2, 0], [0, 1]], [[0, 1], [1, 0]])
OPTIONS = {"encoding": "sorting", "eps": "1/10"}
MIXED = [(F(1, 2), F(1, 2)), (F(1, 3), F(2, 3))]


@pytest.fixture(scope="module")
def points():
    z = outside.z3_on_lcp(json.loads(api.export(GAME, "lcp", **OPTIONS)))
    column = [value / (sum(z) + 1) for value in (*z, 1)]
    row = [F(bool(value), sum(map(bool, column))) for value in column]
    state = z[: len(json.loads(api.export(GAME, "ppad", **OPTIONS))["inputs"])]
    return {"ppad": state, "fixp": state, "lcp": z, "bimatrix": row + column}


def mixes(point, target):
    return [player.infosets[0].probabilities for player in api.decode(GAME, point, target, **OPTIONS).players]


@pytest.mark.parametrize("target", ["ppad", "fixp", "lcp", "bimatrix"])
@pytest.mark.parametrize(
    "spelled",
    [
        lambda point: json.dumps(list(map(str, point))),
        lambda point: json.dumps(list(map(float, point))),
        lambda point: np.array(point, float) + 1e-12,
        lambda point: str(np.array(point, float)),
        lambda point: "# z\n" + "\n\n".join(f"\t{float(value):+.9e}" for value in point),
        lambda point: "Compute Nash equilibria\nNE," + ",".join(f"{float(value):.6f}" for value in point),
        lambda point: "[" + ", ".join(f"“{value}”" for value in point) + "]",
    ],
)
def test_every_spelling_gives_the_exact_solution(points, target, spelled):
    assert mixes(spelled(points[target]), target) == MIXED


@pytest.mark.parametrize("target", ["ppad", "fixp", "lcp", "bimatrix"])
@pytest.mark.parametrize("error", [F(1, 10**30), 0.001])
def test_a_spoiled_point_is_not_mended(points, target, error):
    for index in (0, 2):
        point = list(points[target])
        point[index] += error
        with pytest.raises(api.NotVerifiedError, match="worst residual"):
            mixes(point, target)


def test_decimals_too_short_for_the_trembles_are_not_guessed_at():
    game, options = (
        api.from_arrays([[3, 0], [2, 0], [1, 0]], [[1, 0]] * 3),
        {"encoding": "sorting", "eps": "1e-9"},
    )
    z = outside.z3_on_lcp(json.loads(api.export(game, "lcp", **options)))
    with pytest.raises(api.NotVerifiedError, match="more digits"):
        api.decode(game, [f"{float(value):.6f}" for value in z], "lcp", **options)


def test_an_eps_too_large_for_the_limit_is_noted():
    game = api.from_arrays([[1, -10_000], [0, 0]], [[1, 0], [1, 0]])
    point = api.solve(api.loads(api.export(game, "ppad", **OPTIONS)))
    with pytest.warns(api.Note, match="too large"):
        assert api.decode(game, point, "ppad", **OPTIONS).limit is None


@pytest.mark.parametrize(
    ("target", "text", "status", "cause"),
    [
        ("ppad", "[0, 1]", 2, "has 2 numbers"),
        ("ppad", "0,5 " * 8, 2, "decimal point"),
        ("ppad", "0 ... 1", 2, "1:3: '...' is not a number"),
        ("ppad", '{"format": "circuitc-fixed-point", "version": 2}', 2, "newer"),
        ("ppad", "1e999999999", 3, "digits"),
        ("smt2", 'unsat\n(error "no model")', 1, "unsat"),
        ("smt2", "unknown", 3, "gave up"),
        ("smt2", "sat ((x 1))", 2, "has no value for |Player 1.1.1|"),
        ("smt2", "sat ((|Player 1.1.1| (/ 1 0)))", 2, "not understood"),
        ("smt2", "sat ((|Player 1.1.1| (root-obj (+ (^ x 2) 1) 1)))", 2, "no such root"),
        ("smt2", "sat ((", 2, "never closed"),
        ("end-of-line", "0101", 2, "bits"),
        ("dot", "[]", 2, "nothing to decode"),
    ],
)
def test_what_is_no_point_is_refused(tmp_path, target, text, status, cause):
    api.export(GAME, "nfg", output=tmp_path / "game")
    flags = ("--from", target, "--encoding", "sorting", "--eps", "1/10")
    result = circuitc("decode", tmp_path / "game", "-", *flags, stdin=text)
    assert result.status == status
    assert cause in result.err


def test_z3s_python_model_decodes():
    import z3

    solver = z3.Solver()
    solver.from_string(api.export(GAME, "smt2", **OPTIONS))
    assert solver.check() == z3.sat
    assert mixes(solver.model().sexpr(), "smt2") == MIXED


def test_the_output_never_replaces_the_point(tmp_path):
    api.export(GAME, "nfg", output=tmp_path / "game")
    (point := tmp_path / "point").write_text("[]")
    result = circuitc("decode", tmp_path / "game", point, "--from", "ppad", "-o", point)
    assert "would overwrite" in result.err
