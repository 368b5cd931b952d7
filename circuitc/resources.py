"""Where the folders that ship beside the code are found."""

from pathlib import Path
from typing import Literal


def shipped(folder: Literal["grammars", "examples"]) -> Path:
    """A wheel holds the folder inside the package; a checkout holds it beside the package."""
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder
