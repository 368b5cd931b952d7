"""The solution of a circuit that is no game's."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class FixedPoint:
    """An exact fixed point, in the names and units of the circuit's source."""

    names: tuple[str, ...]
    values: tuple[Fraction, ...]
    eps: Fraction | None = None
    """The value that the parameter ε had, if there is one."""
