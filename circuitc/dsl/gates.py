"""The gates that choose: CLF gates and linear programs, from rows in the user's own units."""

from collections.abc import Sequence

from gmpy2 import mpq

from circuitc.algebra.rationals import ZERO
from circuitc.circuits.builder import Builder, as_wires
from circuitc.circuits.circuit import System, Wires
from circuitc.circuits.linear_program import ascend
from circuitc.dsl.constraints import Row
from circuitc.dsl.operators import add, multiply, subtract
from circuitc.dsl.values import Formula, Value
from circuitc.dsl.wires import UNBOUNDED, Wire, credited, magnitude, wires_of
from circuitc.errors import InputError, Position
from circuitc.limits import require

Box = tuple[mpq, mpq]


def stretched(wire: Wire, origin: mpq, scale: mpq, at: Position) -> Value:
    return add(multiply(wire, scale, at), origin, at)


def _substituted(row: Row, origins: Sequence[mpq], scales: Sequence[mpq]) -> Row:
    """The row in the variables `t`, where `x = origin + scale · t`."""
    bound, coefficients = row.bound, {}
    for column, coefficient in sorted(row.coefficients.items()):
        bound = subtract(bound, multiply(coefficient, origins[column], row.at), row.at)
        coefficients[column] = multiply(coefficient, scales[column], row.at)
    return Row(coefficients, bound, row.guard, row.at)


def clf_gate(builder: Builder, boxes: Sequence[Box], rows: Sequence[Row], at: Position) -> list[Value]:
    """What the gate finds. Its own box is a cube around 0, so `[-R, R]^n` keeps the rows as written."""
    centres, halves = [(low + high) / 2 for low, high in boxes], [(high - low) / 2 for low, high in boxes]
    radius = max(halves)
    scales = [half / radius for half in halves]
    rows = [_substituted(row, centres, scales) for row in rows]
    with credited(builder, at):
        system = System(
            size=len(boxes),
            radius=radius,
            rows=as_wires([number for number, row in enumerate(rows) for _ in row.coefficients]),
            columns=as_wires([column for row in rows for column in row.coefficients]),
            coefficients=wires_of(builder, (a for row in rows for a in row.coefficients.values()), at),
            bounds=wires_of(builder, (row.bound for row in rows), at),
            conditions=wires_of(builder, (row.guard for row in rows), at),
        )
        found = [
            Wire(builder, index, magnitude(radius), found=True) for index in builder.solve(system).tolist()
        ]
    return [stretched(wire, centre, scale, at) for wire, centre, scale in zip(found, centres, scales)]


def linear_program(
    builder: Builder,
    point: Wires,
    boxes: Sequence[Box],
    objective: dict[int, Value],
    rows: Sequence[Row],
    at: Position,
) -> Wires:
    """The next value of the inputs `point`, which rest where they maximise the objective over the rows."""
    for row in rows:
        if any(isinstance(coefficient, Formula) for coefficient in row.coefficients.values()):
            hint = "its bounds and objective may hold anything; `find` takes eps in its matrix"
            raise InputError("the matrix of a linear program must be constant", row.at, hint)
    require("entries", len(rows) * len(boxes), "this linear program", position=at)
    lows, widths = [low for low, _ in boxes], [high - low for low, high in boxes]
    gains = [multiply(objective.get(column, 0), width, at) for column, width in enumerate(widths)]
    largest = sum(map(magnitude, gains))
    if largest >= UNBOUNDED:
        raise InputError("this objective has no bound below 10^1200", at, "scale it down")
    rows = [_substituted(row, lows, widths) for row in rows]
    matrix = [[ZERO + row.coefficients.get(column, 0) for column in range(len(boxes))] for row in rows]
    with credited(builder, at):
        bounds = wires_of(builder, (row.bound for row in rows), at)
        return ascend(builder, point, wires_of(builder, gains, at), mpq(largest), matrix, bounds)
