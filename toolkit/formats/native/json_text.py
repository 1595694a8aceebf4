"""JSON text, read strictly and written with one sensor or slot a line."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from wsnlife.core import limits
from wsnlife.core.errors import InputError

# A table's title may be in brackets too. JSON below a comment is JSON, with a fault to report.
_START = re.compile(r'(\s*+(//|/\*|#|```).*+)*+\s*+(\{|\[\s*+([\[\]{"]|$))')
_TOO_DEEP = f"lists and objects are nested past the limit of {limits.MAX_NESTING}"


def is_json(text: str) -> bool:
    return _START.match(text) is not None


def parse_json(text: str) -> Any:
    try:
        content = json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise InputError(_syntax_fault(text, error)) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits") from None
    _check_nesting(content)
    return content


def json_text(content: Mapping[str, Any]) -> str:
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    fields = []
    for key, value in content.items():
        if isinstance(value, list) and value:
            shown = "[\n    " + ",\n    ".join(map(encode, value)) + "\n  ]"
        else:
            shown = encode(value)
        fields.append(f"  {encode(key)}: {shown}")
    return "{\n" + ",\n".join(fields) + "\n}\n"


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content = dict(pairs)
    if len(content) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f"{content['id']}: " if key != "id" and isinstance(content.get("id"), str) else ""
        raise InputError(f"{owner}the key {key!r} is given twice in one object")
    return content


def _syntax_fault(text: str, error: json.JSONDecodeError) -> str:
    rest = text[error.pos :].strip()
    is_in_last_word = error.msg != "Extra data" and not any(mark in rest for mark in ",]}\n")
    if is_in_last_word or error.msg.startswith("Unterminated"):
        last_line = text.rstrip().count("\n") + 1
        return f"line {last_line}: the JSON stops short: the file is cut off"
    cause = error.msg.removesuffix(" at").lower()
    if rest.startswith(("]", "}")) and text[: error.pos].rstrip().endswith(","):
        cause = "a comma must not come before a closing bracket"
    elif rest.startswith(("//", "/*", "#")):
        cause = "JSON has no comments"
    return f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}"


def _check_nesting(content: Any) -> None:
    layer = [content] if isinstance(content, dict | list) else []
    for _ in range(limits.MAX_NESTING):
        layer = [
            inner
            for outer in layer
            for inner in (outer.values() if type(outer) is dict else outer)
            if type(inner) is dict or type(inner) is list
        ]
    if layer:
        raise InputError(_TOO_DEEP)
