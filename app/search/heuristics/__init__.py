"""Proposing decisions, and trying them on the NLP. Nothing here counts toward a proof.

To add one, subclass `heuristic.Heuristic` and give it a place in `feasibility/schedule.py`.
"""
