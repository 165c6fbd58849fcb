"""The discrete part: finding decisions, proving that there are none, and bounding an optimum.

`reduction` contracts the network, `enclosures` bound its laws, and `presolve` tightens its bounds.
`relaxation` builds a MILP on those. `heuristics` propose decisions, and `proof` explains an empty
relaxation. `feasibility` lets them take turns, and `optimum` does so for a goal.
"""
