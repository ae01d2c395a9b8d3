"""Traces a function as it is, and where that fails again, with more help each time."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ._core import native
from ._patches import patched
from ._paths import running
from ._pure_branches import rewritten_functions
from ._refusals import TOO_MANY_PATHS, Places
from ._stand_ins import stand_ins
from ._symbols import Tracer, as_ids

# Past so many it is quicker to join each branch where it stands.
FEW_PATHS = 32


class Output(NamedTuple):
    """The traced values of one of the user's functions, and that function at a point."""

    name: str
    nodes: Any
    on_numbers: Callable[[Any], Any]


Trace = Callable[[Tracer], list[Output]]


@dataclass
class _Help:
    """What the next attempt gets."""

    has_stand_ins: bool = False
    places: Places = field(default_factory=dict)
    path_limit: int = FEW_PATHS
    rewrites: bool = False
    fills_arrays: bool = False

    def grow(self, failed: Tracer) -> bool:
        """False if there is nothing left to try."""
        is_new = not self.has_stand_ins or not failed.places.keys() <= self.places.keys()
        self.has_stand_ins = True
        self.places.update(failed.places)
        if failed.has_too_many_paths and self.path_limit == FEW_PATHS:
            self.path_limit, self.rewrites = native.most_paths, True
        elif is_new or failed.has_too_many_paths:
            return is_new
        elif failed.fills_array and not self.fills_arrays:
            self.fills_arrays = True
        elif self.rewrites:
            # A joined value may be needed as a plain one, such as an index.
            self.rewrites = False
        else:
            return False
        return True

    def given(self) -> contextlib.AbstractContextManager[None]:
        if not self.has_stand_ins:
            return contextlib.nullcontext()
        return patched([*stand_ins(self.places, self.fills_arrays),
                        *rewritten_functions(self.places if self.rewrites else {})])


def traced(trace: Trace, limits: Any, box: Any) -> tuple[Tracer, list[Output]]:
    aid, outer = _Help(), running.tracer
    while True:
        tracer = running.tracer = Tracer(limits, box, aid.path_limit)
        tracer.has_rerun = tracer.has_stand_ins = aid.has_stand_ins
        try:
            with aid.given():
                return tracer, _finished(tracer, trace(tracer))
        except Exception as error:
            is_refused = isinstance(error, TypeError) or aid.rewrites
            if (is_refused or tracer.has_too_many_paths) and aid.grow(tracer):
                continue
            if tracer.has_too_many_paths:
                message = TOO_MANY_PATHS.format(native.most_paths, native.most_forks)
                raise TypeError(message) from None
            raise
        finally:
            running.tracer = outer


def _finished(tracer: Tracer, outputs: list[Output]) -> list[Output]:
    nodes = as_ids(tracer.finish(np.concatenate([each.nodes for each in outputs])), (-1, ))
    ends = np.cumsum([each.nodes.size for each in outputs])
    return [each._replace(nodes=nodes[end - each.nodes.size:end])
            for each, end in zip(outputs, ends)]
