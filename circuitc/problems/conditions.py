"""That a point is a fixed point of a circuit with CLF gates, as a formula over the reals."""

from dataclasses import dataclass

from gmpy2 import mpq

from circuitc.circuits.circuit import Circuit, Op


@dataclass(frozen=True)
class FixedPointConditions:
    circuit: Circuit
    eps: mpq | None
    """The value of the circuit's parameter, if it has one."""

    @property
    def unknowns(self) -> list[int]:
        """The wires that a solution gives values to: the inputs, the splits, the other CLF gates' results."""
        circuit = self.circuit
        return [wire for op in (Op.INPUT, Op.SPLIT, Op.CLF) for wire in circuit.wires_of(op).tolist()]
