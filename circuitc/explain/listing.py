"""The source as numbered lines, each with the subjects that it brings about."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, islice, pairwise, starmap
from typing import NamedTuple

from circuitc.circuits.circuit import NO_SUBJECT, Circuit
from circuitc.errors import Position, Source
from circuitc.explain.subjects import Subjects, wire_subjects
from circuitc.formats.circuit_text import write_text
from circuitc.games.polytope import PolytopeGame
from circuitc.games.tree import Game
from circuitc.resources import shipped

_MOST_LINES, _MOST_COLUMNS = 2000, 200
_TOKEN = re.compile(r'(?P<comment>#.*)|(?P<string>"(?:[^"\\]|\\.)*"?)|(?P<word>\w+)|[^#"\w]+')


class SourceLine(NamedTuple):
    tokens: list[tuple[str, str]]
    """Runs of text, each with its kind: "comment", "string", "keyword" or none."""
    about: list[int]


@dataclass(frozen=True)
class Listing:
    name: str
    lines: list[SourceLine]
    total: int
    is_cut: bool


def game_listing(game: Game, source: Source) -> Listing:
    """An information set belongs to the line where it was made."""
    runs = Subjects.of(game).infosets
    places = ((each.position, run) for own in zip(game.infosets, runs) for each, run in zip(*own))
    return _listing(source, _by_line(source, places))


def polytope_listing(game: PolytopeGame, source: Source, sizes: Sequence[int]) -> Listing:
    """Each player has so many subjects, which belong to the line that made their polytope."""
    runs = starmap(range, pairwise(accumulate(sizes, initial=0)))
    return _listing(source, _by_line(source, zip((own.position for own in game.polytopes), runs)))


def program_listing(circuit: Circuit, source: Source) -> Listing:
    """A line is about whatever the gates that it made are about."""
    about = wire_subjects(circuit, len(circuit.inputs))
    places = ((circuit.made_by(wire).position, [subject]) for wire, subject in enumerate(about))
    return _listing(source, _by_line(source, places))


def stored_listing(circuit: Circuit) -> Listing:
    """A circuit that came without a source is shown in its text form."""
    source = Source("the circuit as text", "".join(islice(write_text(circuit), _MOST_LINES + 1)))
    about = wire_subjects(circuit, len(circuit.inputs))
    wires = enumerate((re.match(r"%(\d+)", line) for line in source.text.split("\n")), 1)
    return _listing(source, {line: {about[int(wire[1])]} for line, wire in wires if wire})


def _by_line(source: Source, places: Iterable[tuple[Position | None, Iterable[int]]]) -> dict[int, set[int]]:
    about: dict[int, set[int]] = defaultdict(set)
    for position, subjects in places:
        if position and position.source.name == source.name:
            about[position.line].update(subjects)
    return about


def _listing(source: Source, about: Mapping[int, set[int]]) -> Listing:
    text = source.text.rstrip()
    total, shown = text.count("\n") + 1, text.split("\n", _MOST_LINES)[:_MOST_LINES]
    lines = [
        SourceLine(list(_tokens(line[:_MOST_COLUMNS])), sorted(about.get(index, set()) - {NO_SUBJECT}))
        for index, line in enumerate(shown, 1)
    ]
    is_cut = total > len(shown) or any(len(line) > _MOST_COLUMNS for line in shown)
    # The folders are the author's own business, and would make the page differ from place to place.
    return Listing(re.split(r"[/\\]", source.name)[-1], lines, total, is_cut)


def _tokens(line: str) -> Iterator[tuple[str, str]]:
    for token in _TOKEN.finditer(line.expandtabs(4)):
        kind = token.lastgroup or ""
        yield ("keyword" * (token[0] in _keywords()) if kind == "word" else kind), token[0]


@cache
def _keywords() -> frozenset[str]:
    grammar = (shipped("grammars") / "game.lark").read_text("utf-8")
    return frozenset(re.findall(r'"([a-z]{2,})"', re.sub(r"(?m)^\s*//.*", "", grammar)))
