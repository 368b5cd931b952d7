"""Random circuits, each with a plain Python function that computes the same."""

import operator
import random
from fractions import Fraction

from gmpy2 import mpq

from circuitc.circuits.builder import Builder, as_wires

OPERATIONS = {"add": operator.add, "sub": operator.sub, "mul": operator.mul, "max": max, "min": min}


def random_circuit(seed, inputs=3, gates=15, linear=True):
    """A map of the unit cube into itself."""
    draw, builder = random.Random(seed), Builder()
    constants = [Fraction(0), Fraction(1), Fraction(-2), Fraction(1, 2), Fraction(3)]
    wires = [*builder.constants(map(mpq, constants)), *builder.inputs([f"x{i}" for i in range(inputs)])]
    program = []
    for _ in range(gates):
        name = draw.choice(list(OPERATIONS))
        left = draw.randrange(len(constants) if linear and name == "mul" else len(wires))
        right = draw.randrange(len(constants), len(wires))
        program.append((name, left, right))
        wires.append(getattr(builder, name)(wires[left], wires[right]))

    def function(point):
        values = [*constants, *point]
        for name, left, right in program:
            values.append(OPERATIONS[name](values[left], values[right]))
        return [max(0, min(value, 1)) for value in values[-inputs:]]

    return builder.finish(builder.clip(as_wires(wires[-inputs:]))), function
