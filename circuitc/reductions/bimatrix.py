"""A circuit's LCP → the bimatrix game `(S, I)`, with `S = [[−M, 1 − q], [0, 1]]`.

The imitator plays only columns whose rows are played, so every index in the support of its strategy
`(z, t)` is a best row against it. Row `i` earns `t − (Mz + qt)_i` and the last row earns `t`. Were
`t = 0`, then `z` would solve `LCP(c, M)` for a constant `c ≥ 0`, which for a circuit's LCP forces
`z = 0`. So `t > 0`, the best payoff is `t`, and `z/t` solves the LCP.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from circuitc.algebra.rationals import ONE, ZERO
from circuitc.algebra.sparse import CONSTANT
from circuitc.problems.bimatrix import ImitationGame
from circuitc.problems.lcp import LCP
from circuitc.reductions.chain import Reduced, Reduction


@dataclass(frozen=True)
class ToBimatrix(Reduction[LCP, ImitationGame]):
    name = "bimatrix"

    def accepts(self, source: object) -> bool:
        return isinstance(source, LCP)

    def apply(self, source: LCP) -> Reduced[ImitationGame]:
        last = source.size
        rows = [
            {column: -entry for column, entry in row.items() if column != CONSTANT}
            | {last: 1 - row.get(CONSTANT, ZERO)}
            for row in source.rows
        ]
        game = ImitationGame([*rows, {last: ONE}])

        def invert(profile: Sequence[mpq]) -> list[mpq]:
            game.check(profile)
            return rescaled(profile)

        return Reduced(game, invert)


def rescaled(profile: Sequence[mpq]) -> list[mpq]:
    """`z/t`, for the column player's strategy `(z, t)`."""
    return [probability / profile[-1] for probability in profile[len(profile) // 2 : -1]]
