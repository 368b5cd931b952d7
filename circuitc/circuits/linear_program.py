"""The optimum of a linear program as a fixed point, by an exact penalty (after Filos-Ratsikas et al.).

To maximise `c·x` over the unit cube subject to `Ax ≤ b`, let a split choose each multiplier `μ_i`:
1 if row `i` fails, 0 if it is slack. Then

    x' = clip(x + c/K − Σ μ_i a_i)

is at rest exactly where `x` maximises the concave function `c·x − K Σ max(0, a_i·x − b_i)` over the cube.
If the program is feasible and `K` exceeds the multipliers of some optimal dual solution, those points
are the program's optima. A plain CLF gate would not do, since `c·x ≥ b·λ` has inputs for coefficients.
"""

import math
from collections.abc import Sequence

from gmpy2 import mpq

from circuitc.algebra.polyhedra import coprime_scale
from circuitc.circuits.builder import ONE_WIRE, Builder, as_wires
from circuitc.circuits.circuit import Wires


def ascend(
    builder: Builder,
    point: Wires,
    objective: Wires,
    largest: mpq,
    rows: Sequence[Sequence[mpq]],
    bounds: Wires,
) -> Wires:
    """The next `point`. The objective's 1-norm must never exceed `largest`."""
    scales = list(map(coprime_scale, rows))
    integral = [[entry * scale for entry in row] for row, scale in zip(rows, scales)]
    places = [(i, k) for i, row in enumerate(integral) for k, entry in enumerate(row) if entry]
    row_of, column_of = as_wires(places).reshape(-1, 2).T
    entries = builder.constants(integral[i][k] for i, k in places)

    sides = builder.sums(builder.mul(entries, point[column_of]), row_of, len(rows))
    violations = builder.sub(sides, builder.mul(builder.constants(scales), bounds))
    multipliers = builder.split(violations, as_wires([ONE_WIRE] * len(rows)))
    pulls = builder.sums(builder.mul(entries, multipliers[row_of]), column_of, len(point))
    gains = builder.mul(builder.constant(1 / (1 + largest * _cofactor_bound(integral))), objective)
    return builder.clip(builder.add(point, builder.sub(gains, pulls)))


def _cofactor_bound(rows: Sequence[Sequence[mpq]]) -> int:
    """A bound on a basic multiplier, for an objective of norm 1.

    By Cramer's rule it is a determinant of the objective and `n - 1` rows, the cube's among them, over a
    non-zero integer. Hadamard's inequality bounds that by the product of the rows' norms.
    """
    norms = sorted((max(1, int(sum(map(abs, row)))) for row in rows), reverse=True)
    return math.prod(norms[: len(rows[0]) - 1]) if rows else 1
