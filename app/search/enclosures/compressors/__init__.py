"""The operating ranges of compressors, their drives and their configurations."""
