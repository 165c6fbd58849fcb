"""Compressors and their drives."""
