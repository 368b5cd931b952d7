from pathlib import Path
from typing import Annotated

import typer

from circuitc.cli.terminal import emit, table
from circuitc.errors import InputError
from circuitc.formats.files import write_atomically
from circuitc.resources import shipped


def examples(
    names: Annotated[list[str] | None, typer.Argument(metavar="[NAME]...", help="Default: all.")] = None,
    copy: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Copy them into this folder.")] = None,
) -> None:
    """List the examples that ship with circuitc, print some by name, or copy them.

    Example: circuitc examples --copy .
    """
    files = {path.name: path for path in sorted(shipped("examples").iterdir()) if path.is_file()}
    chosen = [_named(name, files) for name in names] if names else list(files.values())
    if copy:
        _copy(chosen, copy)
    elif names:
        emit((path.read_text("utf-8") for path in chosen), None)
    else:
        emit(table(((path.name, _summary(path)) for path in chosen), indent=""), None)


def _named(name: str, files: dict[str, Path]) -> Path:
    if path := files.get(name) or files.get(f"{name}.game"):
        return path
    raise InputError(f"there is no example {name!r}", hint="`circuitc examples` lists them")


def _summary(path: Path) -> str:
    """The comment on the first line."""
    if path.suffix == ".ipynb":
        return "The tutorial, as a Jupyter notebook."
    first = path.read_text("utf-8").partition("\n")[0]
    return first.removeprefix("#").strip() if first.startswith("#") else ""


def _copy(paths: list[Path], folder: Path) -> None:
    contents = {folder / path.name: path.read_bytes() for path in paths}
    for target, content in contents.items():
        if target.exists() and target.read_bytes() != content:
            raise InputError(f"{target} exists and differs from the example", hint="choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for target, content in contents.items():
        write_atomically(target, [content])
    emit((f"{target}\n" for target in contents), None)
