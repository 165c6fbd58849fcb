"""The named fields of elements and nominations, and their checks, which all formats share."""
