"""What Jupyter shows. It has no script and no style sheet, which a notebook may strip or spread."""

from circuitc.certificates.polytope import PolytopeSolution
from circuitc.certificates.solution import Solution
from circuitc.circuits.circuit import Circuit
from circuitc.explain.diagrams import Diagrams
from circuitc.explain.equilibrium import probability
from circuitc.explain.folding import tree_top
from circuitc.explain.markup import render
from circuitc.explain.notation import counted
from circuitc.explain.subjects import Subjects
from circuitc.games.tree import Game

_ROWS, _GATES_DRAWN, _GATES_FOLDED = 40, 300, 200_000


def html(shown: object) -> str:
    """A fragment of HTML for a game, a circuit or a solution."""
    if isinstance(shown, Solution | PolytopeSolution):
        return render("notebook/solution.html", solution=shown, probability=probability, rows=_ROWS)
    if isinstance(shown, Game):
        tree = tree_top(shown, _ROWS)
        sizes = [counted(len(shown.players), "player"), counted(len(shown.nodes), "node")]
        sizes += [f"{tree.left_out:,} of them folded"] * bool(tree.left_out)
        return render("notebook/figure.html", title=shown.title, sizes=sizes, sheets=tree.sheets)
    if isinstance(shown, Circuit):
        counts = {"input": len(shown.inputs), "gate": shown.gates, "CLF gate": shown.clf_gates}
        sizes, sheets = [counted(count, noun) for noun, count in counts.items()], []
        if shown.gates <= _GATES_FOLDED:
            sheets = Diagrams(shown, Subjects.of(shown)).sheets(_GATES_DRAWN, excerpts=False)
        return render("notebook/figure.html", title="Circuit", sizes=sizes, sheets=sheets)
    raise TypeError(f"{type(shown).__name__} has no picture")
