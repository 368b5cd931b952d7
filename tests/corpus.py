"""The outside games, where CIRCUITC_CORPUS names their folder. Tests over them skip without it."""

import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ["CIRCUITC_CORPUS"]) if os.environ.get("CIRCUITC_CORPUS") else None
WITHOUT_RECALL = {"e09.efg", "holdout.efg", "myerson.efg"}

needs_corpus = pytest.mark.skipif(FOLDER is None, reason="CIRCUITC_CORPUS is not set")


def corpus_files(*folders):
    """The games with perfect recall in these subfolders, such as "gambit" and "openspiel"."""
    if FOLDER is None:
        return []
    paths = (path for folder in folders for path in sorted((FOLDER / folder).glob("*.?fg")))
    return [path for path in paths if path.name not in WITHOUT_RECALL]
