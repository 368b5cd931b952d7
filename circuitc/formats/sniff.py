"""What a file holds, judged by how it begins: extensions are often wrong, and a pipe has none."""

import re
from typing import Literal

from circuitc.errors import Source

Kind = Literal["efg", "nfg", "json", "circuit", "game"]

_OPENINGS: dict[Kind, re.Pattern[str]] = {
    "efg": re.compile(r"\s*EFG\b", re.IGNORECASE),
    "nfg": re.compile(r"\s*NFG\b", re.IGNORECASE),
    "json": re.compile(r"\s*[{\[]"),
    "circuit": re.compile(r"(?:\s|#.*)*+circuitc-text\b"),
}


def kind_of(source: Source) -> Kind:
    """Anything that is not recognised is taken for the DSL, whose parser then says what is wrong."""
    return next((kind for kind, opening in _OPENINGS.items() if opening.match(source.text)), "game")
