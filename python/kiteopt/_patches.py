"""Replaces attributes and global names for a while. Threads may do so side by side."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

_ABSENT = object()


class Patch(NamedTuple):
    """The owner is an object, or the dict of a module's global names."""

    owner: Any
    name: str
    value: Any

    def read(self) -> Any:
        if isinstance(self.owner, dict):
            return self.owner.get(self.name, _ABSENT)
        return getattr(self.owner, self.name)

    def write(self, value: Any) -> None:
        if not isinstance(self.owner, dict):
            setattr(self.owner, self.name, value)
        elif value is _ABSENT:
            del self.owner[self.name]
        else:
            self.owner[self.name] = value


@dataclass
class _InForce:
    patch: Patch
    original: Any
    users: int = 0


_lock = threading.Lock()
_in_force: dict[tuple[int, str], _InForce] = {}


@contextlib.contextmanager
def patched(patches: Iterable[Patch]) -> Iterator[None]:
    keys = []
    try:
        with _lock:
            for patch in patches:
                key = id(patch.owner), patch.name
                if key not in _in_force:
                    original = patch.read()
                    patch.write(patch.value)
                    _in_force[key] = _InForce(patch, original)
                _in_force[key].users += 1
                keys.append(key)
        yield
    finally:
        with _lock:
            for key in keys:
                entry = _in_force[key]
                entry.users -= 1
                # The traced code may have given the name a value of its own.
                if not entry.users and _in_force.pop(key).patch.read() is entry.patch.value:
                    entry.patch.write(entry.original)
