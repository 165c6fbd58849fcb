"""A search for decisions by the alternating direction method of multipliers (ADMM).

`hydraulics` takes Newton steps on the pipes and balances, and `polytopes` stand in for the
switches' modes, which `machines` corrects. `iteration` alternates between the two, and `multistart`
repeats that and calls the NLP.
"""
