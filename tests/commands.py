"""Running the command line inside the test process."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

from circuitc.cli.main import run

EXAMPLES = Path(__file__).parent.parent / "examples"


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def circuitc(*arguments, stdin=""):
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True), io.StringIO()
    source = io.TextIOWrapper(io.BytesIO(stdin.encode()))
    with redirect_stdout(out), redirect_stderr(err), mock.patch.object(sys, "stdin", source):
        status = run([str(argument) for argument in arguments])
    return Result(status, out.buffer.getvalue().decode("utf-8", "replace"), err.getvalue())
