"""A circuit's LCP → End-of-Line. Its only ray is the primary one, so every other end is a solution."""

from dataclasses import dataclass

from circuitc.problems.end_of_line import EndOfLine
from circuitc.problems.lcp import LCP
from circuitc.reductions.chain import Reduced, Reduction


@dataclass(frozen=True)
class ToEndOfLine(Reduction[LCP, EndOfLine]):
    name = "end-of-line"

    def accepts(self, source: object) -> bool:
        return isinstance(source, LCP)

    def apply(self, source: LCP) -> Reduced[EndOfLine]:
        instance = EndOfLine(source)
        return Reduced(instance, instance.solution)
