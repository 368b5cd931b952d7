"""The reader of a circuit's text form. Each rule wires its gate as it is parsed, so no tree is kept."""

import json
from typing import Any

from gmpy2 import mpq
from lark import Lark, Token, Transformer, UnexpectedInput, UnexpectedToken, v_args

from circuitc.algebra.rationals import parse_rational
from circuitc.circuits.analysis import require_constant_matrices
from circuitc.circuits.builder import as_wires
from circuitc.circuits.circuit import Circuit, Op, Step, System
from circuitc.errors import InputError, Position, Source
from circuitc.formats.documents import VERSION
from circuitc.formats.wiring import Wiring
from circuitc.resources import shipped

Unknown = tuple[Token, Token | None]
Row = tuple[Token, list[tuple[Token, Token]], Token]


def parse(source: Source) -> Circuit:
    grammar = (shipped("grammars") / "circuit.lark").read_text("utf-8")
    parser = Lark(grammar, parser="lalr", transformer=_Rules(source))
    try:
        circuit: Any = parser.parse(source.text)
    except UnexpectedInput as error:
        raise _syntax_error(parser, error, source) from None
    assert isinstance(circuit, Circuit)
    require_constant_matrices(circuit)
    return circuit


def _syntax_error(parser: Lark, error: UnexpectedInput, source: Source) -> InputError:
    if not isinstance(error, UnexpectedToken):
        offset = error.pos_in_stream or 0
        return InputError(f"unexpected {source.text[offset]!r}", source.at(offset))
    patterns = {terminal.name: terminal.pattern for terminal in parser.terminals}
    wanted = sorted(
        repr(patterns[name].value) if patterns[name].type == "str" else f"a {name.lower()}"
        for name in error.expected & patterns.keys()
    )
    found, offset = repr(error.token[:40]), error.token.start_pos or 0
    if not error.token:
        found, offset = "the end of the file", len(source.text)
    return InputError(f"expected {' or '.join(wanted)}, found {found}", source.at(offset))


@v_args(inline=True)
class _Rules(Transformer[Token, Circuit]):
    def __init__(self, source: Source) -> None:
        super().__init__()
        self._source = source
        self._wiring = Wiring()
        self._wires: dict[str, int] = {}
        self._subjects: dict[int, Token] = {}
        self._outputs: list[int] = []

    def header(self, version: Token) -> None:
        if (number := self._number(version)) != mpq(VERSION):
            age = "newer than" if number > VERSION else "not"
            raise self._error(f"this version is {age} {VERSION}, which circuitc reads", version)

    def parameter(self, wire: Token, name: Token) -> None:
        self._define(wire, self._wiring.named(Op.PARAMETER, self._text(name)))

    def input(self, wire: Token, name: Token, subject: Token | None) -> None:
        self._define(wire, self._wiring.named(Op.INPUT, self._text(name)), subject)

    def step(self, name: Token) -> None:
        self._wiring.steps.append(Step(self._text(name), self._position(name)))

    def constant(self, wire: Token, value: Token) -> None:
        self._define(wire, self._wiring.constant(self._number(value)))

    def operation(self, name: Token) -> Op:
        return Op[name.upper()]

    def gate(self, wire: Token, op: Op, left: Token, right: Token, subject: Token | None) -> None:
        self._define(wire, self._wiring.wire(op, self._read(left), self._read(right)), subject)

    def _parts(self, *parts: object) -> tuple[object, ...]:
        return parts

    unknowns = unknown = row = terms = term = _parts

    def clf(self, radius: Token, unknowns: tuple[Unknown, ...], *rows: Row) -> None:
        if self._number(radius) <= 0:
            raise self._error("the radius must be positive", radius)
        columns = {name: column for column, (name, _) in enumerate(unknowns)}
        entries = []
        for row, (_, terms, _) in enumerate(rows):
            for coefficient, unknown in terms:
                if unknown not in columns:
                    raise self._error(f"{unknown} is not an unknown of this CLF gate", unknown)
                entries.append((row, columns[unknown], self._read(coefficient)))
        bounds = as_wires([self._read(bound) for _, _, bound in rows])
        conditions = as_wires([self._read(condition) for condition, _, _ in rows])
        row_of, column_of, coefficients = as_wires(entries).reshape(-1, 3).T.copy()
        systems = self._wiring.systems
        systems.append(
            System(len(unknowns), self._number(radius), row_of, column_of, coefficients, bounds, conditions)
        )
        for column, (name, subject) in enumerate(unknowns):
            self._define(name, self._wiring.wire(Op.CLF, len(systems) - 1, column), subject)

    def output(self, wire: Token) -> None:
        self._outputs.append(self._read(wire))

    def start(self, *_: None) -> Circuit:
        parameters, inputs = map(len, self._wiring.names.values())
        if len(self._outputs) != inputs:
            message = f"the circuit has {len(self._outputs)} outputs for {inputs} inputs"
            raise InputError(message, self._source.at(len(self._source.text.rstrip())))
        for subject in self._subjects.values():
            if not 0 <= self._read(subject) - parameters < inputs:
                raise self._error(f"{subject} is not an input", subject)
        subjects = {wire: self._read(subject) - parameters for wire, subject in self._subjects.items()}
        return self._wiring.finish(self._outputs, subjects)

    def _define(self, name: Token, wire: int, subject: Token | None = None) -> None:
        if self._wires.setdefault(name.value, wire) != wire:
            raise self._error(f"{name} is defined twice", name)
        if subject:
            self._subjects[wire] = subject

    def _read(self, name: Token) -> int:
        if name.value not in self._wires:
            raise self._error(f"{name} is not defined above", name)
        return self._wires[name.value]

    def _number(self, numeral: Token) -> mpq:
        return parse_rational(numeral.value, self._position(numeral))

    def _text(self, string: Token) -> str:
        try:
            return str(json.loads(string, strict=False))
        except json.JSONDecodeError:
            raise self._error("this string has an escape that JSON lacks", string) from None

    def _position(self, token: Token) -> Position:
        return Position(self._source, token.line or 1, token.column or 1)

    def _error(self, message: str, token: Token) -> InputError:
        return InputError(message, self._position(token))
