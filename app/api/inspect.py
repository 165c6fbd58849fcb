"""What a network and a nomination hold, without solving anything."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from gasnlp.codegen.formats import read_together
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.network import draft_network
from gasnlp.codegen.formats.nomination import NominationSource
from gasnlp.codegen.formats.quantities.shown import ShownUnits, shown_units
from gasnlp.codegen.records.instance import make_instance
from gasnlp.codegen.records.network import CompressorStation, Network, Pipe
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.codegen.records.topology import connected_parts


@dataclass(frozen=True, kw_only=True)
class Inspection:
    network: str
    counts: Mapping[str, int]
    """Of each type of element, and of machines, configurations and decision groups."""
    pipe_length_km: float
    connected_parts: int
    tables: tuple[str, ...] = ()
    """For each of a network's tables: what it and its columns were read as."""
    nomination: str | None = None
    inflow_kg_s: tuple[float, float] | None = None
    """The least and the most that the nomination lets into the network."""
    reading: str = ""
    """Of a nomination table: the sheet and the columns that were read."""
    units: ShownUnits = field(default_factory=ShownUnits)
    """Those of the nomination."""
    warnings: tuple[str, ...] = ()
    contradictions: tuple[str, ...] = ()
    """Each makes the nomination infeasible."""


def inspect(
    network: AnyPath | Network,
    nomination: "NominationSource | None" = None,
    *,
    cs: AnyPath | None = None,
    cdf: AnyPath | None = None,
    flow_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Inspection:
    """Count the elements and check the data."""
    net, nominated = read_given(network, nomination, cs, cdf, flow_unit, columns)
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


def read_given(
    network: AnyPath | Network,
    nomination: "NominationSource | None",
    cs: AnyPath | None,
    cdf: AnyPath | None,
    flow_unit: str | None,
    columns: Mapping[str, str] | None,
) -> tuple[Network, Nomination | None]:
    """The nomination that is named, or else any that the network holds."""
    if nomination is not None:
        return read_together(network, nomination, cs, cdf, flow_unit, columns=columns)
    findings = Findings()
    draft = draft_network(network, cs, cdf, findings, flow_unit, columns)
    return replace(draft, warnings=findings.conclude()), draft.nomination


def _counts(network: Network) -> dict[str, int]:
    counts: Counter[str] = Counter(node.kind for node in network.nodes)
    counts.update(arc.kind for arc in network.arcs)
    for station in network.arcs_of(CompressorStation):
        if station.machinery:
            counts["compressor"] += len(station.machinery.compressors)
            counts["configuration"] += len(station.machinery.configurations)
    counts["decisionGroup"] = len(network.rules)
    return dict(+counts)
