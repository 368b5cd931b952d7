"""A family of circuits → an instance of FIXP_a, whose ε is made by repeated squaring (Zhang et al.).

Their lemma: for a circuit of `d` inputs, every fixed point at `ε = δ^(2^K)` lies within δ of a limit of
fixed points as ε → 0, once `K` is `O(d³ · gates)`. The constant is not stated, and the count is far too
large to write down. So `K` is the caller's choice, and a smaller one carries no guarantee.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from gmpy2 import mpq

from circuitc.algebra.rationals import digits
from circuitc.circuits.builder import Builder, as_wires
from circuitc.circuits.circuit import EPSILON, Circuit, Op
from circuitc.circuits.evaluation import require_point
from circuitc.circuits.pruning import prune
from circuitc.errors import InputError
from circuitc.limits import require
from circuitc.reductions.chain import Reduced, Reduction


@dataclass(frozen=True)
class SquareEpsilon(Reduction[Circuit, Circuit]):
    """`ε = (δ/2)^(2^K)`. The other half of δ is the accuracy that the instance asks for."""

    name = "squaring"

    delta: mpq
    squarings: int

    def accepts(self, source: object) -> bool:
        return isinstance(source, Circuit)

    def apply(self, source: Circuit) -> Reduced[Circuit]:
        if source.parameters != (EPSILON,):
            raise InputError(f"squaring needs a circuit whose one parameter is {EPSILON}")
        if not 0 < self.delta <= 1 or self.squarings < 0:
            raise InputError("δ must lie in (0, 1], and the number of squarings cannot be negative")
        require("gates", source.gates + self.squarings, "this circuit")
        base = self.delta / 2
        instance = _with_constant(self._squared(source), base)

        def invert(point: Sequence[mpq]) -> list[mpq]:
            require_point(instance, len(point))
            eps = base
            for _ in range(self.squarings):
                require("digits", 2 * digits(eps), "writing ε out")
                eps *= eps
            return [eps, *point]

        return Reduced(instance, invert)

    def _squared(self, source: Circuit) -> Circuit:
        """The base stays a parameter for now, or the builder would fold the squarings into one numeral."""
        builder = Builder()
        eps, inputs = builder.parameter("base"), builder.inputs(source.inputs)
        with builder.step("squaring"):
            for _ in range(self.squarings):
                eps = builder.mul(eps, eps)
        copies = builder.graft(source, as_wires(range(source.first_gate)), as_wires([eps, *inputs]))
        return builder.finish(copies[source.outputs])


def squarings_for_guarantee(family: Circuit) -> int:
    """`d³ · gates`: the lemma's count, with its unknown constant taken as 1."""
    return len(family.inputs) ** 3 * family.gates


def _with_constant(circuit: Circuit, value: mpq) -> Circuit:
    """The circuit with a `const` gate in the place of its one parameter."""
    op, left = circuit.op.copy(), circuit.left.copy()
    op[0], left[0] = Op.CONST, len(circuit.constants)
    return prune(replace(circuit, parameters=(), op=op, left=left, constants=(*circuit.constants, value)))
