"""From the conditions in `claim` blocks to a pure circuit, and formulas over the signs of its outputs."""

from collections.abc import Sequence

from circuitc.circuits import program
from circuitc.circuits.builder import Builder
from circuitc.dsl.constraints import Stated
from circuitc.dsl.operators import subtract
from circuitc.dsl.values import Comparison, Condition
from circuitc.dsl.wires import Wire, wire_of
from circuitc.errors import InputError


def claim(builder: Builder, stated: Sequence[Stated]) -> program.Claim:
    outputs: dict[int, int] = {}

    def compare(condition: Comparison) -> program.Comparison:
        left, right, at = condition.left, condition.right, condition.at
        gap = subtract(right, left, at) if ">" in condition.relation else subtract(left, right, at)
        if isinstance(gap, Wire) and gap.found:
            hint = "keep that result in the state, with `state y in …` and `next y = …`, and speak of y"
            raise InputError("a claim cannot read what a `find` gate chooses", at, hint)
        output = outputs.setdefault(wire_of(builder, gap, at), len(outputs))
        if condition.relation == "==":
            return program.Comparison(output, "==")
        return program.Comparison(output, "<=" if "=" in condition.relation else "<")

    def formula(condition: Condition | bool) -> program.Formula:
        if isinstance(condition, bool):
            return program.Connective("all" if condition else "any", ())
        if isinstance(condition, Comparison):
            return compare(condition)
        parts = tuple([formula(part) for part in condition.parts])
        match condition.connective:
            case "and":
                return program.Connective("all", parts)
            case "or":
                return program.Connective("any", parts)
            case "not":
                return program.Connective("none", parts)
        return program.Connective("any", (program.Connective("none", parts[:1]), parts[1]))

    assertions = tuple(program.Assertion(formula(line.condition), line.text, line.at) for line in stated)
    return program.Claim(builder.finish(list(outputs)), assertions)
