"""Expressions, against the same sums done in Python."""

import random
from fractions import Fraction

import pytest

from tests.dsl.reading import game, payoffs, refusal


def value(expression):
    return payoffs(game(f"pay {expression}", "A"))[0][0]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("+1 + .5 + 1e-3 + 2. + 1E+2", Fraction("103.501")),
        ("0.1 + 0.2 == 0.3", 1),
        ("−3 × 2 – 1e−1", Fraction("-6.1")),
        ("-2^2 + 2^-1 + 2^3^2", Fraction("508.5")),
        ("(-1)^(10^30 + 1) + 0^0 + 0^(10^30)", 0),
        ("-7 mod 3 + 7/2 mod 2", Fraction(7, 2)),
        ("2^62 + 2^62 - 2^63 + len(2^70..2^70 + 2)", 3),
        ("1 < 2 ≤ 2 ≠ 3", 1),
        ("not 1 > 2 and (false or 3 not in 1..2)", 1),
        ("(true or 1/0 > 0) + (false and 1/0 > 0) + (false => 1/0 > 0) + (true ⇒ false)", 2),
        ("[[1, 2], [3, 4]] · [1, 10] @ [1, 100]", 4321),
        ("([1, 10] · [[1, 2], [3, 4]])[2]", 42),
        ("sum(2 * [1, 2] - [1, 1] / 2 + 1)", 7),
        ("[1, 2] <= [1, 3] and not [1, 2] >= [0, 3] and [1, 2] != [1]", 1),
        ("sum(i * j for i in 1..3 for j in i..3 if i != j)", 11),
        ("sum(a * b for [a, b] in combinations(1..4, 2))", 35),
        ("len(permutations(1..4, 2)) + len(permutations(1..2, 10^30)) + len(3..1)", 12),
        ("max(1, 5, 2) + min([4, 3]) + abs(-2) + clip(7, 0, 1) + sign(-1/2)", 10),
        ("floor(-1/2) + ceil(1/3) + product(1..5)", 120),
        ("without([1, 2, 1, 3], 1, 3) == reverse(sort([2, 1]))", 1),
        ("count(1, [1, 2, 1]) + index(b, {a, b}) + transpose([[1, 2], [3, 4]])[1][2]", 7),
        ('“a” ++ 1/2 ++ ‘b’ ++ lower(A) ++ "\\"" == \'a1/2ba"\'', 1),
        ('"–" != "-" and {x, 2, "y z"} == ["x", 2, "y z"]', 1),
        ("[5][A]", 5),
    ],
)
def test_value(expression, expected):
    assert value(expression) == expected


def test_random_arithmetic_agrees_with_python():
    draw = random.Random(0)

    def formula(depth):
        if not depth:
            return f"<{draw.choice([1, 2, 3, 7, 2**31, 2**62, 10**20])}>"
        inner = f"{formula(depth - 1)} {draw.choice('+-*/')} {draw.choice(['', '-'])}{formula(depth - 1)}"
        return draw.choice(["{}", "({})", "max({}, <1>)", "abs({})"]).format(inner)

    for text in (formula(3) for _ in range(150)):
        try:
            expected = eval(text.replace("<", "Fraction(").replace(">", ")"))
        except ZeroDivisionError:
            continue
        assert value(text.replace("<", "").replace(">", "")) == expected


def test_functions_recurse_and_call_each_other():
    body = """
      let even(n) = n == 0 or odd(n - 1)
      let odd(n) = n != 0 and even(n - 1)
      let trees(n) = if n == 0 then 1 else sum(trees(k) * trees(n - 1 - k) for k in 0..n - 1)
      pay even(1000), trees(6)
    """
    assert payoffs(game(body)) == [(1, 132)]


@pytest.mark.parametrize(
    ("expression", "says"),
    [
        ("1 §/ 0", "division by zero"),
        ("§2^(1/2)", "whole number"),
        ("[1, 2][§0]", "first entry is number 1"),
        ("[1, 2] §+ [1]", "join lists with ++"),
        ('"a" §+ 1', "join text with ++"),
        ('1 §== "1"', "cannot compare"),
        ("[2, 1] §> [1, 5]", "does not order lists"),
        ("if §1 then 2 else 3", "true or false"),
        ("§max([])", "empty list"),
        ("§sum(1, 2)", "sum(items)"),
        ("§summ([1])", "did you mean `sum`"),
        ("§a", "did you mean `A`"),
        ("§without([1], 2)", "entry of the list"),
    ],
)
def test_refusal(expression, says):
    assert says in refusal(f"game g {{ players A\npay {expression} }}")
