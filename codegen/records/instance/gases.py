"""The gas that each node would feed in, and the mean gas of a nomination."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import astuple, replace
from math import isnan, nan

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.assumptions import Assumptions
from gasnlp.codegen.records.gas import HYDROGEN, Gas, mixture
from gasnlp.codegen.records.instance.conversion import Amounts
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.codegen.records.topology import connected_parts

Weights = Callable[[Network, Bounds], Floats]
"""Of the nodes' gases in the mean, from the bounds on their normal volume flows."""

_MOLAR_VOLUME = 22.38
"""m³/kmol under normal conditions: between natural gas's 22.35 and hydrogen's 22.43."""
_DENSITY_SPREAD = 0.15
"""A norm density that is further from M/V_m belongs to another gas. GasLib's are within 6 %."""
_ROUNDS = 20
"""Of the iteration between the mean gas and the volumes that the exits' other amounts are."""


def stated_gases(network: Network, nomination: Nomination) -> list[Gas | None]:
    return [nomination.of_node(node.id).gas or node.gas for node in network.nodes]


def fed_flows(network: Network, volume: Bounds) -> Floats:
    """What each entry must feed, and its part of what the exits need beyond that.

    The entries of a connected part share that need in proportion to their room, where room beyond
    the need counts for nothing. If no flow is forced at all, those that can feed count alike.
    """
    forced = np.clip(0.0, volume.lower, volume.upper)
    parts = connected_parts(len(forced), network.inlets, network.outlets)
    need = np.maximum(-np.bincount(parts, forced), 0.0)[parts]
    is_entry = np.array([node.kind == "source" for node in network.nodes])
    room = np.minimum(volume.upper - forced, need) * is_entry
    available = np.maximum(np.bincount(parts, room)[parts], need)
    flows = forced + np.divide(room * need, available, out=np.zeros_like(room), where=need > 0)
    return np.asarray(flows if (flows[is_entry] > 0).any() else volume.upper > 0, dtype=float)


def node_gases(
    network: Network,
    stated: Sequence[Gas | None],
    amounts: Amounts,
    assumptions: Assumptions,
    weigh: Weights = fed_flows,
) -> tuple[Gas, tuple[Gas, ...]]:
    """The mean gas, and each node's: an entry's own, elsewhere the mean gas with any changes."""
    entries = [place for place, node in enumerate(network.nodes) if node.kind == "source"]
    if not entries:
        file = network.files[0] if network.files else None
        raise InputError(Problem("the network has no source, so its gas is unknown", file))
    own = {
        place: _settled(gas, assumptions, _is_defined(gas, network, place))
        for place in entries
        if (gas := stated[place])
    }
    converted = [each for each in Measure if each is not Measure.VOLUME]
    converted = [each for each in converted if amounts[each].limited.any()]
    mean = mixture(list(own.values()), np.ones(len(entries)))
    for _ in range(_ROUNDS if converted else 1):
        volume = amounts[Measure.VOLUME]
        for measure in converted:
            contents = np.full(len(network.nodes), measure.per_volume(mean))
            contents[entries] = [measure.per_volume(gas) for gas in own.values()]
            volume &= amounts[measure] / contents
        weights = np.maximum(weigh(network, volume)[entries], 0)
        before = mean
        mean = mixture(list(own.values()), weights if weights.any() else np.ones(len(entries)))
        mean = replace(mean, calorific_value=mean.calorific_value or nan)  # 0 stands for unknown
        if mean == before:
            break
    return mean, tuple(
        own.get(place) or (_completed(gas, mean) if gas else mean)
        for place, gas in enumerate(stated)
    )


def _is_defined(gas: Gas, network: Network, place: int) -> bool:
    """By a file that gives the law of its fluid too. Nothing about that is guessed or doubted."""
    has_law = any(choice.startswith("compressibility=") for choice in network.choices)
    return has_law and gas is network.nodes[place].gas


def _settled(gas: Gas, assumptions: Assumptions, is_defined: bool) -> Gas:
    """With a hydrogen share and a viscosity. The assumed one is that of the rest of a blend."""
    share = gas.hydrogen_share if is_defined else gas.apparent_hydrogen_share
    viscosity = gas.viscosity
    if isnan(viscosity):
        viscosity = assumptions.viscosity
        if share and viscosity == Assumptions.viscosity:
            by_mass = min(share * HYDROGEN.molar_mass / gas.molar_mass, 1.0)
            viscosity += by_mass * (HYDROGEN.viscosity - viscosity)
    return replace(gas, hydrogen_share=share, viscosity=viscosity)


def _completed(gas: Gas, mean_gas: Gas) -> Gas:
    """Of an exit, whose nomination may state any few properties."""
    share = nan if isnan(gas.molar_mass) else gas.apparent_hydrogen_share
    stated = np.array(astuple(replace(gas, hydrogen_share=share)))
    return Gas(*np.where(np.isnan(stated), astuple(mean_gas), stated).tolist())


def doubtful_gases(network: Network, nomination: Nomination) -> Iterator[Problem]:
    """Warnings about the entries whose properties do not belong to one gas, or hint at a blend."""
    for node, gas in zip(network.nodes, stated_gases(network, nomination), strict=True):
        is_defined = gas and _is_defined(gas, network, network.node_index[node.id])
        if gas and node.kind == "source" and not is_defined:
            file, line = next(iter(network.files), None), node.line
            if gas is not node.gas:
                file, line = nomination.file, nomination.nodes[node.id].line
            yield from (Problem(cause, file, line, node.id) for cause in _doubts(gas))


def _doubts(gas: Gas) -> Iterator[str]:
    expected = gas.molar_mass / _MOLAR_VOLUME
    if abs(gas.norm_density / expected - 1) > _DENSITY_SPREAD:
        yield (
            f"its norm density of {gas.norm_density:.4g} kg/m³ does not fit its molar mass of "
            f"{gas.molar_mass:.4g} kg/kmol, which implies {expected:.3g} kg/m³: "
            "mass flows and pressure losses belong to no real gas"
        )
    share = gas.apparent_hydrogen_share
    if gas.critical_temperature > _highest_critical_temperature(share):
        yield (
            f"its pseudocritical temperature of {gas.critical_temperature:.4g} K does not fit a "
            f"gas as light as {gas.molar_mass:.4g} kg/kmol: its compressibility is that of "
            "another gas"
        )
    elif share < 1 and share != gas.hydrogen_share:
        yield f"its gas is too light for natural gas: taken to hold {100 * share:g} % hydrogen"


def _highest_critical_temperature(share: float) -> float:
    """By Kay's rule, of hydrogen in carbon dioxide with its 304 K; none without hydrogen."""
    return 1.1 * (share * HYDROGEN.critical_temperature + (1 - share) * 304) if share else np.inf
