"""Hard problems as games: Partition and #Knapsack."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from circuitc.algebra.rationals import abbreviate, rational
from circuitc.api.load import Loaded, loads
from circuitc.errors import InputError
from circuitc.reductions.chain import Reduced
from circuitc.reductions.knapsack import FromKnapsack, Knapsack
from circuitc.reductions.partition import FromPartition, Partition


@dataclass(frozen=True)
class Instance:
    """A problem written as a polytope game."""

    problem: str
    _reduced: Reduced[str] = field(repr=False)
    _solver: Callable[[Loaded], Any] = field(repr=False)

    @property
    def text(self) -> str:
        """The `.game` file."""
        return self._reduced.target

    def solve(self) -> bool | int:
        """Whether there is a partition, or how many packings fit, as read off the game's solution."""
        answer: bool | int = self._reduced.invert(self._solver(loads(self.text)))
        return answer


def reduce(problem: str, weights: Iterable[int | str], *, capacity: int | str | None = None) -> Instance:
    """The game of Zhang et al. for a `"partition"` or a `"knapsack"` instance, with any integers."""
    if problem not in ("partition", "knapsack"):
        raise InputError(f"there is no problem {problem!r}", hint="choose from partition, knapsack")
    if (capacity is None) != (problem == "partition"):
        raise InputError(f"{problem} {'needs a' if capacity is None else 'takes no'} --capacity")
    integers = list(map(_integer, weights))
    if capacity is None:
        return Instance(problem, FromPartition().apply(Partition(integers)), _proper_equilibrium)
    return Instance(problem, FromKnapsack().apply(Knapsack(integers, _integer(capacity))), _response)


def _integer(value: object) -> int:
    if (exact := rational(value)).denominator != 1:
        raise InputError(f"{abbreviate(exact)} is not an integer", hint="scale all the numbers alike")
    return int(exact)


def _proper_equilibrium(game: Loaded) -> Any:
    from circuitc.api.solve import solve

    # The players share one utility, so best responses come to rest, and each is a single sort.
    return solve(game, concept="proper", method="dynamics")


def _response(game: Loaded) -> Any:
    from circuitc.api.respond import respond

    return respond(game, method="kohlberg-mertens").plan
