"""Labels are a stranger's text. These spellings keep them from being taken for anything else."""

import json


def visible(label: str) -> str:
    """With JSON's escapes for control characters and whatever else does not print."""
    if label.isprintable():
        return label
    return "".join(each if each.isprintable() else json.dumps(each)[1:-1] for each in label)


def quoted(label: str) -> str:
    """A JSON string on one line, in which every script stays readable."""
    return visible(json.dumps(label, ensure_ascii=False))
