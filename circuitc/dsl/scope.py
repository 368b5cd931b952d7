"""What each name means at a point of a file. Names are resolved once, before anything runs."""

from collections import ChainMap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

from circuitc.dsl.diagnosis import did_you_mean
from circuitc.dsl.machine import Address
from circuitc.dsl.values import Value
from circuitc.errors import InputError, Position


@dataclass(eq=False)
class Routine:
    """A function or a rule. A call saves its `slots` and puts them back, which allows recursion."""

    kind: Literal["function", "rule"]
    arguments: tuple[str, ...]
    slots: slice = field(default_factory=lambda: slice(0))
    steps: int = 1
    body: Callable[[], Value] = lambda: None
    entry: Address = field(default_factory=Address)


@dataclass(frozen=True, eq=False)
class Variable:
    slot: int
    settable: bool


@dataclass(frozen=True)
class Label:
    """A name that stands for itself, since the file lists it in braces somewhere."""

    text: str


Meaning = Variable | Routine | Label


class Scope:
    def __init__(self) -> None:
        self.names: ChainMap[str, Meaning] = ChainMap()

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.names = self.names.new_child()
        yield
        self.names = self.names.parents

    def define(self, name: str, meaning: Meaning, at: Position, *, may_hide: bool = False) -> None:
        """A variable may not hide another, or `let` in place of `set` would silently do nothing."""
        known = self.names.get(name)
        if known == meaning:
            return
        if known and Label in (type(known), type(meaning)):
            hint = f'rename one of them; for a list of values write [{name}], and for mere text "{name}"'
            raise InputError(f"`{name}` is both a label in braces and the name of something else", at, hint)
        if name in self.names.maps[0] or (isinstance(known, Variable) and not may_hide):
            hint = f"choose another name, or change its value with `set {name} = …`"
            raise InputError(f"`{name}` is already defined", at, hint)
        self.names[name] = meaning

    def find(self, name: str, at: Position) -> Meaning:
        if name not in self.names:
            hint = did_you_mean(name, self.names) or f'define it above with `let`, or write "{name}" for text'
            raise InputError(f"`{name}` is not defined here", at, hint)
        return self.names[name]
