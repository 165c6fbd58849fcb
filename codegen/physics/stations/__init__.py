"""Compressor stations: their limits, their machines and the drives of these."""
