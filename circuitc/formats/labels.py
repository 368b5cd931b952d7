"""Labels are a stranger's text. These spellings keep them from being taken for anything else."""

import json

_JOINERS = "\u200c\u200d"
"""They print nothing, but Persian and the Indic scripts are spelled with them."""


def visible(label: str, keep: str = "") -> str:
    """With JSON's escapes for control characters and whatever else does not print, apart from `keep`."""
    if label.isprintable():
        return label
    kept = keep + _JOINERS
    return "".join(each if each.isprintable() or each in kept else json.dumps(each)[1:-1] for each in label)


def quoted(label: str) -> str:
    """A JSON string on one line, in which every script stays readable."""
    return visible(json.dumps(label, ensure_ascii=False))
