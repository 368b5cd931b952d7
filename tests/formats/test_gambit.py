"""Gambit's two formats."""

import warnings
from fractions import Fraction as F
from itertools import product

import gmpy2
import pytest

import circuitc as api
from circuitc.errors import InputError, LimitError, Note, Source
from circuitc.formats.efg import read_efg, write_efg
from circuitc.formats.files import read_source
from circuitc.formats.nfg import read_nfg, write_nfg
from circuitc.games.builder import GameBuilder, from_arrays
from circuitc.games.sequence_form import ImperfectRecallError, sequence_form
from circuitc.games.tree import Chance, Move, Terminal
from circuitc.limits import limited
from tests.corpus import FOLDER, WITHOUT_RECALL, corpus_files, needs_corpus
from tests.sample_games import christmas_pennies, tied_game

EFG = 'EFG 2 R "" { "A" "B" }\n'
NFG = 'NFG 1 R "" { "A" "B" }\n'
ENTRY = """EFG 2 R "Entry" { "In" "Out" } "a comment"
c "" 1 "" { "boom" 1/4 "bust" 0.75 } 1 "fee" { -1, 0 }
p "" 1 1 "enter?" { "yes" "no" } 0
t "" 2 "win" { 0.5, -2 }
t "" 0
p "here" 1 1 2
t "" 2
t "" 3 "loss" { -0.001 1 }
"""


def efg(text):
    return read_efg(Source("test.efg", text))


def nfg(text):
    return read_nfg(Source("test.nfg", text))


def leaves(game):
    return [node.payoffs for node in game.nodes if isinstance(node, Terminal)]


def lottery(*numerals):
    odds = " ".join(f'"" {numeral}' for numeral in numerals)
    return efg(f'{EFG}c "" 1 "" {{ {odds} }} 0\n' + 't "" 0\n' * len(numerals)).nodes[0].probabilities


def test_inner_outcomes_add_up_and_repeats_may_be_omitted():
    game = efg(ENTRY)
    assert leaves(game) == [(F(-1, 2), -2), (-1, 0), (0, -4), (F(-501, 1000), -1)]
    assert game.nodes[0] == Chance(("boom", "bust"), (F(1, 4), F(3, 4)))
    assert game.nodes[4] == Move(0, 0, "here")
    assert (game.title, game.players, game.comment) == ("Entry", ("In", "Out"), "a comment")


@pytest.mark.parametrize(
    "changes",
    [
        {"\n": " "},
        {"\n": "\n\n\t", " {": "{", "{ ": "{", " }": "}"},
        {"-": "−"},
        {' "': " “", '" ': "” ", '"\n': "”\n"},
        {"0.5": "+.5", "0.001": "1e-3", "0.75": "7.5E-1"},
    ],
)
def test_other_spellings_give_the_same_game(changes):
    text = ENTRY
    for plain, typed in changes.items():
        text = text.replace(plain, typed)
    assert efg(text) == efg(ENTRY)


@pytest.mark.parametrize(
    ("numerals", "meant"),
    [
        (["0.3333333333333333"] * 3, [F(1, 3)] * 3),
        (["0.33333333333333331"] * 3, [F(1, 3)] * 3),
        (["0.3333333333333333", "0.6666666666666667"], [F(1, 3), F(2, 3)]),
        (["0.30000000000000004", "0.7"], [F(3, 10), F(7, 10)]),
        (["0.33"] * 3, [F(1, 3)] * 3),
        (["0.028"] * 36, [F(1, 36)] * 36),
        (["0.15", "0.18"] + ["0.2233333333"] * 3, [F(3, 20), F(9, 50)] + [F(67, 300)] * 3),
        (["1/2", "0", "0.167", "0.167", "0.167"], [F(1, 2), 0] + [F(1, 6)] * 3),
    ],
)
def test_rounded_probabilities_become_what_they_stand_for(numerals, meant):
    with pytest.warns(Note, match="rounded"):
        assert list(lottery(*numerals)) == meant


@pytest.mark.parametrize(
    "numerals", [["0.333", "0.667"], ["0.1234567890123", "0.8765432109877"], ["0.5000000000000000"] * 2]
)
def test_decimals_that_sum_to_one_mean_what_they_say(numerals):
    with warnings.catch_warnings(action="error"):
        assert lottery(*numerals) == tuple(map(F, numerals))


@pytest.mark.parametrize(
    "numerals", ["0.5 0.4", "0.50 0.49", "0.3 0.3 0.3", "1/3 1/3 1/4", "0.3330 0.3330 0.3330", "1 1"]
)
def test_other_probabilities_that_miss_one_are_errors(numerals):
    with pytest.raises(InputError, match="not 1"):
        lottery(*numerals.split())


def test_very_long_probabilities_are_taken_as_printed():
    first = gmpy2.mpz(7) ** 118_000
    numerals = [f"0.{str(part).zfill(100_000)}" for part in (first, 10**100_000 - first)]
    assert lottery(*numerals)[0] == F(int(first), 10**100_000)


@pytest.mark.parametrize("method", ["auto", "circuit"])
def test_a_branch_of_probability_zero_counts_for_nothing(method):
    game = efg(ENTRY.replace("1/4", "1").replace("0.75", "0"))
    assert api.solve(game, method=method).payoffs == (F(-1, 2), -2)


def test_one_note_for_a_whole_file():
    thirds, sixths = '"" 0.333 ' * 3, '"" 0.167 ' * 6
    with pytest.warns(Note) as notes:
        efg(f'{EFG}c "" 1 "" {{ {thirds}}} 0 c "" 2 "" {{ {sixths}}} 0' + ' t "" 0' * 8)
    assert len(notes) == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (EFG + 't "" 1 "" { 1 }', "2:13: 1 payoffs for 2 players"),
        (EFG + 't "" 1 "" { 1,5 2,5 }', "(?s)4 payoffs.*decimal comma"),
        (EFG + 'c "" 1 "" { "a" 0,5 "b" 0,5 } 0', "(?s)expected an action.*decimal comma"),
        (EFG + 'c "" 1 "" { "a" 2 "b" -1 } 0', "negative"),
        (EFG + 't "" 0\nt "" 0', "3:1: text after the end"),
        (EFG + 'p "" 1 1 "" { "a" "b" } 0\nt "" 0', "found the end of the file"),
        (EFG + 'p "" 3 1 "" { "a" } 0', "no player 3"),
        (EFG + 'p "" 1 1 "" { } 0', "expected an action"),
        (EFG + 'p "" 1 1 0', "actions of the new information set"),
        (EFG + 't "" 7', "payoffs of the new outcome 7"),
        (EFG + 't "" 0 "" { 1 2 }', "outcome 0"),
        (EFG + 't "" 1 "" { 1/0 2 }', "expected a payoff"),
        (EFG + 't "oops 0', "never closed"),
        (
            ENTRY.replace('"here" 1 1', '"" 1 1 "enter?" { "no" "yes" }'),
            "information set 1 of player 1 conflicts",
        ),
        (ENTRY.replace('t "" 2\n', 't "" 2 "win" { 1, -2 }\n'), "outcome 2 conflicts"),
        (EFG + 'c "" 1 "" { "a" 1 } 0 c "" 1 "" { "b" 1 } 0', "chance's information set 1 conflicts"),
        ('EFG 3 R "" { "A" }', "newer"),
        (NFG + "{ 1 2 } 1 2 3", "3 payoffs, but 2 cells"),
        (NFG + "{ 1 2 } 1 2 3 4 5", "5 payoffs"),
        (NFG + "{ 1 1 } 1,5 2", "decimal comma"),
        (NFG + "{ 1 1 } 1 2 end", "expected a payoff"),
        (NFG + "{ 2 } 1 2", "1 lists of strategies for 2 players"),
        (NFG + "{ 0 2 }", "at least one strategy"),
        (NFG + '{ 1 2 } { { "" 1 2 } } 1 2', "no outcome 2"),
        (NFG + '{ 1 2 } { { "" 1 2 } } 1 0 1', "3 outcomes for 2 cells"),
    ],
)
def test_nothing_is_silently_misread(text, cause):
    with pytest.raises(InputError, match=cause):
        (efg if text.startswith("EFG") else nfg)(text)


def test_limits_refuse_before_building():
    with pytest.raises(LimitError, match="digits"):
        efg(EFG + 't "" 1 "" { 1e999999999 0 }')
    with pytest.raises(LimitError, match="nodes"):
        nfg(NFG + "{ 1000000000 1000000000 }")
    with limited(nodes=6), pytest.raises(LimitError, match="nodes"):
        efg(ENTRY)
    with limited(vertices=3), pytest.raises(LimitError, match="normal form"):
        list(write_nfg(christmas_pennies()))


def test_a_deep_game_and_a_long_number_go_both_ways():
    moves = "".join(f'p "" 1 {n} "" {{ "stop" "go" }} 0 t "" 0 ' for n in range(20_000))
    game = efg(f'{EFG}{moves}t "" 1 "" {{ {"9" * 100_000} 0 }}')
    assert game.nodes[-1].payoffs[0] == 10**100_000 - 1
    assert efg("".join(write_efg(game))) == game


def test_imperfect_recall_is_read_and_later_refused_at_its_place():
    game = efg(EFG + 'p "" 2 1 "" { "a" } 0\n  p "" 2 5 "lost" { "b" } 0 p "" 2 5 0 t "" 0')
    with pytest.raises(ImperfectRecallError, match=r'3:8: .*"lost"\) of player "B"'):
        sequence_form(game)


def test_in_a_table_the_first_player_varies_fastest():
    expected = from_arrays([[1, 2, 3], [4, 5, 6]], [[0, 0, 0], [0, 0, 7]], players=["A", "B"])
    assert nfg(NFG + "{ 2 3 } 1 0 4 0 2 0 5 0 3 0 6 7") == expected
    outcomes = " ".join(f'{{ "" {n}, {7 * (n == 6)} }}' for n in range(1, 7))
    assert nfg(NFG + f'{{ {{ "1" "2" }} {{ "1" "2" "3" }} }} "" {{ {outcomes} }} 1 4 2 5 3 6') == expected


def test_any_label_survives():
    labels = ['say "hi"', "a|b", "back\\slash", "end\\", '\\"', "\\\\", "two\nlines", "“猫”", "", "", "{,}"]
    game = from_arrays(
        [range(len(labels))],
        [range(len(labels))],
        players=labels[:2],
        actions=[["x"], labels],
        title=labels[3],
    )
    assert efg("".join(write_efg(game))) == game == nfg("".join(write_nfg(game)))


def play(game, choices, index=0):
    node, children = game.nodes[index], list(game.children(index))
    if isinstance(node, Move):
        return play(game, choices, children[choices[node.player][node.infoset]])
    if isinstance(node, Terminal):
        return node.payoffs
    below = [play(game, choices, child) for child in children]
    return tuple(sum(p * value for p, value in zip(node.probabilities, own)) for own in zip(*below))


@pytest.mark.parametrize("seed", range(12))
def test_a_tree_reads_back_and_its_table_has_the_payoffs_of_its_pure_strategies(seed):
    game = tied_game(seed, payoffs=1000)
    assert efg("".join(write_efg(game))) == game
    pure = [list(product(*(range(len(each.actions)) for each in own))) for own in game.infosets]
    full = [[play(game, (row, column)) for column in pure[1]] for row in pure[0]]
    table = nfg("".join(write_nfg(game)))
    cells, width = leaves(table), len(table.infosets[1][0].actions)
    reduced = [cells[first : first + width] for first in range(0, len(cells), width)]
    assert set(map(frozenset, reduced)) == set(map(frozenset, full))
    assert set(map(frozenset, zip(*reduced))) == set(map(frozenset, zip(*full)))


def test_the_normal_form_is_reduced():
    tree = GameBuilder(["A"])
    stop, go = tree.move(tree.root, "A", ["stop", "go"])
    for payoff, end in enumerate([stop, *tree.move(go, "A", ["left", "right"])]):
        tree.pay(end, [payoff])
    table = nfg("".join(write_nfg(tree.build())))
    assert table.infosets[0][0].actions == ("stop", "go/left", "go/right")
    assert leaves(table) == [(0,), (1,), (2,)]


@needs_corpus
@pytest.mark.filterwarnings("ignore::circuitc.errors.Note")
def test_the_whole_corpus_reads_and_reads_back():
    for path in corpus_files("gambit", "openspiel") + [FOLDER / "gambit" / name for name in WITHOUT_RECALL]:
        read, write = (read_efg, write_efg) if path.suffix == ".efg" else (read_nfg, write_nfg)
        game = read(read_source(path))
        assert read(Source("again", "".join(write(game)))) == game, path.name
        if path.name in WITHOUT_RECALL:
            with pytest.raises(ImperfectRecallError, match="of player"):
                sequence_form(game)
