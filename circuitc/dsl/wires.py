"""The values of a `circuit`: wires, whose arithmetic makes gates that remember their place in the source."""

import math
from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Literal

from gmpy2 import mpq

from circuitc.circuits.builder import Builder, Gate, as_wires
from circuitc.circuits.circuit import Step, Wires
from circuitc.dsl.budget import spend
from circuitc.dsl.multilinear import Multilinear
from circuitc.dsl.values import Formula, Value, as_number, exact
from circuitc.errors import InputError, Position

UNBOUNDED = 2**4096
"""Repeated squaring would make bounds explode. One that reaches this stays here, and means nothing."""

_STEPS_PER_GATE = 10


@dataclass(frozen=True, eq=False)
class Wire(Formula):
    builder: Builder
    index: int
    magnitude: int
    """A bound, of at least 1, on the absolute value."""
    varies: bool = True
    found: bool = False
    """Whether it depends on what a CLF gate finds."""

    def plus(self, other: Value, at: Position) -> Value:
        if isinstance(other, Multilinear):
            return other.plus(self, at)
        return self._gate(self.builder.add, other, self.magnitude + magnitude(other), at)

    def minus(self, other: Value, at: Position) -> Value:
        if isinstance(other, Multilinear):
            return super().minus(other, at)
        return self._gate(self.builder.sub, other, self.magnitude + magnitude(other), at)

    def times(self, other: Value, at: Position) -> Value:
        if isinstance(other, Multilinear):
            return other.times(self, at)
        return self._gate(self.builder.mul, other, self.magnitude * magnitude(other), at)

    def extreme(self, which: Literal["max", "min"], other: Value, at: Position) -> Value:
        if isinstance(other, Multilinear):
            return other.extreme(which, self, at)
        return self._gate(getattr(self.builder, which), other, max(self.magnitude, magnitude(other)), at)

    def _gate(self, gate: Gate, other: Value, bound: int, at: Position) -> Value:
        spend(_STEPS_PER_GATE, at)
        with credited(self.builder, at):
            index = gate(self.index, wire_of(self.builder, other, at))
        if (constant := self.builder.constant_at(index)) is not None:
            return exact(constant, at)
        operands = [self, other] if isinstance(other, Wire) else [self]
        varies, found = any(wire.varies for wire in operands), any(wire.found for wire in operands)
        return Wire(self.builder, index, min(bound, UNBOUNDED), varies, found)


def magnitude(value: Value) -> int:
    return value.magnitude if isinstance(value, Wire) else max(1, math.ceil(abs(mpq(value))))


def credited(builder: Builder, at: Position) -> AbstractContextManager[None]:
    return builder.step(Step(f"line {at.line}", at))


def wire_of(builder: Builder, value: Value, at: Position) -> int:
    if isinstance(value, Multilinear):
        hint = "after its block, the name of an unknown stands for the value found"
        raise InputError("this was computed from an unknown while its gate was still open", at, hint)
    return value.index if isinstance(value, Wire) else builder.constant(as_number(value, at))


def wires_of(builder: Builder, values: Iterable[Value], at: Position) -> Wires:
    return as_wires([wire_of(builder, value, at) for value in values])
