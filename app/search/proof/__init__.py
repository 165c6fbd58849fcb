"""Proofs of infeasibility, and what they hand over: a reason, a conflict and a MILP file."""

from gasnlp.search.proof.proof import Proof

__all__ = ["Proof"]
