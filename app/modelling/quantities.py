"""The argument of a researcher's function."""

from collections.abc import Iterable, Iterator, Mapping

from gasnlp.codegen.algebra.expressions import Expr, Ref, Symbol
from gasnlp.codegen.errors import did_you_mean
from gasnlp.codegen.formats.files.text import spelling_of
from gasnlp.codegen.records.network import CompressorStation, Element, Network
from gasnlp.codegen.records.own import READINGS


class UnknownIdError(KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


class _ById(Mapping[str, Expr]):
    def __init__(self, quantity: str, kind: str, elements: Iterable[Element]) -> None:
        self._quantity, self._kind = quantity, kind
        self._ids = dict.fromkeys(element.id for element in elements)
        self._spelled = spelling_of(self._ids)

    def __getitem__(self, key: str) -> Expr:
        """The symbol's name is the quantity, and its text the id."""
        what = f"m.{self._quantity}"
        if isinstance(key, Iterable) and not isinstance(key, str):
            raise TypeError(f"{what} takes one id: write sum({what}[x] for x in ids)")
        if (name := self._spelled(str(key))) not in self._ids:
            cause = f"{what}: the network has no {self._kind} {name!r}"
            raise UnknownIdError(cause + did_you_mean(name, self._ids))
        return Ref(Symbol(self._quantity, name, READINGS[self._quantity], None))

    def __iter__(self) -> Iterator[str]:
        return iter(self._ids)

    def __len__(self) -> int:
        return len(self._ids)


class Quantities:
    """The `m` of a constraint or an objective. Each quantity maps ids to expressions."""

    def __init__(self, network: Network) -> None:
        nodes, arcs = network.nodes, (*network.arcs, *network.out_of_service, *network.candidates)
        stations = (arc for arc in arcs if isinstance(arc, CompressorStation))
        self.pressure: Mapping[str, Expr] = _ById("pressure", "node", nodes)
        """bar, absolute, by node."""
        self.supply: Mapping[str, Expr] = _ById("supply", "node", nodes)
        """kg/s into the network, by node. It is negative at an exit."""
        self.flow: Mapping[str, Expr] = _ById("flow", "arc", arcs)
        """kg/s from an arc's start to its end. It is 0 if the arc is closed."""
        self.power: Mapping[str, Expr] = _ById("power", "compressor station", stations)
        """MW at the shafts of a station. It is 0 unless the station is active."""
        self.temperature: Mapping[str, Expr] = _ById("temperature", "node", nodes)
        """K, by node. The last model must track it."""
        self.calorific_value: Mapping[str, Expr] = _ById("calorific_value", "node", nodes)
        """MJ/m³, by node."""
        self.hydrogen_share: Mapping[str, Expr] = _ById("hydrogen_share", "node", nodes)
        """From 0 to 1 by moles, by node."""
        self.entries: list[str] = [node.id for node in nodes if node.kind == "source"]
        """Their ids."""
        self.exits: list[str] = [node.id for node in nodes if node.kind == "sink"]
        """Their ids."""
        self.network: Network = network
        """With the data of its nodes and arcs."""

    def __getattr__(self, name: str) -> object:
        hint = did_you_mean(name, vars(self)) or f"; it has {', '.join(vars(self))}"
        raise AttributeError(f"m has no {name!r}{hint}")
