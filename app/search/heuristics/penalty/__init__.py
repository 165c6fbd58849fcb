"""A local search for decisions, on the NLP alone. It finds points, and proves nothing.

`springs` stand in for the switches, and `elastic` solves the network with them. `projection` says
how far that point is from each setting, and `rounding` picks settings within the rules. `descent`
alternates between the two sides, and `multistart` repeats it.
"""

from gasnlp.search.heuristics.penalty.multistart import local_search

__all__ = ["local_search"]
