"""Checking a store, and tracing a number in it."""

import json
from dataclasses import dataclass
from typing import Literal

from . import _native
from ._errors import StoreError
from ._options import Path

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
    signed_by: str | None
    problems: list[Problem]
    notes: list[str]
    not_checked: list[str]

    def __bool__(self) -> bool:
        return self.status == "sound"


def verify(store: Path, *, head: str | None = None, signers: Path | None = None, check: bool = True) -> Verification:
    """Checks a store's ledger, and every file against it. Changes nothing.

    `head` is a hash kept elsewhere, in which some run must end. `signers` is an OpenSSH allowed-signers file.

    Raises `StoreError` unless the store is sound, or `check` is false.
    """
    found = json.loads(_native.verify(store, head, signers))
    found["problems"] = [Problem(**problem) for problem in found["problems"]]
    verification = Verification(**{name: found[name] for name in Verification.__annotations__})
    if check and not verification:
        reasons = [*map(str, verification.problems[:_SHOWN_PROBLEMS]), *verification.notes]
        raise StoreError("\n  ".join([f"the store is not sound ({verification.status})", *reasons]))
    return verification
