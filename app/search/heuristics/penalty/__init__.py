"""Penalty continuation on the switches' complementarity constraints, with NLPs alone.

`complementarity` turns each switch into penalty terms, and `nlp` solves the network with them.
`projection` says how far that point is from each setting, and `rounding` picks settings within the
rules. `continuation` alternates between the two while it raises the weights, and `multistart`
repeats that.
"""
