"""The vendors' result codes in our terms."""

import re

from gasnlp.runners.interface import Solution, Status

_GAMS_MODEL_STATUS = {
    1: Status.LOCALLY_OPTIMAL,
    2: Status.LOCALLY_OPTIMAL,
    4: Status.LOCALLY_INFEASIBLE,
    5: Status.LOCALLY_INFEASIBLE,
    6: Status.INTERMEDIATE_INFEASIBLE,
    7: Status.INTERMEDIATE_NONOPTIMAL,
    8: Status.LOCALLY_OPTIMAL,
    9: Status.INTERMEDIATE_INFEASIBLE,
    10: Status.LOCALLY_INFEASIBLE,
    19: Status.LOCALLY_INFEASIBLE,
}
_GAMS_SOLVE_WORDS = {
    1: "normal completion",
    2: "iteration limit",
    3: "time limit",
    4: "terminated by solver",
    5: "too many evaluation errors",
    6: "capability problem",
    7: "licensing problem",
    8: "user interrupt",
}
_GAMS_LIMITS = (2, 3)
_GAMS_FIRST_FAILURE = 6


def gams_status(model_status: int, solve_status: int) -> Status:
    """CONOPT's library uses the same codes."""
    if solve_status in _GAMS_LIMITS:
        return Status.LIMIT
    if solve_status >= _GAMS_FIRST_FAILURE:
        return Status.ERROR
    return _GAMS_MODEL_STATUS.get(model_status, Status.ERROR)


def gams_message(model_status: int, solve_status: int) -> str:
    words = _GAMS_SOLVE_WORDS.get(solve_status, "solver failure")
    return f"{words} (solver status {solve_status}, model status {model_status})"


def ampl_ending(number: int, message: str) -> Solution:
    """All that a driver tells of a solve, except its point."""
    message = message.replace("\b", "").strip()  # Solvers erase their banner with backspaces.
    iterations = re.search(r"(\d+) iterations", message)
    return Solution(
        status=ampl_status(number, message),
        levels={},
        iterations=int(iterations[1]) if iterations else None,
        message=message,
    )


def ampl_status(number: int, message: str) -> Status:
    """From solve_result_num. The drivers tell some cases apart only in their messages.

    Ipopt's counts a stall as a failure (500, 501), although it returns the point.
    """
    words = message.lower()
    if "intermediate infeasible" in words or "restoration phase failed" in words:
        return Status.INTERMEDIATE_INFEASIBLE
    if "intermediate non-optimal" in words or "direction becomes too small" in words:
        return Status.INTERMEDIATE_NONOPTIMAL
    if number == 100 and "locally optimal" in words:
        return Status.LOCALLY_OPTIMAL
    return {
        0: Status.LOCALLY_OPTIMAL,
        1: Status.INTERMEDIATE_NONOPTIMAL,
        2: Status.LOCALLY_INFEASIBLE,
        4: Status.LIMIT,
    }.get(number // 100, Status.ERROR)
