"""Checking a store, and tracing a number in it."""

import json
from dataclasses import dataclass
from typing import Literal

from . import _native
from ._options import Path


@dataclass(frozen=True)
class Verification:
    """What `verify` found in a sound store."""

    status: Literal["sound", "unfinished"]
