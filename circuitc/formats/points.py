"""A solver's answer as a list of numbers: JSON, Gambit's `NE,…` lines, or a plain vector."""

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from gmpy2 import mpq

from circuitc.algebra.rationals import ZERO, parse_rational
from circuitc.errors import CircuitcError, InputError, Note, Source
from circuitc.formats.documents import VERSION, Value, read_json
from circuitc.formats.sniff import kind_of

_EQUILIBRIUM = re.compile(r"^ *NE,(.*)", re.MULTILINE)
_ITEM = re.compile(r"""#.*|([^\s,;\[\]()"'“”#]+)""")


class Point(NamedTuple):
    values: list[mpq] | str
    """Numbers, or a string of bits."""
    accuracy: mpq = ZERO
    """How far a value may be from the one meant. It is 0 unless some were printed as decimals."""


def printed_accuracy(numerals: Sequence[str]) -> mpq:
    """A unit in the last of the most significant digits printed. A double's last digits are not trusted."""
    mantissas = [re.split("[eE]", numeral)[0] for numeral in numerals if re.search("[.eE]", numeral)]
    if not mantissas:
        return ZERO
    digits = max(len(mantissa.partition(".")[2]) for mantissa in mantissas)
    return mpq(1, 10 ** (min(digits, 14) if digits <= 21 else digits))


def read_point(source: Source, size: int, order: str = "") -> Point:
    """`order` says, for a message, what the numbers stand for."""
    if kind_of(source) == "json" and (items := _json_items(source)) is not None:
        values = [item.rational() for item in items]
        numerals = [item.data for item in items if isinstance(item.data, str)]
    else:
        matches = _plain_items(source)
        values, numerals = [_number(source, match) for match in matches], [match[0] for match in matches]
    if len(values) != size:
        comma = len(values) > size and re.search(r"(?m)(?:^|[\s;\[])-?\d+,\d+(?:$|[\s;\]]|, )", source.text)
        raise InputError(
            f"{source.name} has {len(values):,} numbers, where {size:,} are needed{order}",
            hint="write a decimal point, not a comma" if comma else "give decode the same options as export",
        )
    return Point(values, printed_accuracy(numerals))


def read_bits(source: Source) -> Point:
    """A vertex of End-of-Line: its bits in a row or in a list, or what `walk --json` prints."""
    if source.text.lstrip().startswith("{"):
        return Point(_answer(read_json(source)).text())
    return Point("".join(match[0] for match in _plain_items(source)))


def _json_items(source: Source) -> list[Value] | None:
    """`None` for a list in brackets that is not JSON, as numpy prints one."""
    if source.text.lstrip().startswith("{"):
        return list(_answer(read_json(source)))
    with suppress(InputError):
        return list(read_json(source))
    return None


def _answer(document: Value) -> Value:
    """From what `solve --json` or `walk --json` prints."""
    if (version := document.get("version")) and version.integer() > VERSION:
        document.require_format(document["format"].text())
    return document.get("end") or document["fixed_point"]


def _plain_items(source: Source) -> list[re.Match[str]]:
    lines = list(_EQUILIBRIUM.finditer(source.text))
    if len(lines) > 1:
        warnings.warn(Note(f"{source.name} has {len(lines)} equilibria; this is the first"), stacklevel=2)
    span = lines[0].span(1) if lines else (0, len(source.text))
    return [match for match in _ITEM.finditer(source.text, *span) if match[1]]


def _number(source: Source, match: re.Match[str]) -> mpq:
    try:
        return parse_rational(match[0])
    except CircuitcError as error:
        error.position = source.at(match.start())
        raise
