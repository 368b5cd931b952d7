"""What `solve` does with each file."""

import json
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from circuitc.api.load import Loaded, load_with
from circuitc.api.solve import equilibria, solve
from circuitc.cli import report
from circuitc.cli.extras import Extras
from circuitc.cli.terminal import say
from circuitc.errors import CircuitcError, InputError, LimitError, Note
from circuitc.formats.documents import heading
from circuitc.formats.profiles import load_profile
from circuitc.progress import deadline


@dataclass(frozen=True)
class Job:
    parameters: dict[str, str]
    settings: dict[str, Any]
    """The arguments that `solve` and `equilibria` share."""
    encoding: str
    eps: Any
    start: str | None
    count: int | None
    extras: Extras
    timeout: float | None

    def lines(self, file: str) -> Iterator[str]:
        game, answers = self._answers(file)
        for number, answer in enumerate(answers):
            yield "\n" * (number > 0)
            yield from report.lines(game, answer, self.extras)

    def document(self, file: str) -> dict[str, Any]:
        game, answers = self._answers(file)
        documents = [report.document(game, answer, self.extras) for answer in answers]
        return heading("circuitc-solutions") | {"solutions": documents} if self.count else documents[0]

    def json_lines(self, files: list[str], jobs: int, statuses: list[int]) -> Iterator[str]:
        """One line for each file, good or bad. Each file's exit status is added to `statuses`."""
        from circuitc.cli.batch import each_result

        for file, result in zip(files, each_result(self.document, files, jobs)):
            statuses.append(result.exit_status if isinstance(result, CircuitcError) else 0)
            if isinstance(result, CircuitcError):
                say("error", result if file in str(result) else f"{file}: {result}")
                result = heading("circuitc-error") | {"error": str(result), "exit_status": statuses[-1]}
            yield json.dumps({"file": file} | result) + "\n"

    def _answers(self, file: str) -> tuple[Loaded, list[report.Answer]]:
        with deadline(self.timeout):
            game = load_with(file, self.parameters)
            if self.count:
                return game, list(self._several(game, self.count))
            start = load_profile(self.start) if self.start else None
            asked = {
                "encoding": self.encoding,
                "eps": self.eps,
                "start": start,
                "trembles": bool(self.extras),
            }
            return game, [solve(game, **self.settings, **asked)]

    def _several(self, game: Loaded, count: int) -> list[report.Answer]:
        """What a search has found is kept when a limit ends it."""
        if self.start or self.eps:
            raise InputError("--count takes its own paths to the limit, so it goes without --start and --eps")
        found: list[report.Answer] = []
        try:
            for solution in equilibria(game, count, **self.settings):
                found.append(solution)
        except LimitError as error:
            if not found:
                raise
            warnings.warn(Note(f"the search stopped early: {error.message}"), stacklevel=1)
        warnings.warn(Note(f"found {len(found)} of the {count} asked for; there may be others"), stacklevel=1)
        return found
