"""The continuous part: NLPs for given decisions.

`planning` says which to solve, and `stages` solves them. `outcome` picks the best run over the
candidates, `diagnosis` looks for ways out if it fails, and `replay` checks what is then offered.
"""
