"""The engine's advice names flags. Here it names the keyword arguments that do the same."""

import json
import re
import shlex

from ._options import NormalizeOptions

_BY_COLUMN = {"unit": "units", "quantity": "quantities", "unit_column": "unit_columns"}
_NUMBERS = {"header_line", "header_rows", "units_line", "data_line", "last_line"}
_QUOTED = r"(?:'[^']*'|\\')+"
# Out of backticks, a word after a flag is its value only where it could be no English.
_VALUE = rf"{_QUOTED}|[\w./]+=[\w./]*\w|\d+\b|[A-Z]+\b|(?:point|comma|full|none|table|values)\b"
_FLAG = re.compile(
    r"(?P<command>`sicanon [^`]*`)"
    r"|`--(?P<ticked>[a-z-]+)(?: (?P<rest>[^`]*))?`"
    rf"|(?<![\w-])--keep (?P<kept>{_QUOTED}|[\w=./]+)"
    rf"|(?<![\w-])--(?P<bare>[a-z-]+)(?:=(?P<joined>\S+)| (?P<spaced>{_VALUE}))?"
)


def in_keywords(advice: str | None) -> str | None:
    return advice and _FLAG.sub(_keyword, advice)


def _keyword(found: re.Match[str]) -> str:
    name = (found["ticked"] or found["bare"] or "keep").replace("-", "_")
    value = found["rest"] or found["kept"] or found["joined"] or found["spaced"]
    keyword = _BY_COLUMN.get(name, name)
    if found["command"] or keyword not in {"units", *NormalizeOptions.__annotations__}:
        return found[0]
    if value is None:
        return f"`{keyword}=`"
    if re.fullmatch(_QUOTED, value):
        (value,) = shlex.split(value)
    if name in _BY_COLUMN:
        column, _, declared = value.rpartition("=")
        return f"`{keyword}={json.dumps({column: declared}, ensure_ascii=False)}`"
    return f"`{keyword}={value if name in _NUMBERS else json.dumps(value, ensure_ascii=False)}`"
