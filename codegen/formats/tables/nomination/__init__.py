"""Nominations as tables: one, or many days in any of three shapes."""
