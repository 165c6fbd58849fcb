"""A solved stage, compared with the simulator of single elements."""

from collections import defaultdict

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph.validity import excursions, states_of
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.state import COMPRESSIBILITY, EQUATION_OF_STATE
from gasnlp.codegen.physics.point.readout import RunningMachine
from gasnlp.results.result import Deviation
from gasnlp.simulator import CompressorStage, Fluid, NetworkState, largest_deviations
from gasnlp.simulator.fluid import QUALITIES
from gasnlp.solving.stages.stage import Stage


def deviations(stage: Stage) -> tuple[Deviation, ...]:
    """The largest gaps in pressure and in temperature between the model and the full physics."""
    gaps = largest_deviations(stage.instance, stage.decisions, network_state(stage))
    return tuple(Deviation(**gap._asdict()) for gap in gaps)


def network_state(stage: Stage) -> NetworkState:
    composition = {
        quality.attribute: _at_nodes(stage, quality)
        for quality in qualities.COMPOSITION
        if quality.attribute in QUALITIES
    }
    return NetworkState(
        pressure=stage.pressures,
        temperature=_at_nodes(stage, qualities.TEMPERATURE),
        fluid=Fluid(**composition, formula="papay", redlich_kwong=_needs_cubic(stage)),
        viscosity=_at_nodes(stage, qualities.VISCOSITY),
        flow=stage.flows,
        leaving_temperature=stage.leaving_temperatures,
        stages=_compressor_stages(stage),
    )


def _needs_cubic(stage: Stage) -> bool:
    """Papay's formula cannot rate a model that has a better one, or a gas beyond its own range."""
    instance, selection = stage.instance, stage.selection
    laws = {
        selection.choice(EQUATION_OF_STATE.name, element)
        for element in selection.representatives(instance.network)
    }
    beyond = excursions(instance, Selection(), states_of(stage.pressures, stage.at_nodes))
    return laws != {EQUATION_OF_STATE.default} or any(
        excursion.aspect == COMPRESSIBILITY.name for excursion in beyond
    )


def _at_nodes(stage: Stage, quality: qualities.Quality) -> Floats:
    return stage.at_nodes(quality) / quality.scale


def _compressor_stages(stage: Stage) -> tuple[CompressorStage, ...]:
    in_parallel = defaultdict(list)
    for machine in stage.machines:
        in_parallel[machine.suction_node].append(machine)

    def together(machines: list[RunningMachine]) -> CompressorStage:
        flows = np.maximum([machine.flow for machine in machines], 1e-9)
        efficiency = flows.sum() / (flows / [machine.efficiency for machine in machines]).sum()
        return CompressorStage(
            arc=stage.instance.network.arc_index[machines[0].station.id],
            inlet_pressure=machines[0].inlet_pressure,
            outlet_pressure=machines[0].outlet_pressure,
            efficiency=efficiency,
        )

    return tuple(map(together, in_parallel.values()))
