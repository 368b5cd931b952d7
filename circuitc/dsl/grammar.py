"""The parser for `grammars/game.lark`.

Building its tables takes longer than solving a small game, so they are kept between runs. They are a pickle,
which can run code, so they are read only from a folder that no other user can write to.
"""

import os
import sys
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

import lark
from lark import Lark

from circuitc import __version__
from circuitc.resources import shipped


@cache
def grammar() -> Lark:
    text = (shipped("grammars") / "game.lark").read_text(encoding="utf-8")
    versions = f"{__version__}-{lark.__version__}-{sys.implementation.cache_tag}"
    folder = _private_folder()
    path = folder and folder / f"game-{versions}-{zlib.crc32(text.encode()):08x}.pickle"
    if path:
        with suppress(Exception), path.open("rb") as file:  # a damaged pickle may raise anything
            return Lark.load(file)
    parser = Lark(text, parser="lalr", lexer="basic", start=["file", "values"], propagate_positions=True)
    if path:
        _keep(parser, path)
    return parser


def _private_folder() -> Path | None:
    """`circuitc` in the user's cache folder, if it can be had for this user alone."""
    with suppress(OSError, RuntimeError, AttributeError):  # no home, or no owners to check
        user = os.getuid()
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "circuitc"
        if folder.is_absolute():
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            status = folder.lstat()
            if status.st_uid == user and not status.st_mode & 0o077:
                return folder
    return None


def _keep(parser: Lark, path: Path) -> None:
    """Whole or not at all, since another process may be reading."""
    draft = path.with_suffix(f".{os.getpid()}")
    with suppress(OSError):
        try:
            with draft.open("wb") as file:
                parser.save(file)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
