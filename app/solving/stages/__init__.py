"""Solving a sequence of NLPs for one set of decisions."""
