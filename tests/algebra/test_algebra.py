import pickle
import random
from fractions import Fraction

import pytest
import sympy
from gmpy2 import mpq

from circuitc.algebra.polynomials import EPS, Polynomial, RationalFunction, clear_denominators
from circuitc.algebra.rationals import decimal, parse_rational, rational, simplest_between, spell
from circuitc.algebra.sparse import CONSTANT, eliminate
from circuitc.errors import InputError, LimitError


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("+1", "1"),
        (".5", "1/2"),
        ("5.", "5"),
        ("1e-3", "1/1000"),
        ("−2/4", "-1/2"),
        ("010", "10"),
        ("2E+2", "200"),
    ],
)
def test_numerals_are_read_exactly(text, value):
    assert spell(parse_rational(text)) == value


@pytest.mark.parametrize("text", ["", ".", "e5", "1/0", "1/2/3", "nan", "inf", "0x10", "1_000", "--1"])
def test_other_text_is_no_number(text):
    with pytest.raises(InputError):
        parse_rational(text)


def test_a_decimal_comma_is_named():
    with pytest.raises(InputError, match="comma"):
        parse_rational("0,5")


@pytest.mark.parametrize("text", ["1e999999999", "1e-999999999", "1e" + "9" * 5000], ids=len)
def test_huge_exponents_are_refused_before_they_are_computed(text):
    with pytest.raises(LimitError, match="digits"):
        parse_rational(text)


def test_numbers_of_100000_digits_print():
    assert spell(parse_rational("7" * 100_000 + "/2")) == "7" * 100_000 + "/2"


def test_a_float_is_the_decimal_that_it_prints_as():
    assert rational(0.1) == mpq(1, 10)


def test_decimals_keep_the_meaningful_places():
    assert decimal(mpq(-2, 3), mpq(1, 1000)) == "-0.667"
    assert decimal(mpq(-1, 10**9), mpq(1, 100)) == "0.00"


def test_the_simplest_rational_has_the_least_denominator():
    draw = random.Random(0)
    for _ in range(300):
        low, high = sorted(Fraction(draw.randint(-99, 99), draw.randint(1, 40)) for _ in range(2))
        found = simplest_between(mpq(low), mpq(high))
        least = next(q for q in range(1, 41) if -(-low * q // 1) <= high * q)
        assert low <= found <= high
        assert found.denominator == least


def test_polynomials_are_ordered_by_their_values_at_small_eps():
    draw = random.Random(1)
    polynomials = [Polynomial.of({k: draw.randint(-1, 1) for k in range(4)}) for _ in range(60)]
    values = [p(mpq(1, 1000)) for p in sorted(polynomials)]
    assert values == sorted(values)
    assert pickle.loads(pickle.dumps(polynomials)) == polynomials


def test_polynomials_print_lowest_power_first():
    assert str(1 - EPS * mpq(1, 2) - EPS**3) == "1 - 1/2 ε - ε^3"
    assert (str(-EPS), str(Polynomial())) == ("-ε", "0")


def test_clearing_denominators_keeps_signs_and_ratios():
    functions = [RationalFunction(Polynomial(1)), RationalFunction(EPS, EPS * 3 - 2)]
    one, other = clear_denominators(functions)
    assert one > 0
    assert other(mpq(1, 7)) / one(mpq(1, 7)) == mpq(1, 3 - 14)


@pytest.mark.parametrize("seed", range(30))
def test_elimination_agrees_with_sympy(seed):
    draw = random.Random(seed)
    rows = [[draw.choice([0, 0, 1, -1, 2]) for _ in range(6)] for _ in range(draw.randint(2, 7))]
    result = eliminate(dict(zip([*range(5), CONSTANT], map(mpq, row))) for row in rows)
    matrix = sympy.Matrix(rows)
    assert len(result.solved) == len(result.independent) == matrix[:, :5].rank()
    assert result.consistent == (matrix.rank() == len(result.solved))
    point = {column: mpq(column + 2) for column in range(5) if column not in result.solved} | {CONSTANT: 1}
    point |= {pivot: sum(v * point[c] for c, v in form.items()) for pivot, form in result.solved.items()}
    for index in result.independent:
        assert sum(value * point[column] for column, value in zip([*range(5), CONSTANT], rows[index])) == 0
