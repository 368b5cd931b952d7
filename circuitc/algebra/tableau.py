"""The exact pivoting core: a sparse dictionary with the lexicographic ratio test.

Each basic variable is a linear form in the non-basic ones. Variables are numbered from 0, and the
negative column `power_column(k)` holds the coefficient of ε^k in a row's constant term, so one
path of pivots serves every small enough ε.
"""

from collections.abc import Iterable

from gmpy2 import mpq

from circuitc.algebra.polynomials import Polynomial
from circuitc.algebra.rationals import ONE, ZERO
from circuitc.algebra.sparse import add_multiple

Row = dict[int, mpq]


def power_column(power: int) -> int:
    return -1 - power


class Tableau:
    """Variables `≥ 0` tied by `rows`, which map each basic variable to its form.

    Ties are broken as if the `k`th of the first basic variables had `δ^k` added to its row, for a
    δ far below every power of ε. No basis is then degenerate, so no path of pivots can cycle.
    """

    def __init__(self, rows: dict[int, Row]) -> None:
        self.rows = rows
        self.perturbed = list(rows)
        self.constants = sorted({c for row in rows.values() for c in row if c < 0}, reverse=True)

    def value(self, variable: int) -> Polynomial:
        row = self.rows.get(variable, {})
        return Polynomial.of({power_column(c): value for c, value in row.items() if c < 0})

    def pivot(self, entering: int, leaving: int) -> None:
        row = self.rows.pop(leaving)
        scale = -1 / row.pop(entering)
        form = {column: value * scale for column, value in row.items()}
        form[leaving] = -scale
        for other in self.rows.values():
            if entering in other:
                add_multiple(other, other.pop(entering), form)
        self.rows[entering] = form

    def blocking(self, entering: int) -> int | None:
        """The basic variable that reaches zero first as `entering` grows; `None` along a ray."""
        rates = {basic: -rate for basic, row in self.rows.items() if (rate := row.get(entering, ZERO)) < 0}
        return self.least_ratio(rates) if rates else None

    def least_ratio(self, divisors: dict[int, mpq]) -> int:
        """The basic variable whose perturbed value, over its positive divisor, is least."""
        tied = list(divisors)
        for column in (*self.constants, *self.perturbed):
            if len(tied) == 1:
                break
            if column in self.rows and column not in tied:
                continue
            ratios = [entry / divisors[basic] for basic, entry in zip(tied, self._entries(column, tied))]
            least = min(ratios)
            tied = [basic for basic, ratio in zip(tied, ratios) if ratio == least]
        return tied[0]

    def _entries(self, column: int, basics: list[int]) -> Iterable[mpq]:
        """What a constant column, or the perturbation of the variable `column`, adds to each value."""
        if column in self.rows:
            return (ONE if basic == column else ZERO for basic in basics)
        entries = (self.rows[basic].get(column, ZERO) for basic in basics)
        return entries if column < 0 else (-entry for entry in entries)
