"""2-Nash on imitation games `(S, I)`: the column player gains only by matching the row player's choice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from circuitc.algebra.rationals import ZERO, abbreviate
from circuitc.errors import InputError, NotVerifiedError
from circuitc.problems.lcp import value_of


@dataclass(frozen=True, eq=False)
class ImitationGame:
    """A profile is one list: the row player's strategy, then the column player's."""

    rows: Sequence[Mapping[int, mpq]]
    """The row player's payoffs `S`, without the zeros."""

    @property
    def size(self) -> int:
        return len(self.rows)

    def worst_residual(self, profile: Sequence[mpq]) -> tuple[mpq, str]:
        """The greatest `|min(probability, regret)|` or error in a sum, and where it is."""
        if len(profile) != 2 * self.size:
            raise InputError(f"the two players have {2 * self.size} strategies in all, not {len(profile)}")
        row, column = profile[: self.size], profile[self.size :]
        residuals = []
        for who, mix, payoffs in (
            ("row", row, [value_of(r, column) for r in self.rows]),
            ("column", column, row),
        ):
            best = max(payoffs)
            residuals.append((abs(sum(mix, ZERO) - 1), f"the sum of the {who} player's probabilities"))
            for number, (probability, payoff) in enumerate(zip(mix, payoffs), 1):
                residuals.append((abs(min(probability, best - payoff)), f"{who} {number}"))
        return max(residuals, key=lambda residual: residual[0])

    def check(self, profile: Sequence[mpq]) -> None:
        worst, place = self.worst_residual(profile)
        if worst:
            raise NotVerifiedError(
                f"not a Nash equilibrium: the worst residual is {abbreviate(worst)}, at {place}"
            )
