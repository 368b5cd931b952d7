"""A drawing as plain shapes, laid out once and then written as SVG or TikZ. Units are pixels, y is down."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Point = tuple[float, float]

PLAYER_COLOURS = ("1d63c4", "c8431b", "0b7f5b", "8a3fc0", "9a6a00", "c0307c")
COLOURS = {f"p{index}": colour for index, colour in enumerate(PLAYER_COLOURS)} | {
    "ink": "23272f",
    "muted": "636b78",
    "faint": "b4bac4",
}
"""Each tone on white paper. The page's style sheet has the same tones for the dark."""


@dataclass(frozen=True)
class Line:
    points: Sequence[Point]
    width: float = 1.4
    dashed: bool = False
    curved: bool = False
    """From the first point to the second, leaving and arriving level."""


@dataclass(frozen=True)
class Box:
    centre: Point
    width: float
    height: float
    radius: float = 0
    solid: bool = False


@dataclass(frozen=True)
class Text:
    at: Point
    """The middle of the line's height, at its anchor."""
    text: str
    anchor: Literal["start", "middle", "end"] = "middle"
    size: float = 12
    bold: bool = False
    inverted: bool = False
    """In the paper's colour, for use on a solid box."""
    role: str = ""


@dataclass(frozen=True)
class Mark:
    """Shapes that stand for one thing."""

    shapes: Sequence[Line | Box | Text]
    tone: str = "ink"
    role: str = ""
    title: str = ""
    about: Sequence[int] = ()
    """The circuit's inputs that it concerns. Whatever shares one lights up with it."""
    opens: int | None = None
    """The sheet that shows what is folded here."""


@dataclass(frozen=True)
class Picture:
    width: float
    height: float
    marks: Sequence[Mark]
    description: str


@dataclass(frozen=True)
class Sheet:
    """One of the pictures that something large is folded into."""

    picture: Picture
    caption: str = ""
    parent: int | None = None


def player_tone(player: int) -> str:
    return f"p{player % len(PLAYER_COLOURS)}"


def text_width(text: str, size: float = 12) -> float:
    """An estimate that is wide enough for the usual sans-serif fonts, since the reader's is unknown."""
    return size * sum(map(_ems, text))


def _ems(character: str) -> float:
    if character in " .,:;'|!/ijlftr()[]":
        return 0.42
    if character in "mwMW@%…" or unicodedata.east_asian_width(character) in "WF":
        return 1.05
    return 0.66 if character.isascii() and character.isalnum() and not character.isupper() else 0.84
