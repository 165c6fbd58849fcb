"""Decisions from a MILP that approximates the network, and learns from the NLP's answers."""
