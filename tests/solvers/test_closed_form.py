from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import sympy
from gmpy2 import mpq

import circuitc
from circuitc.algebra.number_field import recognise
from circuitc.games.sequence_form import sequence_form
from circuitc.solvers.closed_form import closed_forms
from tests.commands import EXAMPLES
from tests.sample_games import christmas_pennies


def forms_of(game, **options):
    return closed_forms(sequence_form(game), circuitc.solve(game, method="homotopy", **options))


@pytest.mark.parametrize("delta", [Fraction(1, 1000), Fraction(1, 10**30)])
def test_a_quadratic_equilibrium(delta):
    game = circuitc.load(EXAMPLES / "three_players.game")
    assert forms_of(game, delta=delta) == [[["(-3 + √17)/2", "(5 - √17)/2"]]] * 3


def test_a_cubic_equilibrium():
    """Going out pays 1, less 2 if all three others are out: the even mix has 2p³ = 1."""
    out = np.indices((2,) * 4) == 0
    game = circuitc.from_arrays(*(own * (1 - 2 * out.all(axis=0)) for own in out))
    solution = circuitc.solve(game, method="homotopy")
    plans = [[Fraction(1), p := Fraction(2 ** (-1 / 3)), 1 - p]] * 4
    solution = replace(solution, certificate=replace(solution.certificate, plans=plans))
    mix = ["root of 2x^3 - 1", "root of 2x^3 - 6x^2 + 6x - 1"]
    assert closed_forms(sequence_form(game), solution) == [[mix]] * 4


def test_fractions_off_the_path_of_play():
    half, keep = ["1/2", "1/2"], ["0", "1"]
    assert forms_of(christmas_pennies()) == [[half, keep, keep], [half, half]]


def test_a_near_miss_fails_the_nash_check():
    first = [[1 + Fraction(1, 10**9), 0], [0, 1]]
    assert forms_of(circuitc.from_arrays(first, [[0, 1], [1, 0]])) is None


def test_an_exact_answer_needs_none():
    game = christmas_pennies()
    assert closed_forms(sequence_form(game), circuitc.solve(game)) is None


def digits_of(*expressions):
    return [mpq(str(sympy.N(expression, 400))) for expression in expressions]


def test_numbers_of_one_field_are_recognised_and_compared_exactly():
    a, b, c = recognise(digits_of("sqrt(2)/2", "(1 - 2*sqrt(3))/5", "-sqrt(6)"))
    assert [str(a), str(b), str(c)] == ["√2/2", "(1 - 2√3)/5", "-√6"]
    assert not a * (b * 5 - 1) - c
    assert c < b < 0 < a


def test_other_numbers_are_not():
    assert recognise(digits_of("pi")) is None
    assert recognise(digits_of("2**(1/5)")) is None
