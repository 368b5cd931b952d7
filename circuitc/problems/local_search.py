"""Polynomial local search (Johnson, Papadimitriou and Yannakakis 1988), the problem that defines PLS."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import count

from circuitc.progress import tick

State = tuple[int, ...]


class LocalSearch(ABC):
    """Find a state that is its own neighbour. Any other has a neighbour of strictly higher potential.

    Both functions are defined on every list of whole numbers as long as `start`, and take polynomial time.
    """

    @property
    @abstractmethod
    def start(self) -> State: ...

    @abstractmethod
    def neighbour(self, state: Sequence[int]) -> State: ...

    @abstractmethod
    def potential(self, state: Sequence[int]) -> int: ...

    def walk(self) -> Iterator[State]:
        """The states from the start to a local optimum."""
        state = self.start
        for steps in count():
            tick("steps", steps)
            yield state
            if state == (state := self.neighbour(state)):
                return
