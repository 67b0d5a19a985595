"""Results that are the command line's JSON as frozen dataclasses, and that show as tables."""

import dataclasses
import html
import json
import types
from collections.abc import Sequence
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from . import _native
from ._errors import notices_told
from ._keywords import Path
from ._options import path

T = TypeVar("T")

_SHOWN_ROWS = 200

Grid = Sequence[Sequence[object]]


def call(name: str, request: str, *, optional: str = "", **paths: Path | list[Path] | None) -> Any:
    """The engine's answer, as JSON has it. `paths` are in its order, each by the argument that gave it."""
    given = [
        path(argument, one)
        for argument, value in paths.items()
        if value is not None or argument != optional
        for one in (value if argument == "paths" and isinstance(value, list) else [value])
    ]
    with notices_told(depth=1) as notices:
        return json.loads(_native.call(name, given, request, notices))


def record(kind: type[T], facts: Any) -> T:
    """A key that `kind` does not know is left out, and one that is absent takes its default."""
    built: T = _built(kind, facts)
    return built


def _built(kind: Any, facts: Any) -> Any:
    if facts is None:
        return None
    if get_origin(kind) is list:
        return [_built(get_args(kind)[0], item) for item in facts]
    if get_origin(kind) is types.UnionType:
        return _built(get_args(kind)[0], facts)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        return kind(**{name: _built(hint, facts[name]) for name, hint in get_type_hints(kind).items() if name in facts})
    return facts


class Shown:
    """Shows in a notebook, and prints, as a title, a grid and some remarks. Users' text stays text."""

    def _layout(self) -> tuple[str, Grid, Sequence[object]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        title, grid, remarks = self._texts()
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in grid)
        return "\n".join([title, *lines, *remarks])

    def _repr_html_(self) -> str:
        def line(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        title, grid, remarks = self._texts()
        head, body = "".join(line("th", row) for row in grid[:1]), "".join(line("td", row) for row in grid[1:])
        table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>" if grid else ""
        below = "".join(f'<p style="white-space: pre-wrap">{html.escape(remark)}</p>' for remark in remarks)
        return f'<div class="{NO_MATH}"><p>{html.escape(title)}</p>{table}{below}</div>'

    def _texts(self) -> tuple[str, list[list[str]], list[str]]:
        title, grid, remarks = self._layout()
        cells = [["" if cell is None else printable(str(cell)) for cell in row] for row in grid[: _SHOWN_ROWS + 1]]
        more = [f"and {len(grid) - len(cells)} more rows"] if len(grid) > len(cells) else []
        return printable(title), cells, more + ["\n".join(map(printable, str(it).split("\n"))) for it in remarks]


# Jupyter would set what stands between two dollar signs as a formula.
NO_MATH = "tex2jax_ignore mathjax_ignore"


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'' if count == 1 else 's'}"
