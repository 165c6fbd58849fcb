"""The errors that users see. Anything else that escapes is a bug."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    """One fault or oddity in the input, and where it is."""

    cause: str
    file: str | None = None
    line: int | None = None
    element: str | None = None

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        return ": ".join(part for part in (place, self.element, self.cause) if part)


class GasnlpError(Exception):
    """Base of the errors that gasnlp raises on purpose."""


class InputError(GasnlpError):
    """Bad input or usage, with all its problems at once."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        """The faults, each with its `cause`, `file`, `line` and `element`."""
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class BackendError(GasnlpError):
    """A backend, solver or licence is missing."""


def did_you_mean(name: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A question to append to a cause, if one of `known` is close to `name`."""
    by_lower_case = {other.lower(): other for other in known}
    close = get_close_matches(name[:200].lower(), by_lower_case, n=1, cutoff=cutoff)
    return f"; did you mean {by_lower_case[close[0]]!r}?" if close else ""
