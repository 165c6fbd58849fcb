"""A choice for every aspect of every element, and the check that these fit together."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from gasnlp.codegen.errors import InputError, Problem, did_you_mean
from gasnlp.codegen.physics.aspect_graph.aspects import (
    ASPECTS,
    EVERY_ELEMENT,
    TRACKABLE,
    Aspect,
    Concretization,
    Element,
    Formula,
)
from gasnlp.codegen.records.network import Network


@dataclass(frozen=True)
class Choice:
    aspect: str
    name: str
    target: str | None = None
    """An element's id or type; None for the whole network."""
    file: str | None = field(default=None, compare=False)
    line: int | None = field(default=None, compare=False)

    @classmethod
    def parse(cls, text: str) -> Choice:
        """From ASPECT=CHOICE or ELEMENT:ASPECT=CHOICE."""
        key, equals, name = text.rpartition("=")
        target, colon, aspect = key.rpartition(":")
        if not equals:
            raise InputError(f"'{text}' is not of the form [ELEMENT:]ASPECT=CHOICE")
        return cls.of(aspect, name, target if colon else None)

    @classmethod
    def of(
        cls,
        aspect: str,
        name: str,
        target: str | None = None,
        *,
        file: str | None = None,
        line: int | None = None,
    ) -> Choice:
        """From words as a user typed them."""
        aspect, name = (word.strip().lower().replace("_", "-") for word in (aspect, name))
        return cls(aspect, name, target, file, line)

    @property
    def key(self) -> str:
        return self.aspect if self.target is None else f"{self.target}:{self.aspect}"

    def __str__(self) -> str:
        return f"{self.key}={self.name}"

    def problem(self, cause: str) -> Problem:
        return Problem(f"{self}: {cause}", self.file, self.line)


@dataclass(frozen=True)
class Selection:
    """An element's own choice beats its type's, which beats the network's, then the default."""

    choices: tuple[Choice, ...] = ()
    """Of two for the same target and aspect, the later one counts."""

    def __post_init__(self) -> None:
        problems = [choice.problem(cause) for choice in self.choices if (cause := _unknown(choice))]
        if problems:
            raise InputError(problems)

    @classmethod
    def of(cls, *settings: str) -> Selection:
        return cls(tuple(map(Choice.parse, settings)))

    def __or__(self, other: Selection) -> Selection:
        return Selection(self.choices + other.choices)

    @cached_property
    def _by_target(self) -> Mapping[tuple[str | None, str], Choice]:
        return {(choice.target, choice.aspect): choice for choice in self.choices}

    def _explicit(self, aspect: str, element: Element | None) -> Choice | None:
        targets = (element.id, element.kind, None) if element else (None,)
        return next(filter(None, (self._by_target.get((t, aspect)) for t in targets)), None)

    def choice(self, aspect: str, element: Element | None = None) -> str:
        if explicit := self._explicit(aspect, element):
            return explicit.name
        default_for = ASPECTS[aspect].default_for
        return (element and default_for and default_for(element)) or ASPECTS[aspect].default

    def concretization(
        self, aspect: Aspect[Formula], element: Element | None = None
    ) -> Concretization[Formula]:
        return aspect.choices[self.choice(aspect.name, element)]

    def is_uniform(self, aspect: Aspect[Any]) -> bool:
        """Whether all elements are sure to share the network's choice."""
        local = any(choice.target and choice.aspect == aspect.name for choice in self.choices)
        return not local and aspect.default_for is None

    def has(self, aspect: Aspect[bool]) -> bool:
        """Whether a global aspect is switched on."""
        return aspect.choices[self.choice(aspect.name)].formula

    @property
    def tracks_anything(self) -> bool:
        return any(map(self.has, TRACKABLE))

    def covers(self, other: Selection) -> bool:
        """Whether it has all the other's choices, and perhaps more."""
        return {*other.choices} <= {*self.choices}

    def untracked(self) -> Selection:
        """The same local choices, with every global aspect at its default."""
        return Selection(tuple(choice for choice in self.choices if ASPECTS[choice.aspect].scope))

    def in_use(self, element: Element | None = None) -> dict[str, str]:
        """The forest of an element, or of the network: each aspect it reaches, with its choice."""
        forest: dict[str, str] = {}
        inner = {name for a in ASPECTS.values() for c in a.choices.values() for name in c.contains}
        pending = [name for name in ASPECTS if name not in inner]
        while pending:
            aspect = ASPECTS[pending.pop(0)]
            if element is None or not aspect.scope or element.kind in aspect.scope:
                forest[aspect.name] = self.choice(aspect.name, element)
                pending += aspect.choices[forest[aspect.name]].contains
        return forest

    def concretizations(self, element: Element | None = None) -> list[Concretization[Any]]:
        """Those of an element's forest, or of the network's."""
        return [ASPECTS[aspect].choices[name] for aspect, name in self.in_use(element).items()]

    def needs(self, element: Element | None = None) -> set[str]:
        """The fields that they read, among those that may be missing."""
        return {name for choice in self.concretizations(element) for name in choice.needs}

    def is_gridded(self, element: Element) -> bool:
        return any(choice.gridded for choice in self.concretizations(element))

    def summary(self, network: Network) -> dict[str, str]:
        """The network's choices and then the local ones, keyed as in `Choice.parse`."""
        summary = self.in_use()
        for element in self.representatives(network):
            for aspect, name in self.in_use(element).items():
                explicit = self._explicit(aspect, element)
                if explicit and explicit.target:
                    summary[explicit.key] = name
                elif summary.setdefault(aspect, name) != name:
                    summary[f"{element.id}:{aspect}"] = name
        return summary

    def representatives(self, network: Network, *others: Selection) -> Iterator[Element]:
        """Enough elements to meet every forest that this selection and the others produce."""
        named = {choice.target for selection in (self, *others) for choice in selection.choices}
        elements, kinds = _elements(network), set[str]()
        for aspect in ASPECTS.values():
            if own := aspect.default_for:
                named |= {each.id for each in elements if each.kind in aspect.scope and own(each)}
        for element in elements:
            if element.id in named:
                yield element
            elif element.kind not in kinds:
                kinds.add(element.kind)
                yield element

    def check(self, network: Network, must_matter: Iterable[Choice] = ()) -> None:
        """Raise unless every element gets a valid forest, which uses each of `must_matter`."""
        problems = [
            *(c.problem(cause) for c in self.choices if (cause := _misplaced(c, network))),
            *(p for element in self.representatives(network) for p in self.conflicts(element)),
            *self._obstacles(network),
        ]
        if not problems:
            problems = [c.problem(why) for c in must_matter if (why := self._orphan(c, network))]
        if problems:
            raise InputError(dict.fromkeys(problems))

    def conflicts(self, element: Element | None) -> Iterator[Problem]:
        """The choices of an element, or of the network, that need others which are not made."""
        for aspect, name in self.in_use(element).items():
            for other, needed in ASPECTS[aspect].choices[name].requires.items():
                if (actual := self.choice(other, element)) != needed:
                    choice = self._explicit(aspect, element) or Choice(aspect, name)
                    yield choice.problem(
                        f"needs {other}={needed}, not {actual}; {_choices(ASPECTS[aspect])}"
                    )

    def _obstacles(self, network: Network) -> Iterator[Problem]:
        for choice in self._by_target.values():
            aspect = ASPECTS[choice.aspect]
            obstacle = aspect.choices[choice.name].obstacle
            hindered = [
                f"{element.id} {reason}"
                for element in (_elements(network) if obstacle else ())
                if element.kind in aspect.scope
                and self._explicit(aspect.name, element) is choice
                and obstacle
                and (reason := obstacle(element, network))
            ]
            if hindered:
                more = f", and {len(hindered) - 1} more alike" if len(hindered) > 1 else ""
                yield choice.problem(f"{hindered[0]}{more}; {_choices(aspect)}")

    def _orphan(self, choice: Choice, network: Network) -> str | None:
        aspect = ASPECTS[choice.aspect]
        forests = [
            self.in_use(element)
            for element in self.representatives(network)
            if element.kind in aspect.scope and choice.target in (None, element.id, element.kind)
        ]
        if not forests or any(aspect.name in forest for forest in forests):
            return None
        parents = " or ".join(f"{parent}={name}" for parent, name in aspect.containers)
        return f"{aspect.name} exists only inside {parents}, which is not selected"


def _elements(network: Network) -> tuple[Element, ...]:
    return (*network.nodes, *network.arcs)


def _choices(aspect: Aspect[Any]) -> str:
    return f"the choices for {aspect.name} are {', '.join(aspect.choices)}"


def _unknown(choice: Choice) -> str | None:
    aspect = ASPECTS.get(choice.aspect)
    if aspect is None:
        return f"there is no such aspect; the aspects are {', '.join(ASPECTS)}"
    if choice.name not in aspect.choices:
        return f"there is no such choice; {_choices(aspect)}"
    if choice.target is not None and not aspect.scope:
        return f"{aspect.name} is global, so it cannot be chosen per element"
    return None


def _misplaced(choice: Choice, network: Network) -> str | None:
    if choice.target is None:
        return None
    kinds = {element.kind for element in _elements(network) if element.id == choice.target}
    kinds |= {choice.target} & set(EVERY_ELEMENT)
    if not kinds:
        known = [*EVERY_ELEMENT, *(element.id for element in _elements(network))]
        hint = did_you_mean(choice.target, known)
        return f"there is no element or type '{choice.target}'{hint}"
    scope = ASPECTS[choice.aspect].scope
    return None if kinds & set(scope) else f"{choice.aspect} applies to {', '.join(scope)} only"
