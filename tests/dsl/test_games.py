"""Moves, chance, and the information sets that follow from them."""

import itertools
import random
from fractions import Fraction

import pytest

from circuitc.games.sequence_form import sequence_form
from circuitc.games.tree import Chance, Move
from tests.dsl.reading import example, from_text, game, labels, payoffs, refusal


def test_the_opening_sample():
    kuhn = from_text("""
    game kuhn(cards = 3) {
      players Alice, Bob
      chance a in 1..cards             seen by Alice
      chance b in 1..cards if b != a   seen by Bob
      let win = if a > b then 1 else -1

      Alice chooses {
        bet:   Bob chooses { fold: pay 1, -1   call: pay 2*win, -2*win }
        check: Bob chooses {
          check: pay win, -win
          bet:   Alice chooses { fold: pay -1, 1   call: pay 2*win, -2*win }
        }
      }
    }""")
    assert labels(kuhn, 0) == [f"a={card}{past}" for card in "123" for past in ("", " check bet")]
    assert len(kuhn.infosets[1]) == 6
    assert payoffs(kuhn)[:5] == [(1, -1), (-2, 2), (-1, 1), (-1, 1), (-2, 2)]
    assert (kuhn.infosets[0][0].position.line, kuhn.source.name) == (8, "test.game")


@pytest.mark.parametrize("seed", range(30))
def test_information_sets_are_the_classes_of_equal_observations(seed):
    draw = random.Random(seed)
    movers = [draw.choice([None, 0, 1, 2]) for _ in range(5)]
    audiences = [[p for p in range(3) if draw.random() < 0.4] for _ in movers]
    lines = [
        f"{'chance' if who is None else f'P[{who + 1}] chooses'} v{k} in 0..1 "
        f"seen by [{', '.join(f'P[{p + 1}]' for p in seen)}]"
        for k, (who, seen) in enumerate(zip(movers, audiences))
    ]
    tree = game("\n".join([*lines, "pay 0, 0, 0"]), "P[3]")
    histories = sorted(past for length in range(6) for past in itertools.product((0, 1), repeat=length))
    numbers = [{}, {}, {}]
    for node, past in zip(tree.nodes, histories, strict=True):
        if len(past) < 5 and (who := movers[len(past)]) is not None:
            view = tuple((k, a) for k, a in enumerate(past) if who == movers[k] or who in audiences[k])
            assert node == Move(who, numbers[who].setdefault(view, len(numbers[who])))
    sequence_form(tree)  # raises without perfect recall


def test_a_hidden_move_leaves_no_trace():
    tree = game("chance secretly { a: A chooses x in 1..2 secretly  b: {} }\nB chooses y in 1..2\npay 0, 0")
    assert labels(tree, 1) == ["start"]


def test_simultaneous_moves_are_shown_at_the_end():
    tree = game("""
      rule both() { simultaneously { A chooses a in {l, r}; B chooses b in {L, R} } }
      simultaneously { both(); chance c in [1] seen by B; B chooses d in [0] }
      B chooses e in [0]
      pay 0, 0
    """)
    assert labels(tree, 1)[:3] == ["start", "L c=1", "L c=1 0 l"]


def test_set_changes_one_play_only():
    tree = game("""
      let pot = [0, 0]
      rule turn(who, left) {
        who chooses { add: set pot[who] = pot[who] + left   pass: {} }
        if left > 1 { turn(B, left - 1) }
        set pot[1] = pot[1] + 10 * left
      }
      turn(A, 2)
      pay pot
    """)
    assert payoffs(tree) == [(32, 1), (32, 0), (30, 1), (30, 0)]


@pytest.mark.parametrize(
    ("line", "odds"),
    [
        ("chance c in [1, 2, 1]", {"1": "2/3", "2": "1/3"}),
        ("chance c in 0..2 weight c^2", {"0": 0, "1": "1/5", "2": "4/5"}),
        ("chance c in {x, y} probability [0.1, 0.9]", {"x": "1/10", "y": "9/10"}),
        ("chance { x weight 1: {}  y if false weight 1: {}  z weight 3: {} }", {"x": "1/4", "z": "3/4"}),
        ("chance [a, b] in permutations(1..2, 2)", {"[1, 2]": "1/2", "[2, 1]": "1/2"}),
    ],
)
def test_odds(line, odds):
    assert game(f"{line}\npay 0, 0").nodes[0] == Chance(tuple(odds), tuple(map(Fraction, odds.values())))


def test_keywords_serve_as_labels_and_names():
    tree = game(
        "let weight = 1; let state = 2\nA chooses { in: pay weight, state  pay: pay 0, 0  3: pay 0, 0 }"
    )
    assert tree.infosets[0][0].actions == ("in", "pay", "3")


def test_a_cell_pays_the_row_player_first():
    tree = game("table B, A {\n| l | r\nu | 1, 2 | 3, 4\n}")
    assert (tree.nodes[0].player, payoffs(tree)) == (1, [(2, 1), (4, 3)])


def test_edges_add_up():
    tree = example("polymatrix", n=4)
    form = sequence_form(tree)
    assert [len(own) for own in tree.infosets] == [1] * 4
    assert len(tree.nodes) == 1 + 4 * 7
    for sides in itertools.product((0, 1), repeat=4):
        plans = [[1, 1 - side, side] for side in sides]
        for i, side in enumerate(sides):
            gain = (sides[(i + 1) % 4] == side) * (1 if side else i + 1)
            loss = (sides[i - 1] == side) * (1 + side)
            assert sum(u * x for u, x in zip(form.utility(i, plans), plans[i])) == gain - loss


def test_a_deep_game_has_short_distinct_labels():
    tree = game("for i in 1..20000 { P[i mod 2 + 1] chooses { stop: pay i, -i  go: {} } }\npay 0, 0", "P[2]")
    assert len(tree.nodes) == 40_001
    assert len(set(labels(tree, 0))) == 10_000
    assert max(map(len, labels(tree, 0))) < 40


def test_rules_nest_deeply():
    assert payoffs(game("rule down(n) { if n == 0 { pay 1, 2 }\ndown(n - 1) }\ndown(20000)")) == [(1, 2)]


def test_conflicting_actions_show_both_histories():
    said = refusal("""game g { players A, B
      chance c in {low, high} seen by A
      A chooses x in [7]
      §B chooses { stay: pay 0, 0  leave if c == low: pay 1, 1 } }""")
    assert "after c = low, A: 7 (line 4): {stay, leave}" in said
    assert "after c = high, A: 7 (line 4): {stay}" in said


@pytest.mark.parametrize(
    ("body", "says"),
    [
        ("pay §1", "expected 2 payoffs, not 1"),
        ("pay 1, 1\n§pay 2, 2", "never reached"),
        ("if true { pay -1, -1\n§A chooses x in 1..2 }\npay 0, 0", "never reached"),
        ("pay §1, 2, 3", "expected 2 payoffs, not 3"),
        ("A chooses { x: pay 0, 0  y: pay 1§/0, 0 }", "after A: y"),
        ("§A chooses x in [1, 1]", "offered twice"),
        ("§A chooses x in 1..0", "nothing to choose"),
        ("§1 chooses x in 1..2", "expected a player"),
        ("A chooses { x §weight 1: {} }", "only chance has odds"),
        ("chance c in 1..3 §probability 0.33", "sum to 99/100"),
        ("chance c in 1..2 §weight [1, -1]", "negative"),
        ("chance c in 1..2 §weight [1]", "odds for 2 outcomes"),
        ('§chance c in [1, "1"]', "both read"),
        ("§chance { x weight 1: {}  y: {} }", "different ways"),
        ('chance c in 1..2 secretly\n§A at "card " ++ c chooses x in [1]\npay 0, 0', "different names"),
        ('chance c in 1..2\n§A at "card" chooses x in [1]\npay 0, 0', "does not merge"),
        ("let x = 1\nif true { let §x = 2 }", "set x"),
        ("let x = 1\nrule r() { let §x = 2 }", "set x"),
        ("chance c in [[1, 2], [3, 4]] §weight c", "expected a number"),
        ("A chooses x in 1..2\nset §x = 1", "cannot be changed"),
        ("let §up = 1\nA chooses x in {up, down}", "both a label"),
        ("A chooses x in {up, down}\npay x == §upp, 0", "did you mean `up`"),
        ("r()\nlet x = 1\nrule r() { pay §x, x }", "no value yet"),
        ("rule r(x) {}\n§r()", "r(x)"),
        ("if true { §rule r() {} }", "cannot be defined here"),
        ("let x = 1\n§- 2", "end that line with the operator"),
        ('require §1 > 2, "too " ++ "few"', "too few"),
        ("§players C", "already declared"),
        ("§state x in [0, 1]", "no meaning in a game"),
        ("table {\n| a | b\n§x | 1, 1\n}", "1 cells for 2 columns"),
        ("A chooses x in [1]\n§edge A, B: pay 0, 0", "cannot follow a move"),
        ("edge A, B: pay 0, 0\n§pay 0, 0", "only on its edges"),
        ("edge A, B: §A chooses x in [1] seen by B", "nothing is seen"),
        ("§edge A, B: {}", "without payoffs"),
        ("edge §A, A: pay 0, 0", "two different players"),
        ("A chooses { x: { potential 1; pay 1, 0 }  y: pay §0, 0 }", "others do not"),
    ],
)
def test_refusal(body, says):
    assert says in refusal(f"game g {{ players A, B\n{body}\n}}")


def test_a_play_without_payoffs_is_named():
    assert "after A: y" in refusal("game §g { players A\nA chooses { x: pay 0  y: {} } }")


DILEMMA = """game g {{ players A, B
  A chooses a in 0..1 secretly
  B chooses b in 0..1
  potential {}
  pay a - 3*b + 5*a*b, 2*b - 7*a + 5*a*b }}"""


def test_a_potential_may_ignore_what_others_do_to_a_player():
    assert len(from_text(DILEMMA.format("a + 2*b + 5*a*b + 9")).nodes) == 7


@pytest.mark.parametrize(("wrong", "player"), [("§a + b + 5*a*b", "B's"), ("§a + 2*b + 4*a*b", "A's")])
def test_a_wrong_potential_is_refused(wrong, player):
    assert player in refusal(DILEMMA.format(wrong))
