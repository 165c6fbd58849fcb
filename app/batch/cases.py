"""A case of a batch: a nomination, and the changes under which it is solved."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from gasnlp.batch.tasks import RunSettings
from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats import WhatIf
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.storage.digests import content_digest
from gasnlp.workers.pool import Task


@dataclass(eq=False)
class LazyNomination:
    """Reads a nomination anew for each use, as a batch has too many to hold."""

    source: Callable[[], Nomination]
    digest: str | None = None
    """Of the first reading."""

    def __call__(self) -> Nomination:
        nomination = self.source()
        digest = content_digest(nomination)
        if self.digest not in (None, digest):
            raise InputError(Problem("has changed since the study began", nomination.file))
        self.digest = digest
        return nomination


@dataclass(frozen=True, eq=False)
class Case:
    """A nomination, and the changes under which it is solved."""

    name: str
    folder: str
    read: LazyNomination
    what_if: WhatIf = field(default_factory=WhatIf)
    file: Path | None = None
    """If one holds this nomination alone."""
    label: str = ""
    """For the progress lines, where cases share a nomination."""
    task: Callable[[RunSettings], Task] | None = None
    """Makes the work that takes the place of solving the nomination. It returns a `Reply`."""
    asked: tuple[object, ...] = ()
    """All else that such work depends on, as JSON can hold it."""

    @property
    def digest(self) -> str | None:
        """Of the nomination; None if it cannot be read."""
        if self.read.digest is None:
            with suppress(InputError):
                self.read()
        return self.read.digest
