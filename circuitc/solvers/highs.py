"""A guess at a linear program's optimal basis, from HiGHS in floating point. Nothing relies on it."""

from itertools import accumulate
from typing import TYPE_CHECKING

from circuitc.algebra.rationals import ZERO
from circuitc.algebra.sparse import CONSTANT
from circuitc.algebra.tableau import Row
from circuitc.progress import seconds_left, tick
from circuitc.solvers.dictionary import OBJECTIVE, Dictionary

if TYPE_CHECKING:
    from highspy import HighsLp

_LARGEST = 1e9
"""Larger coefficients are cut to this. They might overflow a double, and HiGHS refuses those from 1e15."""

_BURST = 2000
"""Simplex iterations between ticks. Python sees no Ctrl-C while HiGHS runs."""


def suggest_basis(program: Dictionary) -> set[int] | None:
    """The basic variables where HiGHS stops, whatever its status, or `None` if it has no basis."""
    from highspy import Highs, HighsBasisStatus, HighsModelStatus

    rows = [variable for variable in program if variable != OBJECTIVE]
    columns = sorted({column for row in program.values() for column in row} - {CONSTANT})
    highs = Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solver", "simplex")
    # Presolve leaves no basis to go on from when a burst ends.
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("simplex_iteration_limit", _BURST)
    highs.setOptionValue("time_limit", max(seconds_left(), 0.0))
    highs.passModel(_in_floats(program[OBJECTIVE], [program[variable] for variable in rows], columns))
    # Floats may cycle. Far past the usual number of iterations, exact pivots take over.
    for done in range(_BURST, _BURST + 50 * (len(rows) + len(columns)), _BURST):
        highs.run()
        tick("float pivots", done)
        if highs.getModelStatus() != HighsModelStatus.kIterationLimit:
            break
    found = highs.getBasis()
    statuses = zip(columns + rows, [*found.col_status, *found.row_status])
    basis = {variable for variable, status in statuses if status == HighsBasisStatus.kBasic}
    return basis if found.valid and len(basis) == len(rows) else None


def _in_floats(objective: Row, rows: list[Row], columns: list[int]) -> "HighsLp":
    from highspy import HighsLp, MatrixFormat, kHighsInf

    def entry(row: Row, column: int) -> float:
        value = row.get(column, ZERO)
        return float(value) if abs(value) < _LARGEST else _LARGEST if value > 0 else -_LARGEST

    place = {column: index for index, column in enumerate(columns)}
    model = HighsLp()
    model.num_col_, model.num_row_ = len(columns), len(rows)
    model.col_cost_ = [-entry(objective, column) for column in columns]
    model.col_lower_, model.col_upper_ = [0.0] * len(columns), [kHighsInf] * len(columns)
    model.row_lower_, model.row_upper_ = [-entry(row, CONSTANT) for row in rows], [kHighsInf] * len(rows)
    matrix = model.a_matrix_
    matrix.format_ = MatrixFormat.kRowwise
    matrix.start_ = list(accumulate((len(row) - (CONSTANT in row) for row in rows), initial=0))
    matrix.index_ = [place[column] for row in rows for column in row if column != CONSTANT]
    matrix.value_ = [entry(row, column) for row in rows for column in row if column != CONSTANT]
    return model
