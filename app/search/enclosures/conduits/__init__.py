"""Bounds on the laws of pipes and drag resistors."""
