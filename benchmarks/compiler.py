"""How large the circuits are and how fast they are built: `python -m benchmarks.compiler`.

Each row runs in a fresh process, so that its peak memory is its own. Times are CPU seconds,
the least of three runs.
"""

import multiprocessing

import circuitc
from benchmarks.measure import peak_megabytes, timed
from circuitc.formats.efg import write_efg
from circuitc.resources import shipped

RUNS = 3


def lowered_gates(game: circuitc.Game, encoding: str) -> int:
    return circuitc.compile(game, encoding=encoding, stage="pure").gates


def append_gates(count: int) -> None:
    """The least that a builder could do which made its gates one at a time."""
    gates = []
    for wire in range(count):
        gates.append(("add", wire, wire + 1))


def leduc_row(ranks: int, encoding: str) -> str:
    game, reading = timed(lambda: circuitc.load(shipped("examples") / "leduc.game", ranks=ranks), RUNS)
    sequences = 1 + sum(len(infoset.actions) for infoset in game.infosets[0])
    start = f"| `leduc {ranks}` | {sequences:,} | {encoding} |"
    try:
        gates, building = timed(lambda: lowered_gates(game, encoding), RUNS)
    except circuitc.LimitError as error:
        return f"{start} refused: {error.message} |"
    memory = peak_megabytes()
    _, looping = timed(lambda: append_gates(gates), RUNS)
    return (
        f"{start} {gates:,} | {reading:.2f} | {building:.2f} | {1e9 * building / gates:,.0f} "
        f"| {looping:.2f} | {memory:,} |"
    )


def centipede(moves: int) -> str:
    """The text of a game that is as deep as it is large."""
    tree = circuitc.GameBuilder(["A", "B"])
    node = tree.root
    for move in range(moves):
        stop, node = tree.move(node, move % 2, ["stop", "go"])
        tree.pay(stop, [move + 2 * (move % 2 == 0), move + 2 * (move % 2)])
    tree.pay(node, [0, 0])
    return "".join(write_efg(tree.build()))


def growth_row(moves: int) -> str:
    text = centipede(moves)
    game, reading = timed(lambda: circuitc.loads(text), RUNS)
    gates, building = timed(lambda: lowered_gates(game, "sorting"), RUNS)
    return f"| {moves:,} | {gates:,} | {reading:.2f} | {building:.2f} | {peak_megabytes():,} |"


def main() -> None:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        print("| game | sequences a player | encoding | gates | read, s | compile and lower, s ", end="")
        print("| ns a gate | plain loop, s | peak MB |\n" + "|---" * 9 + "|")
        for ranks in (3, 5, 13):
            for encoding in ("pairwise", "sorting"):
                print(pool.apply(leduc_row, (ranks, encoding)), flush=True)
        print("\n| moves deep | gates | read, s | compile and lower, s | peak MB |\n" + "|---" * 5 + "|")
        for moves in (200, 2_000, 20_000):
            print(pool.apply(growth_row, (moves,)), flush=True)


if __name__ == "__main__":
    main()
