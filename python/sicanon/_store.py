"""Checking a store, and tracing a number in it."""

from dataclasses import dataclass
from typing import Any, Literal, Unpack

from ._errors import StoreError, UsageError
from ._keywords import Path, ProfileOptions
from ._options import encode, text
from ._records import call, record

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
    max_size: int | None = None,
    export: Path | None = None,
    precision: int | Literal["full"] | None = None,
    check: bool = True,
    **options: Unpack[ProfileOptions],
) -> Verification:
    """Checks a store's ledger, and every file against it. Changes nothing.

    `replay` also recomputes the numbers from the inputs, which it looks for in `root` or beside the store.
    `head` is a hash kept elsewhere, in which some run must end. `signers` is an OpenSSH allowed-signers file.
    `max_size` is the bytes that a bundle may expand to. `export` is a CSV file or a workbook that must be what the
    store gives, under the `profile` and the `precision` that it was exported with.

    Raises `StoreError` unless the store is sound, or `check` is false.
    """
    own: dict[str, Any] = {"replay": replay, "head": head, "signers": signers, "root": root, "max_size": max_size}
    request = encode(options, ProfileOptions, precision=precision, **own)
    verification = record(Verification, call("verify", request, store=store, export=export, optional="export"))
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
    table: str | None = None,
    aggregate: str | None = None,
    **options: Unpack[ProfileOptions],
) -> Explanation:
    """Traces one cell of a store's table to its source text, factors, rounding and uncertainty budget.

    Rows count from 1, through the table or through one `source`. Inputs are looked for in `root` or beside the store.
    A cell of the table or aggregate that `table` names is traced through its steps, to the cells that contribute
    most to it. `aggregate` is another name for `table`.
    """
    if not hasattr(row, "__index__"):
        raise TypeError(f"row is a whole number, not {type(row).__name__}")
    if row < 1:
        raise UsageError(f"rows count from 1, so there is no row {row}")
    if table is not None and aggregate is not None:
        raise UsageError("`table` and `aggregate` are two names of one argument; give one")
    own: dict[str, Any] = {"name": text("column", column), "number": row, "source": source, "root": root}
    request = encode(options, ProfileOptions, aggregate=aggregate if table is None else text("table", table), **own)
    facts, lines = call("explain", request, store=store)
    explanation = Explanation(facts)
    explanation.text = lines
    return explanation
