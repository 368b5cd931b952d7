"""Compiles the statements of a `circuit`: its state, its gates, the next state, and the claim."""

from collections import Counter
from collections.abc import Sequence

from lark import Token

from circuitc.circuits.builder import Builder, as_wires
from circuitc.circuits.circuit import EPSILON
from circuitc.circuits.program import Program
from circuitc.dsl.claims import claim
from circuitc.dsl.constraints import (
    Constrained,
    Coordinate,
    Declaration,
    Row,
    Stated,
    linear_part,
    rows,
    spread,
)
from circuitc.dsl.gates import Box, clf_gate, linear_program, stretched
from circuitc.dsl.machine import BACKTRACK
from circuitc.dsl.operators import add, connect, divide, fold, multiply, order, subtract
from circuitc.dsl.syntax import Syntax
from circuitc.dsl.values import Value, flatten
from circuitc.dsl.wires import Wire, wire_of
from circuitc.errors import InputError, Position, Source


class FixedPoints(Constrained):
    kind = "circuit"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._builder = Builder()
        self._inputs: list[Coordinate] = []
        self._numbers: dict[Wire, int] = {}
        self._outputs: dict[int, int] = {}
        self._uses: Counter[str] = Counter()
        self._gates = 0
        self._eps: Wire | None = None
        self._claimed: list[Stated] = []
        self._premises: list[Stated] = []

    def run(self, title: str, heading: Syntax) -> Program:
        self.emit(heading, lambda: BACKTRACK)
        self.machine.run()
        if not self._inputs:
            raise InputError("this circuit has no state", self.at(heading), "write `state x in [0, 1]`")
        for number, entry in enumerate(self._inputs):
            if number not in self._outputs:
                raise InputError(
                    f"{entry.name} has no next value", entry.at, f"write `next {entry.name} = …`"
                )
        claimed = claim(self._builder, self._claimed + self._premises) if self._claimed else None
        circuit = self._builder.finish([wire for _, wire in sorted(self._outputs.items())])
        return Program(title, circuit, tuple(_boxes(self._inputs)), claimed, self.source)

    def parameter_statement(self, node: Syntax, name: Token) -> None:
        if name not in (EPSILON, "ε"):
            hint = f"give others a value in the heading, as in `circuit name({name} = 1)`"
            raise InputError(f"only {EPSILON} can be left symbolic", self.at(name), hint)
        slot = self.declare(name)

        def declare() -> None:
            self._eps = self._eps or Wire(self._builder, self._builder.parameter(EPSILON), 1, varies=False)
            self.machine.assign(slot, self._eps)

        self.emit(node, declare)

    def _fresh(self, name: str) -> str:
        """A statement in a loop or a rule declares its names again and again."""
        self._uses[name] += 1
        return name if self._uses[name] == 1 else f"{name}#{self._uses[name]}"

    def _new_inputs(self, coordinates: Sequence[Coordinate]) -> tuple[list[int], list[Value]]:
        """Inputs in the unit cube, and their values in the user's own units."""
        wires, values = self._builder.inputs([entry.name for entry in coordinates]).tolist(), []
        for wire, entry, (low, high) in zip(wires, coordinates, _boxes(coordinates)):
            values.append(stretched(Wire(self._builder, wire, 1), low, high - low, entry.at))
            self._numbers[values[-1]] = len(self._inputs)
            self._inputs.append(entry)
        return wires, values

    def state_statement(self, node: Syntax, unknowns: Syntax) -> None:
        declaration = Declaration(self, unknowns)
        self.emit(node, lambda: declaration.bind(self._new_inputs(declaration.measure(self._fresh))[1]))

    def next_statement(self, node: Syntax, target: Syntax, expression: Syntax) -> None:
        variables, image, at = self._indexed(target), self.expression(expression), self.at(target)

        def update() -> None:
            shape = variables()
            for variable, value in zip(flatten(shape, at), spread(image(), shape, self.at(expression))):
                number = self._numbers.get(variable)
                if number is None:
                    raise InputError("this is not a state variable", at, "declare it with `state`")
                if number in self._outputs:
                    raise InputError(f"{self._inputs[number].name} has a next value already", at)
                [(low, high)] = _boxes([self._inputs[number]])
                scaled = divide(subtract(value, low, at), high - low, at)
                self._outputs[number] = wire_of(self._builder, scaled, at)

        self.emit(node, update)

    def _open_gate(self, declaration: Declaration, is_state: bool) -> None:
        self._gates += 1
        declaration.open(self._gates, self._fresh if is_state else str)

    def find_statement(self, node: Syntax, unknowns: Syntax, block: Syntax) -> None:
        declaration, at = Declaration(self, unknowns), self.at(node)

        def finish(stated: list[Stated]) -> None:
            system = rows(stated, self._gates, conditional=True)
            declaration.bind(clf_gate(self._builder, _boxes(declaration.coordinates), system, at))

        self.emit(node, lambda: self._open_gate(declaration, is_state=False))
        self.constraints(node, block, finish)

    def optimize_statement(
        self, node: Syntax, sense: Syntax, objective: Syntax, unknowns: Syntax, block: Syntax | None
    ) -> None:
        declaration, at = Declaration(self, unknowns), self.at(objective)
        goal, sign = self.expression(objective), 1 if sense.children[0] == "maximize" else -1

        def finish(stated: list[Stated]) -> None:
            if type(value := multiply(sign, goal(), at)) is tuple:
                raise InputError("the objective is a list", at, "add it up, with sum(…) or a dot product")
            gains, system = linear_part(value, self._gates, at), rows(stated, self._gates)
            first, boxes = len(self._inputs), _boxes(declaration.coordinates)
            wires, values = self._new_inputs(declaration.coordinates)
            images = linear_program(self._builder, as_wires(wires), boxes, gains, system, self.at(node))
            self._outputs.update(enumerate(images.tolist(), first))
            self._claim_feasibility(system, values, self.at(node))
            declaration.bind(values)

        self.emit(node, lambda: self._open_gate(declaration, is_state=True))
        self.constraints(node, block, finish)

    def _claim_feasibility(self, system: Sequence[Row], values: Sequence[Value], at: Position) -> None:
        """An infeasible program still comes to rest, outside its constraints. So a claim covers those too."""
        held = []
        for row in system:
            if not (isinstance(row.bound, Wire) and row.bound.found):
                terms = [multiply(a, values[column], at) for column, a in row.coefficients.items()]
                held.append(order("<=", fold(add, terms, 0, at), row.bound, at))
        if held:
            text = f"the linear program on line {at.line} meets its constraints"
            self._premises.append(Stated(connect("and", held, at), text, at))

    def claim_statement(self, node: Syntax, block: Syntax) -> None:
        self.constraints(node, block, self._claimed.extend)


def _boxes(coordinates: Sequence[Coordinate]) -> list[Box]:
    boxes = []
    for entry in coordinates:
        if not entry.box:
            raise InputError(f"{entry.name} has no bounds", entry.at, "add them, as in `x in [0, 1]`")
        if entry.box[0] == entry.box[1]:
            raise InputError(
                f"the bounds of {entry.name} are equal", entry.at, "define a constant with `let`"
            )
        boxes.append(entry.box)
    return boxes
