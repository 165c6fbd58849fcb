"""Bound tightening: the flows, pressures, gases and settings that a model instance leaves."""
