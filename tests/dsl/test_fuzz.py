"""Damaged files give a game that holds together, or one of our own errors with a position."""

import random
import re
from pathlib import Path

from circuitc.dsl.functions import FUNCTIONS
from circuitc.dsl.reader import read
from circuitc.errors import CircuitcError, Source
from circuitc.games.sequence_form import sequence_form
from circuitc.games.tree import Game
from circuitc.limits import limited
from tests.dsl.reading import EXAMPLES

FROZEN = Path(__file__).parent.parent / "samples" / "v1"
NAMES = "christmas_pennies kuhn leduc signalling myerson polymatrix congestion polytope nash_by_lp wardrop"
PATHS = [*(EXAMPLES / f"{name}.game" for name in NAMES.split()), *sorted(FROZEN.glob("language*.game"))]
SEEDS = [re.sub("#.*", "", path.read_text(encoding="utf-8")) for path in PATHS]
BEFORE_OPERAND = re.compile(r"([-+*/·=<>,(\[|]|\.\.|\b(pay|in|if|then|else|by)) *$")
TOKEN = re.compile(r'"[^"\n]*"|\w+|[<>=!]=|=>|\.\.|\+\+|\s+|.')
VALUES = ["0", "1", "-1", "(1/2)", "10^30", "[]", "[[]]", "[1, [2]]", '""', "true", "everyone", "(1..3)"]
OPERATORS = [*"++--**/^·<", "++", "..", "==", "!=", "<=", "=>", " in ", " mod ", " and ", " or "]
NOISE = [*"\0\"'“\\#|,;:()[]{}\n²٣\u0301\ud800", "1e9999999", " if ", " secretly ", " else "]


def is_operand(tokens, place):
    return BEFORE_OPERAND.search("".join(tokens[max(0, place - 2) : place])) and tokens[
        place + 1 : place + 2
    ] != ["("]


def mutant(seed):
    """Mostly changes that still parse, since those reach further."""
    draw = random.Random(seed)
    text = draw.choice(SEEDS)
    for _ in range(draw.choice([1, 1, 1, 2, 3])):
        tokens, lines = TOKEN.findall(text), text.split("\n")
        atoms = [k for k, token in enumerate(tokens) if token.isalnum() and is_operand(tokens, k)] or [0]
        place, other = draw.choice(atoms), draw.choice([tokens[draw.choice(atoms)], draw.choice(VALUES)])
        match draw.randrange(8):
            case 0:
                tokens[place] = other
            case 1 | 2:
                tokens[place] = f"({draw.choice(OPERATORS).join(draw.sample([tokens[place], other], 2))})"
            case 3:
                arguments = draw.sample(
                    [tokens[place], other, draw.choice(VALUES)], draw.choice([1, 1, 2, 3])
                )
                tokens[place] = f"{draw.choice(list(FUNCTIONS))}({', '.join(arguments)})"
            case 4:
                tokens[draw.randrange(len(tokens))] = draw.choice(["", *NOISE, *OPERATORS])
            case kind:
                donor = draw.choice(SEEDS).split("\n") if kind == 5 else lines
                line = draw.randrange(len(lines))
                lines[line : line + draw.randrange(2)] = [draw.choice(donor)]
                tokens = ["\n".join(lines)]
        text = "".join(tokens)
    return text


def survives(text):
    """Whether the text reads. It must not fail in any way but ours."""
    try:
        with limited(steps=20_000, recursion=200, digits=1000):
            result = read(Source("mutant", text), {}, FROZEN)
    except CircuitcError as error:
        if error.position is None or "^" not in str(error):
            raise
        return False
    if isinstance(result, Game):
        assert result.ends[0] == len(result.nodes)
        sequence_form(result)  # raises without perfect recall
    return True


def test_mutants():
    assert 40 < sum(survives(mutant(seed)) for seed in range(400)) < 360
