"""Circuits with one gate changed, and judges of a verdict on them that share no code with the checker."""

import random
from dataclasses import replace
from fractions import Fraction

from gmpy2 import mpq

import circuitc
from circuitc.certificates.numeric import NumericCertificate
from circuitc.circuits.circuit import Op
from circuitc.circuits.evaluation import check_fixed_point
from circuitc.games.concepts import PROPER
from circuitc.games.sequence_form import sequence_form
from circuitc.reductions.encoding import split_by_player

EPS = Fraction(1, 10)
OPPOSITE = {Op.ADD: Op.SUB, Op.SUB: Op.ADD, Op.MUL: Op.ADD, Op.MAX: Op.MIN, Op.MIN: Op.MAX}


def with_opposite(circuit, wire):
    op = circuit.op.copy()
    op[wire] = OPPOSITE[op[wire]]
    return replace(circuit, op=op)


def mutants(circuit, count, seed=0):
    """Each has one gate that does the opposite, reads another wire, or holds another constant."""
    draw = random.Random(seed)
    gates = [wire for wire in range(circuit.first_gate, len(circuit.op)) if circuit.op[wire] != Op.CLF]
    for wire in draw.sample(gates, min(count, len(gates))):
        if circuit.op[wire] == Op.CONST:
            constants = list(circuit.constants)
            constants[circuit.left[wire]] += mpq(draw.choice([-1, 1]), 3)
            yield replace(circuit, constants=tuple(constants))
        elif circuit.op[wire] == Op.SPLIT or draw.random() < 0.3:
            left = circuit.left.copy()
            left[wire] = draw.choice([other for other in range(wire) if other != left[wire]])
            yield replace(circuit, left=left)
        else:
            yield with_opposite(circuit, wire)


def is_equilibrium(game, state, eps=EPS, concept=PROPER):
    """By the checker of certificates."""
    form = sequence_form(game)
    try:
        NumericCertificate(eps, Fraction(0), split_by_player(form, state, Fraction(1))).check(form, concept)
    except circuitc.NotVerifiedError:
        return False
    return True


def confirm_counterexample(game, circuit, result, concept=PROPER):
    """The reported point is a fixed point of the lowered circuit, and no equilibrium."""
    eps, *state = [*result.counterexample.values(), *result.auxiliary.values()]
    check_fixed_point(circuitc.lower(circuit), [mpq(eps), *map(mpq, state)])
    assert not is_equilibrium(game, state, eps, concept)
