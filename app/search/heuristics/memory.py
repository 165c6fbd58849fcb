"""Decisions that served earlier nominations of the same network."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gasnlp.codegen.records.decisions import Decisions, Setting
from gasnlp.codegen.records.instance import Instance


@dataclass(frozen=True, eq=False)
class Entry:
    """Decisions, and the supplies of a nomination that they served."""

    settings: tuple[tuple[str, Setting], ...]
    supplies: NDArray[np.float32]
    """At the entries and exits."""

    @property
    def key(self) -> bytes:
        return self.supplies.tobytes()


class Memory:
    """Holds the latest `capacity` entries. What it suggests is always checked by an NLP."""

    def __init__(self, entries: Iterable[Entry] = (), capacity: int = 256) -> None:
        self._capacity = capacity
        self._entries: dict[bytes, Entry] = {}
        self.merge(entries)

    def __len__(self) -> int:
        return len(self._entries)

    @property
    def entries(self) -> tuple[Entry, ...]:
        """The oldest first."""
        return tuple(self._entries.values())

    def merge(self, entries: Iterable[Entry]) -> None:
        """Take over another memory's entries. Of two for the same supplies, the later counts."""
        for entry in entries:
            self._entries.pop(entry.key, None)
            self._entries[entry.key] = entry
        for key in list(self._entries)[: -self._capacity]:
            del self._entries[key]

    def remember(self, instance: Instance, decisions: Decisions) -> None:
        # Equal settings share one object, which keeps the pickle small.
        shared = {setting: setting for setting in decisions.values()}
        settings = tuple((arc.id, shared[decisions[arc.id]]) for arc in instance.network.switchable)
        self.merge([Entry(settings, _supplies(instance))])

    def suggest(self, instance: Instance) -> Iterator[Decisions]:
        """Distinct decisions for this network, those of the most similar nomination first."""
        supplies, arcs = _supplies(instance), [arc.id for arc in instance.network.switchable]
        fitting = (entry for entry in self.entries if entry.supplies.shape == supplies.shape)
        seen = set()
        for entry in sorted(fitting, key=lambda e: float(np.abs(e.supplies - supplies).sum())):
            if entry.settings not in seen and [arc for arc, _ in entry.settings] == arcs:
                seen.add(entry.settings)
                yield dict(entry.settings)


def _supplies(instance: Instance) -> NDArray[np.float32]:
    is_boundary = [node.kind != "innode" for node in instance.network.nodes]
    return instance.supply.middle[is_boundary].astype(np.float32)
