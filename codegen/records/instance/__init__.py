"""A network under one nomination: all the data of a validation, before any decision."""

from gasnlp.codegen.records.instance.merging import make_instance
from gasnlp.codegen.records.instance.record import Instance

__all__ = ["Instance", "make_instance"]
