"""Collecting what is wrong or odd in the input, so that a user learns it all at once."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from gasnlp.codegen.errors import InputError, Problem, did_you_mean
from gasnlp.codegen.formats import limits

_ALIKE_SHOWN = 5
_VALUE = re.compile(r"; did you mean.*|'[^']*'|\d+")
"""What varies among the faults of one pattern."""
_SUGGESTIONS = 10
"""Each takes a pass over all ids, so only the first faults get one."""


class Findings:
    def __init__(self) -> None:
        self.faults: list[Problem] = []
        self._warnings: dict[str, Problem] = {}
        self._repeats: Counter[str] = Counter()
        self._alike: dict[tuple[str | None, str], list[Problem]] = {}
        self._recurrences: Counter[Problem] = Counter()
        self._suggested = 0
        self.count = 0
        """Of the faults, with their repeats."""

    def fault(self, problem: Problem) -> None:
        """One that repeats in a file is counted with its first, and so are many of one pattern."""
        self.count += 1
        if problem.line is not None or (problem.element and not problem.file):
            alike = self._alike.setdefault((problem.file, _VALUE.sub("", problem.cause)), [])
            if problem in alike:
                return
            same = [each for each in alike if each.cause == problem.cause]
            if same or len(alike) == _ALIKE_SHOWN:
                self._recurrences[(same or alike)[-1]] += 1
                return
            alike.append(problem)
        self.faults.append(problem)
        if len(self.faults) >= limits.PROBLEMS:
            stop = Problem(f"stopped after {limits.PROBLEMS} problems", problem.file)
            raise InputError([*self._counted_faults(), stop])

    def warn(self, problem: Problem, topic: str | None = None) -> None:
        """Warnings on one topic, by default those with one cause, are merged into the first."""
        topic = topic or problem.cause
        self._warnings.setdefault(topic, problem)
        self._repeats[topic] += 1

    def suggestion(self, name: str, known: Collection[str]) -> str:
        self._suggested += 1
        return did_you_mean(name, known) if self._suggested <= _SUGGESTIONS else ""

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Notes an error that ends the reading of one file, so that the next is still read."""
        try:
            yield
        except InputError as error:
            self.faults += error.problems

    def conclude(self) -> tuple[Problem, ...]:
        """The warnings. Raises the faults instead, if there are any."""
        if self.faults:
            raise InputError(self._counted_faults())
        return tuple(_counted(p, self._repeats[topic] - 1) for topic, p in self._warnings.items())

    def _counted_faults(self) -> list[Problem]:
        counted = (_counted(problem, self._recurrences[problem]) for problem in self.faults)
        return list(dict.fromkeys(counted))


class Losses(Findings):
    """What a format has no place for. Unless the user accepts it, the answer must not change."""

    def __init__(self, name: str, is_accepted: bool) -> None:
        super().__init__()
        self._name, self._is_accepted = name, is_accepted

    def add(self, element: str, what: str, *, is_harmless: bool = False) -> None:
        cause = f"{self._name} has no place for {what}"
        if is_harmless or self._is_accepted:
            self.warn(Problem(f"{cause}: left out", element=element))
        else:
            advice = "which may change the answer: convert to tables, or pass --lossy"
            self.fault(Problem(f"{cause}, {advice}", element=element))


class Reporter:
    """A row, a tag or a change, which notes what is wrong with it."""

    __slots__ = ()
    findings: Findings

    def problem(self, cause: str) -> Problem:
        raise NotImplementedError

    def fault(self, cause: str) -> None:
        self.findings.fault(self.problem(cause))

    def warn(self, cause: str, topic: str | None = None) -> None:
        self.findings.warn(self.problem(cause), topic)

    def unknown(self, what: str, name: str, known: Collection[str]) -> None:
        self.fault(f"unknown {what} {name[:200]!r}{self.findings.suggestion(name, known)}")

    @contextmanager
    def checking(self) -> Iterator[None]:
        """Notes a ValueError as a fault, and goes on after the block."""
        try:
            yield
        except ValueError as error:
            self.fault(str(error))


@dataclass
class About(Reporter):
    """An element that is no row or tag of a file, or the whole of a file."""

    findings: Findings
    file: str | None = None
    line: int | None = None
    element: str | None = None

    def problem(self, cause: str) -> Problem:
        return Problem(cause, self.file, self.line, self.element)


def _counted(problem: Problem, more: int) -> Problem:
    return replace(problem, cause=f"{problem.cause} (and {more} more like it)") if more else problem
