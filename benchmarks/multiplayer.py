"""Games of three or more players, beside pygambit's logit path: `python -m benchmarks.multiplayer`.

`logit_solve` approximates a Nash equilibrium in doubles, with no refinement and no certificate.
Gambit's own games are read from `$CIRCUITC_CORPUS/gambit` where that is set. Times are CPU seconds.
"""

import multiprocessing
import os
import resource
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

import circuitc
from benchmarks.families import named
from benchmarks.measure import timed

LOGIT_SECONDS = 60


def groups() -> Iterator[tuple[str, list[circuitc.Game]]]:
    if folder := os.environ.get("CIRCUITC_CORPUS"):
        games = map(circuitc.load, sorted(Path(folder, "gambit").glob("*.?fg")))
        yield "Gambit's", [game for game in games if len(game.players) > 2 and circuitc.info(game)["class"]]
    yield "`tree 5 SEED 3`, seeds 1 to 10", [named(f"tree 5 {seed} 3") for seed in range(1, 11)]
    yield "`kuhn 4 3`", [named("kuhn 4 3")]
    yield "`team 9 SEED 3`, seeds 1 to 3", [named(f"team 9 {seed} 3") for seed in range(1, 4)]


def _logit_seconds(game: circuitc.Game) -> float:
    import pygambit

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (LOGIT_SECONDS, LOGIT_SECONDS))
    theirs = circuitc.to_pygambit(game)
    result, seconds = timed(lambda: pygambit.nash.logit_solve(theirs))
    if not result.equilibria:
        raise RuntimeError("no equilibrium")
    return seconds


def logit(game: circuitc.Game) -> float | None:
    """`None` if it gives no answer in time. It cannot be interrupted, so it gets a process of its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        try:
            return pool.submit(_logit_seconds, game).result()
        except (BrokenProcessPool, RuntimeError):
            return None


def solved(game: circuitc.Game) -> tuple[bool, float]:
    solution, seconds = timed(lambda: circuitc.solve(game))
    if not (verification := circuitc.verify(game, solution)):
        raise AssertionError(verification.reason)
    return solution.exact, seconds


def summary(times: list[float]) -> str:
    return f"{len(times)}, in up to {max(0.01, *times):.2f} s" if times else "none"


def main() -> None:
    warnings.simplefilter("ignore", circuitc.Note)
    print("| games | count | most sequences | exact | numerical | `logit_solve` |\n|---|---|---|---|---|---|")
    for name, games in groups():
        ours, theirs = list(map(solved, games)), list(map(logit, games))
        cells = [
            name,
            len(games),
            max(max(circuitc.info(game)["sequences"]) for game in games),
            summary([seconds for exact, seconds in ours if exact]),
            summary([seconds for exact, seconds in ours if not exact]),
            summary([seconds for seconds in theirs if seconds is not None]),
        ]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
