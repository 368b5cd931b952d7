"""Numbers, polynomials and labels, short enough for a picture. What is rounded says so."""

import math
from fractions import Fraction

from gmpy2 import mpq

from circuitc.algebra.polynomials import Polynomial
from circuitc.algebra.rationals import digits, spell
from circuitc.formats.labels import visible

_TERMS = 2
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def log10(value: mpq) -> float:
    """Of a positive rational, which may be far too small for a float."""
    return math.log10(int(value.numerator)) - math.log10(int(value.denominator))


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_RAISED) if exponent else "1"


def rounded(value: mpq) -> str:
    """To two or three significant digits."""
    if not value:
        return "0"
    sign, magnitude = "−" * (value < 0), log10(abs(value))
    if -3 <= magnitude < 3:
        return sign + f"{float(abs(value)):.{max(0, min(3, 2 - math.floor(magnitude)))}f}"
    mantissa, carry = f"{10 ** (magnitude % 1):.1e}".split("e")
    return f"{sign}{mantissa}·{power_of_ten(math.floor(magnitude) + int(carry))}"


def number(value: mpq | Fraction, room: int = 9) -> str:
    """Exact if that takes no more than `room` characters."""
    exact = mpq(value)
    if digits(exact) <= room + 1 and len(text := spell(exact)) <= room:
        return text.replace("-", "−")
    return "≈" + rounded(exact)


def equal_to(value: mpq) -> str:
    """`= 1/5`, `= 10⁻¹²` or `≈ 3.3·10⁻¹²`, of a positive number."""
    text, exponent = number(value), round(log10(value))
    if not text.startswith("≈"):
        return f"= {text}"
    return f"= {power_of_ten(exponent)}" if value == mpq(10) ** exponent else f"≈ {text[1:]}"


def series(top: Polynomial, bottom: Polynomial | None = None) -> str:
    """The first terms of a bounded ratio as a power series in ε, with an ellipsis if there are more."""
    bottom = bottom or Polynomial(1)
    parts: list[str] = []
    while top and len(parts) < _TERMS:
        power, coefficient = top.order - bottom.order, top.leading / bottom.leading
        top -= bottom * Polynomial.of({power: coefficient})
        parts.append(_term(coefficient, power))
    return signed_sum(parts) + " + …" * bool(top)


def leading_term(top: Polynomial, bottom: Polynomial) -> str:
    """What a bounded ratio is close to, for small ε."""
    return _term(top.leading / bottom.leading, top.order - bottom.order).removeprefix("≈") if top else "0"


def _term(coefficient: mpq, power: int) -> str:
    if not power:
        return number(coefficient)
    eps = "ε" + str(power).translate(_RAISED) * (power > 1)
    if number(coefficient).startswith("≈"):
        return f"{number(coefficient)} {eps}"
    top, _, bottom = spell(abs(coefficient)).partition("/")
    return "−" * (coefficient < 0) + top * (top != "1") + eps + f"/{bottom}" * bool(bottom)


def signed_sum(terms: list[str]) -> str:
    return " + ".join(terms).replace("+ −", "− ") or "0"


def symbol(letter: str, subject: int) -> str:
    """The page's name for an input of the circuit, or for something about it: x₁ is the first."""
    return letter + str(subject + 1).translate(_LOWERED)


def shortened(label: str, room: int = 24) -> str:
    """A label that is too long keeps both ends, since like labels often differ only at one."""
    text = visible(label)
    return text if len(text) <= room else text[: room // 2] + "…" + text[room // 2 + 1 - room :]


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
