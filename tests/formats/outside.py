"""Other people's solvers, each from an exported file to the text that it prints."""

import json
from fractions import Fraction

import numpy as np
import pytest


def gambit(path):
    pygambit = pytest.importorskip("pygambit")
    game = pygambit.read_nfg(str(path))
    [profile] = pygambit.nash.lcp_solve(game, rational=True, stop_after=1).equilibria
    return f"NE,{','.join(str(profile[strategy]) for strategy in game.strategies)}\n"


def quantecon(path):
    lcp_lemke = pytest.importorskip("quantecon.optimize").lcp_lemke
    with np.load(path) as file:
        result = lcp_lemke(np.ascontiguousarray(file["M"]), np.ascontiguousarray(file["q"]))
    assert result.success
    return "\n".join(map(repr, result.z.tolist()))


def z3(path):
    import z3

    context = z3.Context()
    return z3.Z3_eval_smtlib2_string(context.ref(), path.read_text())


def cvc5(path):
    cvc5 = pytest.importorskip("cvc5")
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("strict-parsing", "true")
    parser = cvc5.InputParser(solver)
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, str(path))
    printed = ""
    while not (command := parser.nextCommand()).isNull():
        printed += command.invoke(solver, parser.getSymbolManager())
    return printed


def z3_on_lcp(document, *conditions):
    """Any solution of a `circuitc-lcp` document that meets further conditions on `z`, or `None`."""
    import z3

    z = [z3.Real(f"z{index}") for index in range(document["size"])]
    w = [[z3.RealVal(entry)] for entry in document["q"]]
    for row, column, entry in document["M"]:
        w[row].append(z3.RealVal(entry) * z[column])
    solver = z3.Solver()
    solver.add([z3.And(a >= 0, b >= 0, z3.Or(a == 0, b == 0)) for a, b in zip(z, map(z3.Sum, w))])
    solver.add([condition(z) for condition in conditions])
    if (verdict := solver.check()) != z3.sat:
        assert verdict == z3.unsat
        return None
    return [solver.model().eval(each, True).as_fraction() for each in z]


def image(text, point):
    """The outputs of a `circuitc-circuit` document, by the format's definition alone."""
    document, wires = json.loads(text), list(point)
    operations = {
        "add": Fraction.__add__,
        "sub": Fraction.__sub__,
        "mul": Fraction.__mul__,
        "max": max,
        "min": min,
    }
    for name, *operands in document["gates"]:
        wires.append(
            Fraction(*operands) if name == "const" else operations[name](*(wires[i] for i in operands))
        )
    return [wires[wire] for wire in document["outputs"]]
