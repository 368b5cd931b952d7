"""Running a notebook's cells without Jupyter. `python -m tests.notebooks FILE` stores their outputs anew."""

import ast
import io
import json
import shutil
import sys
from contextlib import chdir, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory


def executed(notebook):
    """The notebook with the outputs that its code gives now, in the current folder."""
    namespace, cells, count = {}, [], 0
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            count += 1
            outputs = _outputs("".join(cell["source"]), namespace, count)
            cell = cell | {"execution_count": count, "outputs": outputs}
        cells.append(cell)
    return notebook | {"cells": cells}


def _outputs(source, namespace, count):
    module = ast.parse(source)
    last = module.body.pop().value if isinstance(module.body[-1], ast.Expr) else ast.Constant(None)
    with redirect_stdout(io.StringIO()) as printed:
        exec(compile(module, "<cell>", "exec"), namespace)
        value = eval(ast.unparse(last), namespace)
    outputs = []
    if printed.getvalue():
        outputs.append({"name": "stdout", "output_type": "stream", "text": _lines(printed.getvalue())})
    if value is not None:
        data = {"text/html": _lines(value._repr_html_())} if hasattr(value, "_repr_html_") else {}
        data["text/plain"] = _lines(repr(value))
        outputs.append(
            {"data": data, "execution_count": count, "metadata": {}, "output_type": "execute_result"}
        )
    return outputs


def _lines(text):
    return text.splitlines(keepends=True)


if __name__ == "__main__":
    path = Path(sys.argv[1]).resolve()
    with TemporaryDirectory() as scratch, chdir(shutil.copytree(path.parent, Path(scratch, "copy"))):
        fresh = executed(json.loads(path.read_text("utf-8")))
    path.write_text(json.dumps(fresh, indent=1, ensure_ascii=False) + "\n", "utf-8")
