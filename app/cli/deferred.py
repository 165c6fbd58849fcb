"""Modules that SciPy imports and we never use. They would take a twentieth of a short run."""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader
from types import ModuleType

_UNUSED = ("numpy.f2py", "numpy.testing", "scipy.spatial.transform")


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target) if name in _UNUSED else None
        if spec and spec.loader:
            spec.loader = LazyLoader(spec.loader)
        return spec


def defer_unused_modules() -> None:
    """Each is loaded once something looks into it."""
    sys.meta_path.insert(0, _Finder())
