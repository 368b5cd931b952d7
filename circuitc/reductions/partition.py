"""Partition → a proper equilibrium of a polytope game with identical interests (Zhang et al.).

The first player's vertices rank by `w·z`: first those with `w·z = 1`, then the partitions if there are any,
then the apex `t = 1`, then all the rest. The second player gains by `y = 1` just when the likeliest mistake
is a partition. So `y = 1` in every proper equilibrium if there is one, and `y = 0` if there is none.

Any integers will do. At `‖w‖₁ = 1` the apex ties with the rest if `y = 1`, but trembles keep `y` below 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from circuitc.algebra.rationals import spell
from circuitc.certificates.polytope import PolytopeSolution
from circuitc.errors import NotVerifiedError
from circuitc.reductions.chain import Reduced, Reduction

_GAME = """\
# Can the weights be split evenly? In every proper equilibrium y is 1 if they can, and 0 if not.
polytope game partition {{
  players Splitter, Judge
  let w = [{weights}]
  let norm = {norm}

  Splitter picks t, z[{count}] such that {{
    0 <= t <= 1
    t - 1 <= z <= 1 - t
    w · z <= 1 - t
  }}
  Judge picks y in [0, 1]

  let u = w · z - t / 2 + y * (1 - w · z - 2 * t) / (3 * (1 + norm))
  pay u, u
}}
"""


@dataclass(frozen=True)
class Partition:
    """Are there signs under which the weights sum to zero?"""

    weights: Sequence[int]


@dataclass(frozen=True)
class FromPartition(Reduction[Partition, str]):
    """The target is the text of the game."""

    name = "partition"

    def accepts(self, source: object) -> bool:
        return isinstance(source, Partition)

    def apply(self, source: Partition) -> Reduced[str]:
        weights = list(source.weights) or [0]
        listed, norm = ", ".join(map(spell, weights)), spell(sum(map(abs, weights)))
        return Reduced(_GAME.format(weights=listed, norm=norm, count=len(weights)), _has_partition)


def _has_partition(solution: PolytopeSolution) -> bool:
    [y] = solution.players[1].point
    if y not in (0, 1):
        raise NotVerifiedError("the second player mixes, so this is no proper equilibrium of the game")
    return y == 1
