"""What polytope games and circuits share: unknowns in boxes, and blocks of constraints on them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

from gmpy2 import mpq

from circuitc.algebra.rationals import abbreviate
from circuitc.dsl.expressions import Thunk
from circuitc.dsl.multilinear import Multilinear, Unknown, terms_of
from circuitc.dsl.operators import extreme, subtract
from circuitc.dsl.statements import Statements
from circuitc.dsl.syntax import Syntax
from circuitc.dsl.values import Comparison, Condition, Value, as_number, clip, flatten, label, mismatch
from circuitc.errors import InputError, Position, Source

_OPPOSITE = {"<=": ">", ">=": "<", "<": ">=", ">": "<="}


@dataclass(frozen=True)
class Coordinate:
    """One entry of a declared scalar, vector or matrix."""

    name: str
    box: tuple[mpq, mpq] | None
    at: Position


@dataclass(frozen=True)
class Stated:
    """A line of a block, as it was evaluated."""

    condition: Condition | bool
    text: str
    at: Position


@dataclass(frozen=True)
class Row:
    """`Σ coefficients[column] · x[column] ≤ bound`, enforced where `guard` is positive."""

    coefficients: dict[int, Value]
    bound: Value
    guard: Value
    at: Position


class Declaration:
    """The compiled form of `x[n], y in [0, 1]`. A box serves each name since the box before it."""

    def __init__(self, compiler: Statements, node: Syntax) -> None:
        self._machine = compiler.machine
        self._entries = []
        box = size = None
        for entry in reversed(node.children):
            target, domain = entry.children
            if domain and domain.data == "power":  # [low, high]^n
                box, size = domain.children
            elif domain:
                box, size = domain, None
            shape = compiler.family([*target.children[1:], *filter(None, [size])], compiler.at(target))
            self._entries.append(
                (target.children[0], shape, box and compiler.expression(box), compiler.at(target))
            )
        self._entries.reverse()
        self._slots = [compiler.declare(name) for name, *_ in self._entries]
        self._shapes: list[Value] = []
        self.coordinates: list[Coordinate] = []

    def measure(self, rename: Callable[[str], str]) -> list[Coordinate]:
        """Evaluate the sizes and the boxes, which may differ each time that the statement runs."""
        self._shapes, self.coordinates = [], []
        for name, fill, box, at in self._entries:
            self._shapes.append(shape := fill(lambda path: "".join(f"[{index}]" for index in path)))
            stem, suffixes = rename(str(name)), flatten(shape, at)
            boxes = _boxes(box(), shape, at) if box else [None] * len(suffixes)
            self.coordinates += [Coordinate(stem + suffix, own, at) for suffix, own in zip(suffixes, boxes)]
        return self.coordinates

    def bind(self, values: Sequence[Value]) -> None:
        """Let the names stand for these values, one for each coordinate."""
        remaining = iter(values)

        def filled(shape: Value) -> Value:
            return tuple([filled(part) for part in shape]) if type(shape) is tuple else next(remaining)

        for slot, shape in zip(self._slots, self._shapes):
            self._machine.assign(slot, filled(shape))

    def open(self, group: int, rename: Callable[[str], str] = str) -> None:
        """Let the names stand for unknowns."""
        unknowns = (Unknown(group, column, entry.name) for column, entry in enumerate(self.measure(rename)))
        self.bind([Multilinear({(unknown,): 1}) for unknown in unknowns])


def spread(value: Value, shape: Value, at: Position) -> list[Value]:
    """A value for each entry of `shape`, in order. One value serves a whole list."""
    if type(value) is not tuple:
        return [value] * len(flatten(shape, at))
    if type(shape) is not tuple or len(shape) != len(value):
        raise mismatch(f"a list of {len(shape)}" if type(shape) is tuple else "a number", value, at)
    return [entry for item, part in zip(value, shape) for entry in spread(item, part, at)]


def _boxes(box: Value, shape: Value, at: Position) -> list[tuple[mpq, mpq]]:
    if type(box) is not tuple or len(box) != 2:
        raise mismatch("bounds", box, at, "write them as [low, high]")
    lows, highs = ([mpq(as_number(end, at)) for end in spread(side, shape, at)] for side in box)
    for low, high in zip(lows, highs):
        if low > high:
            raise InputError(f"the lower bound {abbreviate(low)} is above the upper, {abbreviate(high)}", at)
    return list(zip(lows, highs))


class Constrained(Statements):
    """Adds blocks in which a condition may stand alone on its line."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._stated: list[Stated] | None = None

    def constraints(self, node: Syntax, block: Syntax | None, finish: Callable[[list[Stated]], None]) -> None:
        """Run the block, and hand what it states to `finish`."""

        def begin() -> None:
            self.require_outside_block()
            self._stated = []

        def end() -> None:
            stated, self._stated = self._stated, None
            finish(stated or [])

        self.emit(node, begin)
        if block:
            self.body(block)
        self.emit(node, end)

    def require_outside_block(self) -> None:
        if self._stated is not None:
            raise InputError("this cannot stand among constraints", hint="move it out of the block")

    def constraint(self, node: Syntax, condition: Thunk) -> None:
        at, slots, loops = self.at(node), self.machine.slots, list(self.loop_variables)
        written = " ".join(self.source.text[node.meta.start_pos : node.meta.end_pos].split())

        def state() -> None:
            if self._stated is None:
                raise self.idle(at)
            value = condition()
            if not isinstance(value, Condition | bool):
                hint = "write a comparison; to go on from the line above, end that line with the operator"
                raise mismatch("a condition", value, at, hint)
            known = [(name, slots[slot]) for name, slot in loops if type(slots[slot]) in (int, mpq, str)]
            cases = ", ".join(f"{name} = {clip(label(case, at))}" for name, case in known)
            self._stated.append(Stated(value, f"{written}, for {cases}" if cases else written, at))

        self.emit(node, state)


def rows(stated: Sequence[Stated], group: int, *, conditional: bool = False) -> list[Row]:
    """The constraints on a group's unknowns as inequalities, with constant coefficients."""
    found = []
    for line in stated:
        for excess, guard, at in _inequalities(line.condition, None, conditional, line.at):
            if isinstance(excess, Multilinear) and excess.varies_at:
                hint = "a coefficient may hold constants and parameters only; the bound may hold anything"
                raise InputError("the matrix of this gate depends on an input", excess.varies_at, hint)
            bound = subtract(0, terms_of(excess).get((), 0), at)
            found.append(Row(linear_part(excess, group, at), bound, 1 if guard is None else guard, at))
    return found


def linear_part(value: Value, group: int, at: Position) -> dict[int, Value]:
    """The coefficient of each of the group's unknowns. No others may appear."""
    terms = terms_of(value)
    for stranger in (unknown for monomial in terms for unknown in monomial if unknown.group != group):
        hint = "constraints hold only the unknowns that their own statement declares"
        raise InputError(f"{stranger.name} is not an unknown of this statement", at, hint)
    return {monomial[0].column: coefficient for monomial, coefficient in terms.items() if monomial}


def _inequalities(
    condition: Condition | bool, guard: Value, conditional: bool, at: Position
) -> Iterator[tuple[Value, Value, Position]]:
    """Each `excess ≤ 0` that the condition asks for, with its guard if it has one."""
    if isinstance(condition, bool):
        if not condition:
            yield 1, guard, at
    elif isinstance(condition, Comparison):
        left, relation, right, at = condition.left, condition.relation, condition.right, condition.at
        if relation in ("<", ">"):
            raise InputError("a constraint cannot be strict", at, f"write {relation}=")
        if relation != ">=":
            yield subtract(left, right, at), guard, at
        if relation != "<=":
            yield subtract(right, left, at), guard, at
    elif condition.connective == "and":
        for part in condition.parts:
            yield from _inequalities(part, guard, conditional, at)
    elif condition.connective != "or" and conditional:
        positive = _positive_where(condition.parts[0])
        both = positive if guard is None else extreme("min", guard, positive, at)
        conclusion = condition.parts[1] if condition.connective == "=>" else False
        yield from _inequalities(conclusion, both, conditional, at)
    else:
        forms = "<=, >=, == and `h > 0 => …`" if conditional else "<=, >= and =="
        raise InputError("this constraint is not linear", condition.at, f"use only {forms}")


def _positive_where(premise: Condition) -> Value:
    """A quantity that is positive exactly where the premise holds, which takes an open set."""
    at = premise.at
    if isinstance(premise, Comparison):
        if premise.relation in ("<", ">"):
            gap = subtract(premise.left, premise.right, at)
            if isinstance(gap, Multilinear):
                hint = "it may read the state, and the results of earlier gates"
                raise InputError("a premise cannot depend on what its gate finds", at, hint)
            return gap if premise.relation == ">" else subtract(0, gap, at)
    elif premise.connective in ("and", "or"):
        parts = [_positive_where(part) for part in premise.parts]
        is_all = premise.connective == "and"
        return reduce(lambda a, b: extreme("min" if is_all else "max", a, b, at), parts)
    elif premise.connective == "not" and isinstance(inner := premise.parts[0], Comparison):
        relations = ["<", ">"] if inner.relation == "==" else [_OPPOSITE[inner.relation]]
        parts = [_positive_where(Comparison(inner.left, relation, inner.right, at)) for relation in relations]
        return reduce(lambda a, b: extreme("max", a, b, at), parts)
    hint = "write it with < or >: a gate cannot act on a tie, or it would not be continuous"
    raise InputError("a premise must be a strict inequality", at, hint)
