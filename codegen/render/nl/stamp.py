"""The start of the fingerprint, as a number that goes from a .nl file into its .sol file.

A solver repeats the options of the first line. The fourth has a meaning for piecewise-linear terms
only. SCIP repeats it as the seventh, since it copies 64-bit numbers as 32-bit ones.
"""

from collections.abc import Sequence


def stamp(fingerprint: str) -> int:
    return int(fingerprint[:7], 16)


def fingerprint_in(options: Sequence[int]) -> str:
    """Empty, if the solver has put the usual options in their place."""
    largest = max(options, default=0)
    return f"{largest:07x}" if largest > 1 else ""
