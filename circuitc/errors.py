"""The one exception family. Each member carries its place in a source and an exit status."""

from dataclasses import dataclass
from typing import ClassVar

_SHOWN_COLUMNS = 120


@dataclass(frozen=True)
class Source:
    """The text of a file, and the name to call it by in messages."""

    name: str
    text: str

    def at(self, offset: int) -> "Position":
        """The position of the character at `offset`."""
        line_start = self.text.rfind("\n", 0, offset) + 1
        return Position(self, self.text.count("\n", 0, offset) + 1, offset - line_start + 1)


@dataclass(frozen=True)
class Position:
    """A place in a source. Lines and columns count from 1."""

    source: Source
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"

    def excerpt(self) -> str:
        """The line itself with a caret under the column, cut to a window if it is long."""
        lines = self.source.text.split("\n", self.line)
        text = lines[self.line - 1].replace("\t", " ") if self.line <= len(lines) else ""
        start = max(0, self.column - _SHOWN_COLUMNS + 20)
        margin = " " * len(str(self.line))
        caret = " " * (self.column - 1 - start) + "^"
        return f"  {self.line} | {text[start : start + _SHOWN_COLUMNS]}\n  {margin} | {caret}"


class CircuitcError(Exception):
    """Anything that circuitc reports on purpose: the cause, its place, and a likely fix."""

    exit_status: ClassVar[int] = 2

    def __init__(self, message: str, position: Position | None = None, hint: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.position = position
        self.hint = hint

    def __str__(self) -> str:
        text = self.message
        if self.position:
            text = f"{self.position}: {text}\n{self.position.excerpt()}"
        return f"{text}\nhint: {self.hint}" if self.hint else text


class NotVerifiedError(CircuitcError):
    """A well-formed solution, certificate or point does not hold."""

    exit_status = 1


class InputError(CircuitcError):
    """A file or an argument is malformed, or the operation does not apply to it."""

    exit_status = 2


class LimitError(CircuitcError):
    """The work stopped at a size limit or a time-out, or a method gave up. Nothing is known either way."""

    exit_status = 3


class Note(UserWarning):
    """Something that the user should know, though the work goes on. Issued with `warnings.warn`."""
