import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq

import circuitc
from circuitc.circuits.builder import ONE_WIRE, ZERO_WIRE, Builder, as_wires
from circuitc.circuits.circuit import Op
from tests.sample_circuits import OPERATIONS, random_circuit
from tests.sample_games import christmas_pennies


@pytest.mark.parametrize("seed", range(40))
def test_exact_and_batch_evaluation_agree_with_plain_python(seed):
    circuit, function = random_circuit(seed, linear=False)
    draw = random.Random(seed)
    points = [[Fraction(draw.randint(0, 7), 7) for _ in circuit.inputs] for _ in range(5)]
    expected = list(map(function, points))
    assert [circuitc.evaluate(circuit, point) for point in points] == expected
    assert np.allclose(circuitc.evaluate_many(circuit, points), np.array(expected, float))


@pytest.mark.parametrize("name", OPERATIONS)
def test_a_layer_makes_the_gates_that_single_calls_would(name):
    draw, builder = np.random.default_rng(0), Builder()
    wires = np.concatenate([builder.constants([0, 1, 2, 3]), builder.inputs(list("abcdef"))])
    make = getattr(builder, name)
    left, right = draw.choice(wires, (2, 300))
    layer = make(left, right)
    assert layer.tolist() == list(map(make, left.tolist(), right.tolist())) == make(left, right).tolist()
    values = dict(zip(wires.tolist(), [0, 1, 2, 3, 5, 7, 11, 13, 17, 19]))
    expected = [OPERATIONS[name](values[a], values[b]) for a, b in zip(left.tolist(), right.tolist())]
    assert circuitc.evaluate(builder.finish(layer), [5, 7, 11, 13, 17, 19]) == expected


def test_constants_fold_equal_gates_are_shared_and_dead_ones_go():
    builder = Builder()
    x, y = builder.inputs(["x", "y"]).tolist()
    assert builder.mul(builder.constant(2), builder.constant(mpq(1, 2))) == ONE_WIRE
    assert builder.add(x, ZERO_WIRE) == builder.mul(ONE_WIRE, x) == builder.max(x, x) == x
    assert builder.sub(x, x) == builder.mul(x, ZERO_WIRE) == ZERO_WIRE
    assert builder.add(x, y) == builder.add(y, x)
    assert builder.sub(x, y) != builder.sub(y, x)
    assert builder.finish([builder.add(x, y)]).gates == 1


def test_sums_are_balanced():
    builder = Builder()
    inputs = builder.inputs([f"x{i}" for i in range(100)])
    circuit = builder.finish(builder.sums(inputs, [2 * (i % 3 > 0) for i in range(100)], 3))
    assert circuitc.evaluate(circuit, range(100)) == [1683, 0, 4950 - 1683]
    assert circuitc.analyse(circuit).depth == 7


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (lambda b, x, y, eps: b.mul(b.mul(eps, eps), x), (True, True, 1, 2)),
        (lambda b, x, y, eps: b.max(x, y), (True, False, 1, 1)),
        (lambda b, x, y, eps: b.mul(x, b.sub(ONE_WIRE, y)), (False, True, 2, 2)),
        (lambda b, x, y, eps: b.mul(b.mul(x, y), x), (False, False, 3, 2)),
    ],
)
def test_analysis(formula, expected):
    builder = Builder()
    output = formula(builder, *builder.inputs(["x", "y"]).tolist(), builder.parameter("eps"))
    found = circuitc.analyse(builder.finish([output]))
    assert (found.piecewise_linear, found.multilinear, found.degree, found.depth) == expected


def test_repeated_squaring_is_refused():
    builder = Builder()
    wire = int(builder.inputs(["x"])[0])
    for _ in range(10_000):
        wire = builder.mul(wire, wire)
    with pytest.raises(circuitc.LimitError, match="digits"):
        circuitc.evaluate(builder.finish([wire]), [Fraction(1, 3)])


def test_every_gate_knows_its_step_and_inputs_have_the_games_names():
    circuit = circuitc.compile(christmas_pennies(), encoding="sorting", stage="pure")
    steps = {circuit.made_by(wire).name for wire in np.flatnonzero(circuit.op <= Op.MIN)}
    assert steps >= {"utility", "values", "regrets", "masses", "sort", "unsort", "flow", "lowering", "clip"}
    assert "" not in steps
    assert circuit.inputs[:2] == ("Hider.hide.Heads", "Hider.hide.Tails")


def test_a_gate_that_reads_ahead_is_invalid():
    circuit, _ = random_circuit(0)
    with pytest.raises(circuitc.InputError, match="does not precede"):
        replace(circuit, right=as_wires(range(len(circuit.op)))).validate()


def test_evaluation_says_what_is_missing():
    circuit = circuitc.compile(christmas_pennies())
    with pytest.raises(circuitc.InputError, match="lower"):
        circuitc.evaluate(circuit, [0] * 10, eps=Fraction(1, 10))
    with pytest.raises(circuitc.InputError, match="eps"):
        circuitc.evaluate(circuitc.lower(circuit), [0] * 10)
    with pytest.raises(circuitc.InputError, match="102 inputs, not 10"):
        circuitc.evaluate(circuitc.lower(circuit), [0] * 10, eps=Fraction(1, 10))
