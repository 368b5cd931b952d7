"""Lemke's paths as an instance of End-of-Line, oriented by a determinant (Shapley 1974; Todd 1976).

Of `w = q + Mz + z0·1` with `n` pairs, `z_i` is variable `i`, `w_i` is `n + i`, and `z0` is `2n`. A string
has one bit a variable, set where a basis differs from the all-`w` basis. It is *valid* if that basis is
feasible under the lexicographic rule and holds no `z_i` beside its `w_i`. The all-`w` basis is never
feasible, so the string of zeros is free to stand for the primary ray, which is the known source.

Put a basis's columns of `[M | I | 1]` in the order of their pairs, with `z0` in the place of the pair `k`
that it lacks. If their determinant is positive the path goes on by raising `z_k`, and came by lowering
`w_k`; if it is negative, the other way round. A basis without `z0` solves the LCP. It is a sink if its
determinant is positive, and a source otherwise.
"""

from collections.abc import Iterator, Sequence, Set
from itertools import count

from gmpy2 import mpq

from circuitc.algebra.rationals import ONE, ZERO
from circuitc.algebra.sparse import CONSTANT
from circuitc.algebra.tableau import Tableau
from circuitc.errors import InputError, NotVerifiedError
from circuitc.problems.lcp import LCP
from circuitc.progress import tick


class EndOfLine:
    """`successor` and `predecessor` map strings of `width` bits to such strings, and fix each invalid one.

    Each is a function of its string alone, and takes at most `n` pivots. The last basis visited is kept
    only so that a neighbour of it takes one.
    """

    def __init__(self, lcp: LCP) -> None:
        size = lcp.size
        self.lcp, self.width = lcp, 2 * size + 1
        self.source = "0" * self.width
        self._size, self._artificial = size, 2 * size
        self._slacks = frozenset(range(size, 2 * size))
        self._tableau = Tableau({size + i: {**row, self._artificial: ONE} for i, row in enumerate(lcp.rows)})
        if self._is_feasible():
            raise InputError("z = 0 solves this LCP, so there is no path to follow")
        self._first = self._string(self._slacks ^ {self._artificial, self._least_slack()})
        # The basic variables in some order, and the sign of their columns of [−M | I | −1] in that order.
        self._order, self._sign = list(range(size, 2 * size)), 1

    def successor(self, string: str) -> str:
        return self._first if string == self.source else self._neighbour(string, forward=True)

    def predecessor(self, string: str) -> str:
        return self._neighbour(string, forward=False)

    def walk(self) -> Iterator[str]:
        """The line from the source to its other end."""
        string = self.source
        for steps in count():
            tick("steps", steps)
            yield string
            if string == (string := self.successor(string)):
                return

    def solution(self, string: str) -> list[mpq]:
        """The `z` at any end but the known source."""
        basis = self._basis(string)
        if string == self.source or not self._visit(basis):
            what = "the known source" if string == self.source else "isolated, since it is no valid basis"
            raise NotVerifiedError(f"not an end of a line: this string is {what}")
        if self._artificial in basis:
            raise NotVerifiedError("not an end of a line: this string has a successor and a predecessor")
        return [self._tableau.rows.get(variable, {}).get(CONSTANT, ZERO) for variable in range(self._size)]

    def _neighbour(self, string: str, forward: bool) -> str:
        basis = self._basis(string)
        if not self._visit(basis):
            return string
        along = self._has_positive_determinant() == forward
        if self._artificial in basis:
            pair = self._missing_pair()
            entering = pair if along else pair + self._size
        elif along:
            return string
        else:
            entering = self._artificial
        if (leaving := self._tableau.blocking(entering)) is not None:
            return self._string(basis ^ {entering, leaving})
        return self.source if string == self._first and not forward else string

    def _visit(self, basis: Set[int]) -> bool:
        """Pivot to the basis, and say whether it is valid."""
        rows = self._tableau.rows
        if len(basis) != self._size or any({pair, pair + self._size} <= basis for pair in range(self._size)):
            return False
        unwanted = sorted(rows.keys() - basis)
        for entering in sorted(basis - rows.keys()):
            tick("pivots", self._size - len(unwanted), self._size)
            candidates = [basic for basic in unwanted if entering in rows[basic]]
            if not candidates:
                return False  # The columns are dependent.
            leaving = min(candidates, key=lambda basic: len(rows[basic]))
            self._sign *= 1 if rows[leaving][entering] < 0 else -1
            self._order[self._order.index(leaving)] = entering
            self._tableau.pivot(entering, leaving)
            unwanted.remove(leaving)
        return self._is_feasible()

    def _is_feasible(self) -> bool:
        """Whether each basic value is positive, once `δ^i` is added to `q_i` for a tiny δ."""
        for basic, row in self._tableau.rows.items():
            if not (value := row.get(CONSTANT, ZERO)):
                first = min(self._slacks & {basic, *row})
                value = ONE if first == basic else -row[first]
            if value < 0:
                return False
        return True

    def _least_slack(self) -> int:
        return self._tableau.least_ratio(dict.fromkeys(self._tableau.rows, ONE))

    def _missing_pair(self) -> int:
        rows = self._tableau.rows
        return next(pair for pair in range(self._size) if pair not in rows and pair + self._size not in rows)

    def _has_positive_determinant(self) -> bool:
        places = [
            self._missing_pair() if basic == self._artificial else basic % self._size for basic in self._order
        ]
        negated = len(self._tableau.rows.keys() - self._slacks)
        return bool(self._sign == (-1) ** (negated + _transpositions(places)))

    def _basis(self, string: str) -> frozenset[int]:
        if not isinstance(string, str) or len(string) != self.width or string.strip("01"):
            raise InputError(f"a vertex of this instance is a string of {self.width} bits")
        return self._slacks ^ {variable for variable, bit in enumerate(string) if bit == "1"}

    def _string(self, basis: Set[int]) -> str:
        changed = self._slacks ^ basis
        return "".join("01"[variable in changed] for variable in range(self.width))


def _transpositions(permutation: Sequence[int]) -> int:
    """How many swaps sort it."""
    places, swaps = list(permutation), 0
    for index in range(len(places)):
        while (home := places[index]) != index:
            places[index], places[home] = places[home], home
            swaps += 1
    return swaps
