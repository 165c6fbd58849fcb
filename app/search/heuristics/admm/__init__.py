"""A search for decisions by the alternating direction method of multipliers (ADMM).

`hydraulics` takes Newton steps on the pipes and balances, and `polytopes` stand in for the
switches' modes. `iteration` alternates between the two, `repair` helps it on where it stalls, and
`multistart` repeats all that and calls the NLP.
"""
