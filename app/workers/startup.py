"""What a worker gets at its start: the subject of its tasks, and the user's own choices."""

import io
import pickle
import sys
import sysconfig
from collections.abc import Iterable
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.physics import ASPECTS, Selection, added_choices
from gasnlp.codegen.physics.aspect_graph.aspects import Aspect, Concretization

Choices = dict[tuple[str, str], bytes]
"""By aspect and name, each with the code that it runs."""

_STDLIB = sysconfig.get_path("stdlib")


def own_choices(selections: Iterable[Selection]) -> Choices:
    """Those of these NLPs that the user's own code has registered."""
    named = {(c.aspect, c.name) for selection in selections for c in selection.choices}
    return {
        (aspect.name, choice.name): _pickled_choice(aspect, choice)
        for aspect, choice in added_choices()
        if (aspect.name, choice.name) in named or choice.name == aspect.default
    }


def pack(subject: object, choices: Choices, *modules: str) -> bytes:
    """The `modules` are loaded before any task's clock runs."""
    return pickle.dumps((subject, choices, modules))


def unpack(startup: bytes) -> Any:
    """The subject. Registers the choices."""
    subject, choices, modules = pickle.loads(startup)
    for module in modules:
        import_module(module)
    for (aspect, name), choice in choices.items():
        ASPECTS[aspect].choices[name] = pickle.loads(choice)
    return subject


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: object) -> Any:
        """An aspect that a formula refers to stays the worker's own."""
        if isinstance(value, Aspect):
            return _aspect, (value.name,)
        return super().reducer_override(value)


def _aspect(name: str) -> Aspect[Any]:
    return ASPECTS[name]


def _pickled_choice(aspect: Aspect[Any], choice: Concretization[Any]) -> bytes:
    try:
        return pickled(choice)
    except (pickle.PicklingError, TypeError) as error:
        cause = f"{aspect.name}={choice.name} cannot be sent to the study's workers: {error}"
        raise InputError(cause) from None


def pickled(value: object) -> bytes:
    """A worker cannot import the user's script, nor the modules beside it, so they go along."""
    file = io.BytesIO()
    with ExitStack() as stack:
        for module in filter(_is_users, list(sys.modules.values())):
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        _Pickler(file).dump(value)
    return file.getvalue()


def _is_users(module: object) -> bool:
    if not isinstance(module, ModuleType) or sys.modules.get(module.__name__) is not module:
        return False
    file = Path(vars(module).get("__file__") or "")
    is_installed = any(x.endswith("-packages") for x in file.parts) or file.is_relative_to(_STDLIB)
    return file.suffix == ".py" and not is_installed and module.__name__.split(".")[0] != "gasnlp"
