"""`make docs` runs the notebook. This checks the outputs stored in it, which GitHub shows."""

import ast
import json

from support.pages import ROOT


def test_the_stored_table_of_gaps_is_what_the_code_gives():
    cells = json.loads((ROOT / "docs/my-heuristic.ipynb").read_text(encoding="utf-8"))["cells"]
    namespace = {"__name__": "__main__"}
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        statements = ast.parse("".join(cell["source"])).body
        shown = statements.pop() if cell["outputs"] else None
        exec(compile(ast.Module(statements, []), cell["id"], "exec"), namespace)
    stored = "".join(cell["outputs"][-1]["data"]["text/plain"])
    assert "thrifty" in stored
    assert repr(eval(ast.unparse(shown), namespace)).split() == stored.split(), "run: make notebook"
