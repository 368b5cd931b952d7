"""A user's program or a stored circuit → its circuit. The way back names the fixed point's values."""

from collections.abc import Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from circuitc.algebra.rationals import fraction
from circuitc.certificates.fixed_point import FixedPoint
from circuitc.circuits.circuit import Circuit
from circuitc.circuits.program import Program
from circuitc.reductions.chain import Reduced, Reduction


@dataclass(frozen=True)
class FromProgram(Reduction[Program | Circuit, Circuit]):
    name = "circuit"

    def accepts(self, source: object) -> bool:
        return isinstance(source, Program | Circuit)

    def apply(self, source: Program | Circuit) -> Reduced[Circuit]:
        circuit = source.circuit if isinstance(source, Program) else source

        def invert(point: Sequence[mpq]) -> FixedPoint:
            state = point[len(circuit.parameters) :]
            values = source.in_own_units(state) if isinstance(source, Program) else state
            eps = fraction(point[0]) if circuit.parameters else None
            return FixedPoint(circuit.inputs, tuple(map(fraction, values)), eps)

        return Reduced(circuit, invert)
