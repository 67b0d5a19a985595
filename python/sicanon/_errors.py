"""The engine's errors as exceptions, and its warnings as Python's."""

import json
import logging
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

_log = logging.getLogger("sicanon")

# How often one warning is given for different sources. The result's `notices` has them all.
_MOST_REPEATS = 3


class Error(Exception):
    """Anything that sicanon refuses. The attributes say where and how to mend it, when that is known."""

    __module__ = "sicanon"

    file: str | None = None
    line: int | None = None
    row: int | None = None
    column: str | None = None
    help: str | None = None


class UnitError(Error, ValueError):
    """A unit is unknown or ambiguous, or does not convert to its target."""

    __module__ = "sicanon"


class DataError(Error, ValueError):
    """A file or a value is damaged, impossible or past a limit."""

    __module__ = "sicanon"


class PipelineError(Error, ValueError):
    """A pipeline is wrong."""

    __module__ = "sicanon"


class StoreError(Error):
    """A store or its ledger failed a check."""

    __module__ = "sicanon"


class UsageError(Error, ValueError):
    """An argument is wrong."""

    __module__ = "sicanon"


class FileError(Error, OSError):
    """Something could not be opened, read or written."""

    __module__ = "sicanon"


class SicanonWarning(UserWarning):
    """Something was left undone or looks wrong, such as a column that is not converted."""

    __module__ = "sicanon"


_KINDS: dict[str, type[Error]] = {
    "unit": UnitError,
    "data": DataError,
    "pipeline": PipelineError,
    "store": StoreError,
    "usage": UsageError,
    "io": FileError,
}


def exception(text: str, facts_json: str) -> Error:
    """The exception for one of the engine's errors. The extension module calls this."""
    facts = json.loads(facts_json)
    error = _KINDS.get(facts["kind"], Error)(_with_help(text, facts["help"]))
    for name in ("file", "line", "row", "column", "help"):
        setattr(error, name, facts[name])
    return error


@dataclass(frozen=True)
class Notice:
    """A note of something assumed in the customary way, or a warning."""

    severity: Literal["note", "warning"]
    source: str | None
    column: str | None
    message: str
    help: str | None

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.source, self.column and f'column "{self.column}"']))
        return _with_help(f"{place}: {self.message}" if place else self.message, self.help)


def told(notices: list[Notice], most: int = 20) -> list[str]:
    """Lines for a result to show, with the warnings first."""
    shown = [f"{it.severity}: {it}" for it in sorted(notices, key=lambda it: it.severity == "note")[:most]]
    return [*shown, f"and {len(notices) - most} more in .notices"] if len(notices) > most else shown


@contextmanager
def notices_told(depth: int = 0) -> Iterator[list[str]]:
    """Gives a list for the engine's notices, and tells them even if the call fails.

    They go to the caller of the public function, which is `depth` calls above the one that asks for the list.
    """
    gathered: list[str] = []
    try:
        yield gathered
    finally:
        given: Counter[tuple[str | None, str]] = Counter()
        for notice in (Notice(**json.loads(text)) for text in gathered):
            given[notice.column, notice.message] += 1
            if notice.severity == "note":
                _log.info("%s", notice)
            elif given[notice.column, notice.message] <= _MOST_REPEATS:
                warnings.warn(str(notice), SicanonWarning, stacklevel=4 + depth)


def _with_help(text: str, remedy: str | None) -> str:
    return f"{text}\nhelp: {remedy}" if remedy else text
