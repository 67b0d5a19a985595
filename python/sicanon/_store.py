"""Checking a store, and tracing a number in it."""

import json
from dataclasses import dataclass
from typing import Any, Literal

from . import _native
from ._errors import StoreError, UsageError
from ._keywords import Path

_SHOWN_PROBLEMS = 20


@dataclass(frozen=True)
class Problem:
    """Something that is wrong with a store."""

    run: int | None
    event: int | None
    file: str | None
    message: str

    def __str__(self) -> str:
        numbers = [f"{word} {number}" for word, number in [("run", self.run), ("event", self.event)] if number]
        place = ", ".join(filter(None, [*numbers, self.file]))
        return f"{place}: {self.message}" if place else self.message


@dataclass(frozen=True)
class Verification:
    """What `verify` found. It is true if the store is sound."""

    status: Literal["sound", "unfinished", "failed"]
    head: str | None
    runs: int
    files: int
    replayed: int
    signed_by: str | None
    problems: list[Problem]
    notes: list[str]
    not_checked: list[str]

    def __bool__(self) -> bool:
        return self.status == "sound"


def verify(
    store: Path,
    *,
    replay: bool = False,
    head: str | None = None,
    signers: Path | None = None,
    root: Path | None = None,
    check: bool = True,
) -> Verification:
    """Checks a store's ledger, and every file against it. Changes nothing.

    `replay` also recomputes the numbers from the inputs, which it looks for in `root` or beside the store.
    `head` is a hash kept elsewhere, in which some run must end. `signers` is an OpenSSH allowed-signers file.

    Raises `StoreError` unless the store is sound, or `check` is false.
    """
    found = json.loads(_native.verify(store, head, signers, replay, root))
    found["problems"] = [Problem(**problem) for problem in found["problems"]]
    verification = Verification(**{name: found[name] for name in Verification.__annotations__})
    if check and not verification:
        reasons = [*map(str, verification.problems[:_SHOWN_PROBLEMS]), *verification.notes]
        raise StoreError("\n  ".join([f"the store is not sound ({verification.status})", *reasons]))
    return verification


class Explanation(dict[str, Any]):
    """Where one cell comes from. It holds what `sicanon explain --json` prints, and shows as that command's text."""

    text = ""

    def __repr__(self) -> str:
        return self.text


def explain(
    store: Path,
    column: str,
    row: int,
    *,
    source: str | None = None,
    root: Path | None = None,
    aggregate: str | None = None,
) -> Explanation:
    """Traces one cell of a store's table to its source text, factors, rounding and uncertainty budget.

    Rows count from 1, through the table or through one `source`. Inputs are looked for in `root` or beside the store.
    A cell of the table that `aggregate` names is traced through its steps, to the cells that it is computed from.
    """
    if row < 1:
        raise UsageError(f"rows count from 1, so there is no row {row}")
    facts, text = _native.explain(store, column, row, source, root, aggregate)
    explanation = Explanation(json.loads(facts))
    explanation.text = text
    return explanation
