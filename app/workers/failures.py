"""The ways in which a run can end without a result."""

from enum import StrEnum

from gasnlp.codegen.errors import BackendError, InputError


class Failure(StrEnum):
    """Why a run has no result."""

    INPUT = "bad input"
    BACKEND = "backend"
    CRASH = "crash"
    HANG = "hang"


class RunError(Exception):
    def __init__(self, failure: Failure, reason: str) -> None:
        super().__init__(failure, reason)
        self.failure, self.reason = failure, reason

    def __str__(self) -> str:
        return self.reason


def as_run_error(error: Exception) -> RunError:
    match error:
        case RunError():
            return error
        case InputError():
            return RunError(Failure.INPUT, str(error))
        case BackendError():
            return RunError(Failure.BACKEND, str(error))
    return RunError(Failure.CRASH, f"The run raised {type(error).__name__}: {error}")
