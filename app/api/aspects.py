"""The aspect graph under a selection, as a tree to print or as Graphviz."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.physics import ASPECTS, Selection
from gasnlp.codegen.physics.aspect_graph.aspects import EVERY_ELEMENT


@dataclass(frozen=True, kw_only=True)
class ChoiceNode:
    name: str
    text: str
    selected: bool
    above: tuple[str, ...]
    """The choices that are less accurate."""
    requires: Mapping[str, str]
    contains: tuple[AspectNode, ...]


@dataclass(frozen=True, kw_only=True)
class AspectNode:
    name: str
    text: str
    scope: str
    choices: tuple[ChoiceNode, ...]


@dataclass(frozen=True)
class AspectGraph:
    """What `aspects` returns: aspects have choices, and a choice may contain further aspects."""

    roots: tuple[AspectNode, ...]
    """The aspects that no choice contains."""

    def to_dot(self) -> str:
        """As Graphviz: aspects are boxes, choices are ellipses, and the selected are filled."""
        lines = dict.fromkeys(line for root in self.roots for line in _dot(root))
        return "".join(
            ["digraph aspects {\n", "  rankdir=LR;\n", *(f"  {x};\n" for x in lines), "}\n"]
        )


def aspects(selection: Mapping[str, str] | None = None) -> AspectGraph:
    """The aspects of the physics, and the choices for each.

    Args:
        selection: Global choices by aspect, such as `{"temperature": "tracked"}`. An aspect that
            exists only inside a global choice is listed only if that is selected.

    Raises:
        InputError: For a choice that is unknown, in conflict with another, or for one element.
    """
    chosen = Selection.of(*(f"{key}={name}" for key, name in (selection or {}).items()))
    if local := [choice for choice in chosen.choices if choice.target]:
        raise InputError(local[0].problem("the graph is the same for all elements of a type"))
    if conflicts := list(chosen.conflicts(None)):
        raise InputError(conflicts)
    return AspectGraph(tuple(_node(a.name, chosen) for a in ASPECTS.values() if not a.containers))


def _node(name: str, selection: Selection) -> AspectNode:
    aspect = ASPECTS[name]
    choices = []
    for choice in aspect.choices.values():
        selected = selection.choice(name) == choice.name
        reachable = selected or aspect.scope
        choices.append(
            ChoiceNode(
                name=choice.name,
                text=choice.text,
                selected=selected,
                above=choice.above,
                requires=choice.requires,
                contains=tuple(_node(inner, selection) for inner in choice.contains if reachable),
            )
        )
    scope = "any element" if aspect.scope == EVERY_ELEMENT else ", ".join(aspect.scope) or "global"
    return AspectNode(name=name, text=aspect.text, scope=scope, choices=tuple(choices))


def _dot(aspect: AspectNode) -> Iterator[str]:
    yield f'"{aspect.name}" [shape=box, label="{aspect.name}\\n({aspect.scope})"]'
    for choice in aspect.choices:
        node = f'"{aspect.name}={choice.name}"'
        yield f'{node} [label="{choice.name}"{", style=filled" if choice.selected else ""}]'
        yield f'"{aspect.name}" -> {node}'
        for inner in choice.contains:
            yield f'{node} -> "{inner.name}" [style=dashed]'
            yield from _dot(inner)
