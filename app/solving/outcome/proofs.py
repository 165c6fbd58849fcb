"""What a proof offers."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from gasnlp.codegen.records.instance.user_limits import Limit

_BOTH = "That is for the model basic, and the detailed one is proved too"


class Proof(Protocol):
    """That no decisions can work. As a `str`, it says where it ended, which costs nothing."""

    @property
    def reason(self) -> str:
        """In the user's own limits."""

    @property
    def conflict(self) -> tuple[Limit, ...]: ...

    def write(self, folder: Path) -> None: ...


@dataclass(frozen=True)
class TwofoldProof:
    """Told by the first model's conflict. The last one's is long, as each limit bounds the gas."""

    first: Proof
    last: Proof

    def __str__(self) -> str:
        return f"{self.first}. {_BOTH}"

    @property
    def reason(self) -> str:
        return f"{self.first.reason}. {_BOTH}"

    @property
    def conflict(self) -> tuple[Limit, ...]:
        return self.first.conflict

    def write(self, folder: Path) -> None:
        self.last.write(folder)
