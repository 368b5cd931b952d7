"""Round trips: export to a file, solve it with someone else's program, decode, verify."""

import json
from fractions import Fraction as F
from functools import cache

import numpy as np
import pytest

import circuitc as api
from circuitc.games.concepts import CONCEPTS
from tests.commands import EXAMPLES, circuitc
from tests.corpus import FOLDER, corpus_files, needs_corpus
from tests.formats import outside
from tests.normal_form import behaviour_of, is_sequentially_proper
from tests.sample_games import christmas_pennies, tied_game

PENNIES, MYERSON, THREE = (
    EXAMPLES / f"{name}.game" for name in ("christmas_pennies", "myerson", "three_players")
)
SORTING = ("--encoding", "sorting")
TENTH = ("--eps", "1/10")
HALVES = ["1/2", "1/2"]


def own_solver(path):
    return circuitc("solve", path, "--json").out


def walking(path):
    return circuitc("walk", path).out


ROUTES = {
    "solve": ("ppad", "json", own_solver),
    "gambit": ("bimatrix", "nfg", outside.gambit),
    "quantecon": ("lcp", "npz", outside.quantecon),
    "z3": ("smt2", "smt2", outside.z3),
    "cvc5": ("smt2", "smt2", outside.cvc5),
    "walk": ("end-of-line", "json", walking),
}


def decoded(folder, game, route, *flags):
    """The document that `decode` gives, once `verify` has accepted it."""
    target, extension, solver = ROUTES[route]
    instance, solution = folder / f"instance.{extension}", folder / "solution.json"
    assert circuitc("export", game, "--to", target, *flags, "-o", instance).status == 0
    result = circuitc("decode", game, "-", "--from", target, *flags, "--json", stdin=solver(instance))
    assert result.status == 0, result.err
    solution.write_text(result.out)
    assert circuitc("verify", game, solution).status == 0
    return result.json


@pytest.mark.parametrize("route", ROUTES)
def test_christmas_pennies_comes_back_with_its_limit(tmp_path, route):
    solution = decoded(tmp_path, PENNIES, route, *SORTING, *TENTH)
    assert (solution["exact"], solution["certificate"]["eps"], solution["certificate"]["tolerance"]) == (
        False,
        "1/10",
        "0",
    )
    assert is_sequentially_proper(
        api.load(PENNIES), behaviour_of(api.load_solution(tmp_path / "solution.json")), F(1, 10)
    )
    hider, guesser = solution["limit"]["players"]
    assert hider["payoff"] == "-1/2"
    assert [infoset["probabilities"] for infoset in guesser["infosets"]] == [HALVES, HALVES]


@pytest.mark.parametrize(
    ("route", "encoding"), [("solve", "sorting"), ("walk", "sorting"), ("z3", "pairwise")]
)
def test_without_eps_the_answer_is_the_exact_limit(tmp_path, route, encoding):
    solution = decoded(tmp_path, MYERSON, route, "--encoding", encoding)
    assert (solution["exact"], solution["certificate"]["kind"]) == (True, "symbolic")
    assert [player["infosets"][0]["probabilities"] for player in solution["players"]] == [["1", "0", "0"]] * 2


@pytest.mark.parametrize("concept", CONCEPTS)
def test_every_concept_comes_back(tmp_path, concept):
    solution = decoded(tmp_path, PENNIES, "z3", "--concept", concept, *TENTH)
    assert solution["concept"] == concept


@cache
def small_corpus_games(sequences):
    games = ((path, api.info(api.load(path))) for path in corpus_files("gambit"))
    return [
        path for path, facts in games if len(facts["players"]) == 2 and sum(facts["sequences"]) <= sequences
    ]


@needs_corpus
@pytest.mark.parametrize("route", [route for route in ROUTES if route != "solve"])
def test_corpus_games_come_back(tmp_path, route):
    paths = small_corpus_games(7)[:12]
    assert len(paths) == 12
    for path in [FOLDER / "christmas_pennies.efg"] * (route != "gambit") + paths:
        decoded(tmp_path, path, route, *SORTING, *TENTH)


@needs_corpus
@pytest.mark.parametrize(("encoding", "flags"), [("sorting", ()), ("pairwise", TENTH)])
def test_corpus_instances_have_exact_fixed_points_that_decode(tmp_path, encoding, flags):
    for path in small_corpus_games(7):
        decoded(tmp_path, path, "solve", "--encoding", encoding, *flags)
        point = list(map(F, json.loads(own_solver(tmp_path / "instance.json"))["fixed_point"]))
        assert outside.image((tmp_path / "instance.json").read_text(), point) == point


def test_an_irrational_equilibrium_comes_back_from_z3(tmp_path):
    solution = decoded(tmp_path, THREE, "z3")
    assert "QF_NRA" in (tmp_path / "instance.smt2").read_text()
    assert "root-obj" in outside.z3(tmp_path / "instance.smt2")
    assert not solution["exact"]
    for player in solution["players"]:
        p = F(player["infosets"][0]["probabilities"][0])
        assert abs(p * (3 + p) - 2) < F(1, 10**50)


def test_irrational_values_are_read_as_cvc5_and_floats_print_them():
    game = api.load(THREE)
    names = [
        line.split("|")[1]
        for line in api.export(game, "smt2", eps="1/1000").splitlines()
        if "declare" in line
    ]
    out = "(_ real_algebraic_number <1*x^2 + 3*x + (-2), (1/2, 3/4)>)"
    home = "(_ real_algebraic_number <1*x^2 + (-5*x) + 2, (1/4, 1/2)>)"
    for values in ([out, home], ["0.5615528128088303", "0.4384471871911697?"]):
        model = "".join(f"(define-fun |{name}| () Real {values[i % 2]})" for i, name in enumerate(names))
        solution = api.decode(game, model, "smt2", eps="1/1000")
        assert api.verify(game, solution)
        assert float(solution.players[0].infosets[0].probabilities[0]) == pytest.approx((17**0.5 - 3) / 2)


def test_an_irrational_equilibrium_with_mistakes_needs_a_small_eps(tmp_path):
    (path := tmp_path / "game").write_text(
        THREE.read_text()
        .replace("{out, home}", "{out, home, lost}", 1)
        .replace("if me == home", "if me == lost then -9 else if me == home")
    )
    assert decoded(tmp_path, path, "z3", "--concept", "perfect")["certificate"]["eps"] == "1/1000"
    circuitc("export", path, "--to", "smt2", "--concept", "nash", "-o", tmp_path / "nash")
    result = circuitc(
        "decode", path, "-", "--from", "smt2", "--concept", "nash", stdin=outside.z3(tmp_path / "nash")
    )
    assert (result.status, "--concept perfect" in result.err) == (3, True)


@pytest.mark.parametrize(
    ("target", "solver"), [("pls", ["walk"]), ("cls", ["walk", "--json"]), ("cls", ["solve", "--json"])]
)
def test_a_local_search_comes_back(tmp_path, target, solver):
    api.export(api.from_arrays([[1, 0], [0, 0]], [[1, 0], [0, 0]]), "nfg", output=(game := tmp_path / "game"))
    circuitc("export", game, "--to", target, *SORTING, "-o", tmp_path / "instance")
    answer = circuitc(*solver, tmp_path / "instance").out
    solution = circuitc("decode", game, "-", "--from", target, *SORTING, "--json", stdin=answer).json
    assert (solution["exact"], solution["players"][0]["payoff"]) == (True, "1")


def test_a_users_circuit_comes_back_in_its_own_names(tmp_path):
    (path := tmp_path / "halving.txt").write_text(
        'circuitc-text 1 %x = input "and" %1 = const 1 %h = const .5 %a = mul %h %x %b = sub %1 %a output %b'
    )
    for target, extension, solver in (ROUTES[route] for route in ("solve", "z3", "walk")):
        circuitc("export", path, "--to", target, "-o", (instance := tmp_path / f"instance.{extension}"))
        answer = circuitc("decode", path, "-", "--from", target, "--json", stdin=solver(instance)).json
        assert (answer["inputs"], answer["fixed_point"]) == (["and"], ["2/3"])


@pytest.mark.parametrize("seed", range(5))
def test_the_explicit_lcp_has_just_the_sequentially_proper_solutions(seed):
    game = tied_game(seed, depth=2) if seed else christmas_pennies()
    z = outside.z3_on_lcp(json.loads(api.export(game, "lcp", explicit=True, eps="1/10")))
    solution = api.decode(game, z, "lcp", explicit=True, eps="1/10")
    assert is_sequentially_proper(game, behaviour_of(solution), F(1, 10))
    assert api.verify(game, solution)


def test_the_explicit_lcp_admits_another_encodings_solution_and_no_improper_one():
    game = api.load(MYERSON)
    document = json.loads(api.export(game, "lcp", explicit=True, eps="1/10"))
    point = api.solve(api.loads(api.export(game, "ppad", encoding="sorting", eps="1/10"))).values[:6]
    assert outside.z3_on_lcp(document, *(lambda z, i=i: z[i] == point[i] for i in range(6)))
    assert outside.z3_on_lcp(document, lambda z: z[1] > F(1, 2)) is None


@pytest.mark.parametrize("options", [{"encoding": "pairwise"}, {"explicit": True}])
def test_a_symbolic_lcp_decodes_at_any_eps(options):
    def at_a_fiftieth(polynomial):
        return str(sum(F(value) / 50 ** int(power) for power, value in polynomial.items()))

    game = api.from_arrays([[1, 0], [0, 0]], [[1, 0], [0, 0]])
    family = json.loads(api.export(game, "lcp", symbolic=True, **options))
    member = family | {
        "M": [[i, j, at_a_fiftieth(e)] for i, j, e in family["M"]],
        "q": list(map(at_a_fiftieth, family["q"])),
    }
    solution = api.decode(game, outside.z3_on_lcp(member), "lcp", symbolic=True, eps="1/50", **options)
    assert solution.limit.payoffs == (1, 1)


def test_the_lcp_is_the_same_in_each_format(tmp_path):
    scipy_io = pytest.importorskip("scipy.io")
    for name in ("a.json", "a.mtx", "a.NPZ"):
        assert circuitc("export", PENNIES, "--to", "lcp", *SORTING, *TENTH, "-o", tmp_path / name).status == 0
    document = json.loads((tmp_path / "a.json").read_text())
    table = np.zeros((document["size"], document["size"] + 1))
    table[:, -1] = [F(entry) for entry in document["q"]]
    for row, column, entry in document["M"]:
        table[row, column] = F(entry)
    with np.load(tmp_path / "a.NPZ") as arrays:
        assert np.array_equal(np.column_stack([arrays["M"], arrays["q"]]), table)
    assert np.array_equal(scipy_io.mmread(tmp_path / "a.mtx").toarray(), table)


def test_fixp_is_the_family_or_a_member_made_by_squaring():
    game = christmas_pennies()
    family = api.export(game, "fixp", encoding="sorting")
    with pytest.warns(api.Note, match="guarantee needs"):
        member = api.export(game, "fixp", encoding="sorting", delta="1/5", squarings=2)
    fields, whole = json.loads(member), json.loads(family)
    assert (whole["parameters"], fields["parameters"], fields["squarings"]) == (["eps"], [], 2)
    assert fields["squarings_for_guarantee"] == len(whole["inputs"]) ** 3 * len(whole["gates"])
    point = api.solve(api.loads(member)).values
    assert outside.image(member, point) == list(point) == outside.image(family, [F(1, 10**4), *point])
    by_squaring = api.decode(game, point, "fixp", encoding="sorting", delta="1/5", squarings=2)
    assert by_squaring == api.decode(game, [F(1, 10**4), *point], "fixp", encoding="sorting")
    assert by_squaring.certificate.eps == F(1, 10**4)
    with pytest.warns(api.Note):
        long = api.export(game, "fixp", encoding="sorting", delta="1/5", squarings=1000)
    assert len(json.loads(long)["gates"]) == len(fields["gates"]) + 998


@pytest.mark.parametrize(
    "target", ["ppad", "fixp", "lcp", "bimatrix", "end-of-line", "smt2", "dot", "graphml", "sympy", "latex"]
)
def test_every_export_says_what_it_was_made_from(tmp_path, target):
    flags = ("--to", target, "--concept", "quasi-proper", *TENTH)
    text = circuitc("export", MYERSON, *flags).out
    circuitc("export", MYERSON, "--to", "efg", "-o", tmp_path / "copy")
    digest = json.loads(circuitc("export", tmp_path / "copy", "--to", "fixp").out)["game_sha256"]
    assert all(fact in text[:3000] + text[-600:] for fact in (digest, "quasi-proper", "pairwise", "1/10"))
    assert digest not in circuitc("export", PENNIES, "--to", "fixp").out


@pytest.mark.parametrize(
    ("game", "flags", "status", "cause"),
    [
        (THREE, "--to ppad", 2, "--to fixp"),
        (THREE, "--to lcp --explicit", 2, "not polymatrix"),
        (PENNIES, "--to sat", 2, "choose from ppad"),
        (PENNIES, "--to ppad --symbolic", 2, "applies to lcp"),
        (PENNIES, "--to lcp --symbolic --eps 1/10", 2, "takes no --eps"),
        (PENNIES, "--to lcp --explicit --concept nash", 2, "proper equilibrium alone"),
        (PENNIES, "--to lcp --format csv", 2, "choose from json"),
        (PENNIES, "--to lcp --format mtx --eps 1e-400", 2, "does not fit in a double"),
        (PENNIES, "--to fixp --delta 1/10", 2, "squarings"),
        (PENNIES, "--to dot --stage lcp", 2, "choose from tree"),
        (PENNIES, "--to bimatrix --eps 1/10 --limit entries=20000", 3, "bimatrix"),
    ],
)
def test_a_refused_export_says_why_and_writes_nothing(tmp_path, game, flags, status, cause):
    result = circuitc("export", game, *flags.split(), "-o", tmp_path / "out")
    assert (result.status, list(tmp_path.iterdir())) == (status, [])
    assert cause in result.err
