"""A user's own fixed-point proof: a circuit over bounded variables, and a claim about its fixed points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from gmpy2 import mpq

from circuitc.circuits.circuit import Circuit
from circuitc.errors import Position, Source


@dataclass(frozen=True)
class Comparison:
    """That the output number `output` of the claim's circuit is `< 0`, `<= 0` or `== 0`."""

    output: int
    relation: Literal["<", "<=", "=="]


@dataclass(frozen=True)
class Connective:
    """That all of the parts hold, any of them, or none."""

    kind: Literal["all", "any", "none"]
    parts: tuple[Formula, ...]


Formula = Comparison | Connective


@dataclass(frozen=True)
class Assertion:
    formula: Formula
    text: str
    """The assertion as the user wrote it, with the values of any loop variables."""
    position: Position


@dataclass(frozen=True)
class Claim:
    """What every fixed point should satisfy. `circuit` is pure, and reads the program's own points."""

    circuit: Circuit
    assertions: tuple[Assertion, ...]


@dataclass(frozen=True)
class Program:
    """`circuit` works on the unit cube: an input or output `t` stands for `low + t * (high - low)`."""

    title: str
    circuit: Circuit
    bounds: tuple[tuple[mpq, mpq], ...]
    claim: Claim | None = None
    source: Source | None = field(default=None, compare=False, repr=False)

    def in_own_units(self, state: Sequence[mpq]) -> list[mpq]:
        return [low + value * (high - low) for value, (low, high) in zip(state, self.bounds)]


def holds(formula: Formula, outputs: Sequence[mpq]) -> bool:
    """The truth of a formula, given the outputs of the claim's circuit."""
    if isinstance(formula, Comparison):
        value = outputs[formula.output]
        return {"<": value < 0, "<=": value <= 0, "==": not value}[formula.relation]
    truths = [holds(part, outputs) for part in formula.parts]
    return {"all": all(truths), "any": any(truths), "none": not any(truths)}[formula.kind]
