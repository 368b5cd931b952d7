"""Reading `.game` text in tests."""

from pathlib import Path

import pytest

from circuitc.dsl.reader import read
from circuitc.errors import InputError, Source
from circuitc.games.tree import Terminal
from circuitc.resources import shipped

EXAMPLES = shipped("examples")


def from_text(text, **parameters):
    return read(Source("test.game", text), parameters, None)


def from_file(path: Path, **parameters):
    return read(Source(path.name, path.read_text(encoding="utf-8")), parameters, path.parent)


def example(name, **parameters):
    return from_file(EXAMPLES / f"{name}.game", **parameters)


def game(body, players="A, B"):
    return from_text(f"game test {{\nplayers {players}\n{body}\n}}")


def payoffs(tree):
    return [node.payoffs for node in tree.nodes if isinstance(node, Terminal)]


def labels(tree, player):
    return [infoset.label for infoset in tree.infosets[player]]


def refusal(marked, kind=InputError):
    """The error for a text, which must point at the place that `§` marks in it."""
    text = marked.replace("§", "")
    with pytest.raises(kind) as caught:
        from_text(text)
    assert str(caught.value.position) == str(Source("test.game", text).at(marked.index("§")))
    return f"{caught.value.message}\n{caught.value.hint}"
