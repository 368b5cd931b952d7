"""The count of a program's steps. Work that grows with the data is paid for before it is done."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from circuitc.errors import Position
from circuitc.limits import limit, require
from circuitc.progress import tick

_STEPS_PER_TICK = 20_000

# Expressions nest on Python's stack. This many frames are safe on it, and hold some 2,000 nested calls.
_FRAMES = 10_000


class _Meter:
    __slots__ = ("next_check", "steps")

    def __init__(self) -> None:
        self.steps = self.next_check = 0


_meter: ContextVar[_Meter] = ContextVar("meter")


def spend(steps: int, at: Position | None) -> None:
    meter = _meter.get()
    meter.steps += steps
    if meter.steps > meter.next_check:
        require("steps", meter.steps, "this file", position=at, way_out="make the game smaller")
        tick("steps", meter.steps)
        meter.next_check = min(meter.steps + _STEPS_PER_TICK, limit("steps"))


@contextmanager
def metered() -> Iterator[None]:
    """Give the `with` block a fresh count of steps, and room on Python's stack.

    The cycle collector rests meanwhile: it would find nothing, and double the time on a long file.
    """
    token, frames, collecting = _meter.set(_Meter()), sys.getrecursionlimit(), gc.isenabled()
    gc.disable()
    sys.setrecursionlimit(max(frames, _FRAMES))
    try:
        yield
    finally:
        sys.setrecursionlimit(frames)
        _meter.reset(token)
        if collecting:
            gc.enable()
