"""Can this gas network carry this nomination, how, and if not, where does it fail?

`__init__.pyi` lists the whole public interface. Each name is imported when it is first used, so
that the command line starts quickly.
"""

import lazy_loader

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version(__name__)
    return _load(name)
