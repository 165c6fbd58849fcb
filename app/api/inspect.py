"""What a network and a nomination hold, without solving anything."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Unpack

import numpy as np

from gasnlp.codegen.formats.quantities.shown import ShownUnits, shown_units
from gasnlp.codegen.records.instance import make_instance
from gasnlp.codegen.records.network import CompressorStation, Network, Pipe
from gasnlp.codegen.records.topology import connected_parts
from gasnlp.jobs.arguments import InputArguments
from gasnlp.jobs.inputs import Inputs, NetworkLike, NominationLike


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """What `inspect` found. Without a nomination, what concerns one is empty."""

    network: str
    """Its name."""
    counts: Mapping[str, int]
    """Of each type of element, and of machines, configurations and decision groups."""
    pipe_length_km: float
    """Of all pipes together."""
    connected_parts: int
    """1, unless the network falls apart even with every arc open."""
    tables: tuple[str, ...] = ()
    """For each of a network's tables: what it and its columns were read as."""
    nomination: str | None = None
    """Its name."""
    inflow_kg_s: tuple[float, float] | None = None
    """The least and the most that the nomination lets into the network."""
    reading: str = ""
    """Of a nomination table: the sheet and the columns that were read."""
    units: ShownUnits = field(default_factory=ShownUnits)
    """Those of the nomination."""
    warnings: tuple[str, ...] = ()
    """Oddities of the data."""
    contradictions: tuple[str, ...] = ()
    """Each makes the nomination infeasible."""


def inspect(
    network: NetworkLike, nomination: NominationLike = None, **arguments: Unpack[InputArguments]
) -> Inspection:
    """Count the elements and check the data, without solving anything.

    Args:
        network: As for `validate`.
        nomination: As for `validate`, but there may be none.
        **arguments: `cs`, `cdf`, `flow_unit` and `columns`, as in `Arguments`.

    Raises:
        InputError: With all the faults of the files.
    """
    net, nominated = Inputs(network, nomination, **arguments).read_as_given()
    inspection = Inspection(
        network=net.name,
        counts=_counts(net),
        pipe_length_km=sum(pipe.length for pipe in net.arcs_of(Pipe)) / 1000,
        connected_parts=int(connected_parts(len(net.nodes), net.inlets, net.outlets).max()) + 1,
        tables=net.reading,
        warnings=tuple(map(str, net.warnings)),
    )
    if nominated is None:
        return inspection
    instance = make_instance(net, nominated)
    least, most = np.sort([instance.supply.lower, instance.supply.upper], axis=0).clip(0).sum(1)
    return replace(
        inspection,
        nomination=instance.nomination.name,
        reading=nominated.reading,
        units=shown_units(net, nominated, instance.mean_gas),
        inflow_kg_s=(float(least), float(most)),
        warnings=tuple(map(str, instance.warnings)),
        contradictions=tuple(contradiction.text for contradiction in instance.contradictions),
    )


def _counts(network: Network) -> dict[str, int]:
    counts: Counter[str] = Counter(node.kind for node in network.nodes)
    counts.update(arc.kind for arc in network.arcs)
    for station in network.arcs_of(CompressorStation):
        if station.machinery:
            counts["compressor"] += len(station.machinery.compressors)
            counts["configuration"] += len(station.machinery.configurations)
    counts["decisionGroup"] = len(network.rules)
    return dict(+counts)
