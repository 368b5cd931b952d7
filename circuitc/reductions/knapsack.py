"""#Knapsack → the Kohlberg–Mertens response on a hypercube (Zhang et al.).

The first coordinate costs the capacity plus 1/2, and the others cost their weights. The vertices that
beat every vertex with `x[1] = 1` are the packings that fit, so the leading power of `x[1]` counts them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from circuitc.algebra.rationals import spell
from circuitc.reductions.chain import Reduced, Reduction

_GAME = """\
# How many packings fit? As many as the leading power of x[1] in the Kohlberg–Mertens response.
polytope game knapsack {{
  players Packer
  let costs = [{costs}]

  Packer picks x[{count}] in [0, 1]
  pay -(costs · x)
}}
"""


@dataclass(frozen=True)
class Knapsack:
    """How many subsets of the weights sum to at most the capacity?"""

    weights: Sequence[int]
    capacity: int


@dataclass(frozen=True)
class FromKnapsack(Reduction[Knapsack, str]):
    """The target is the text of the game. Its solution is the response, with the constant's entry first."""

    name = "knapsack"

    def accepts(self, source: object) -> bool:
        return isinstance(source, Knapsack)

    def apply(self, source: Knapsack) -> Reduced[str]:
        # An item of negative weight is packed to begin with, and its coordinate takes it out again.
        # If the capacity is negative even then, the best vertex has x[1] = 1, which rightly counts 0.
        capacity = source.capacity - sum(weight for weight in source.weights if weight < 0)
        costs = [f"{spell(capacity)} + 1/2", *(spell(abs(weight)) for weight in source.weights)]
        return Reduced(_GAME.format(costs=", ".join(costs), count=len(costs)), _leading_power)


def _leading_power(response: Sequence[Mapping[int, Fraction]]) -> int:
    return min(response[1])
