"""Checking an offered change by running the user's own command with it."""
