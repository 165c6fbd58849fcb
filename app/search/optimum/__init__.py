"""The best operating point over all decisions, and a proved bound on it.

The goals are in `codegen.physics.goals`. branch_and_bound.py has the loop, and each kind of
enclosure has a search that supplies its parts: least_cost.py, cutoff.py, capacity.py and
least_investment.py.
"""
