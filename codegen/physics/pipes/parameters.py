"""The parameters of pipes. Each is declared where a formula first asks for it."""

from collections.abc import Sequence
from functools import cached_property
from math import pi

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.evaluate import data, value_of
from gasnlp.codegen.algebra.expressions import Expr, Parameter, has_variables, named
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.aspect_graph.enclosures import Enclosure
from gasnlp.codegen.physics.context import MOMENTUM_SCALE, Context
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.network.circuit import Role
from gasnlp.codegen.records.network import Arc, DragLoss, Pipe, Resistor

LEVEL = 1e-4
"""A pipe that rises or falls by less, in m, is level."""

STEEP = 100.0
"""m. Up to this rise, one state of the gas gives the weight of a column to about 1e-6 bar at 60
bar, and one trapezoid to 1e-5 bar. Both errors grow with the cube of the rise."""

SMOOTHEST = 1e-9
"""The friction laws take the logarithm of the roughness, in m."""


def roughness_term(roughness: Expr, diameter: Expr) -> Expr:
    """r = k/(3.71 D)."""
    return roughness / (3.71 * diameter)


def cross_section(diameter: Expr) -> Expr:
    """A = π D²/4."""
    return pi * diameter**2 / 4


def pipe_resistance(length: Expr, diameter: Expr, area: Expr) -> Expr:
    """L/(A² D): p_u² − p_v² is this times p/ρ times the friction term."""
    return MOMENTUM_SCALE * length / (area**2 * diameter)


def viscous_flow(area: Expr, viscosity: Expr, diameter: Expr) -> Expr:
    """A η/D, the mass flow at a Reynolds number of 1."""
    return area * viscosity / diameter


def flow_areas(arcs: Sequence[Arc]) -> Floats:
    """Of pipes, and of drag resistors that take the gas's density. Other arcs get NaN."""
    bores = (arc.loss if isinstance(arc, Resistor) and not arc.density else arc for arc in arcs)
    diameters = [x.diameter if isinstance(x, Pipe | DragLoss) else np.nan for x in bores]
    return value_of(cross_section(data(np.array(diameters))))


def with_ram_pressure(m: Context, arcs: Domain) -> Mask:
    """Which of the arcs are pipes whose momentum balance contains it."""
    contained = m.chosen("momentum", arcs, lambda choice: "ram-pressure" in choice.contains)
    chosen = m.chosen("ram-pressure", arcs, lambda c: c.enclosure is Enclosure.WITH_RAM_PRESSURE)
    return contained & chosen


class PipeData:
    def __init__(self, m: Context) -> None:
        self.m = m
        self.domain = m.arcs([Role.PIPE], "pipe", "pipes, from u to v")
        self.records = m.elements(self.domain, Pipe)

    def given(self, name: str, values: Floats | list[float], unit: str, text: str) -> Parameter:
        return self.m.parameter(name, self.domain, values, unit, text)

    def derived(self, name: str, formula: Expr, unit: str, text: str) -> Expr:
        """A parameter; or an abbreviation, if it depends on a tracked quality."""
        if has_variables(formula):
            return named(name, text, formula)
        return self.m.derived(name, self.domain, formula, unit, text)[self.m.a]

    def are_level(self, pipes: Domain) -> Mask:
        return np.abs(self._rise.values[pipes.keys]) < LEVEL

    def steepness(self, pipes: Domain) -> Floats:
        """The rise or fall, in units of STEEP."""
        rises = np.abs(self._rise.values[pipes.keys])
        return np.zeros(len(pipes)) if self.m.formulation.coarse_slopes else rises / STEEP

    def are_insulated(self, pipes: Positions) -> Mask:
        return np.asarray(self._heat_transfer.values[pipes] == 0)

    @cached_property
    def length(self) -> Expr:
        lengths = [pipe.length for pipe in self.records]
        return self.given("pipe_length", lengths, "m", "length")[self.m.a]

    @cached_property
    def diameter(self) -> Expr:
        values = [pipe.diameter for pipe in self.records]
        return self.given("diameter", values, "m", "inner diameter")[self.m.a]

    @cached_property
    def _rise(self) -> Parameter:
        heights = self.m.instance.network.heights
        _, inlets, outlets = self.domain.columns
        return self.given("rise", heights[outlets] - heights[inlets], "m", "height of v above u")

    @property
    def lift(self) -> Expr:
        """g Δh."""
        formula = self.m.gravity * self._rise[self.m.a]
        return self.derived("lift", formula, "kJ/kg", "potential energy gained from u to v")

    @property
    def area(self) -> Expr:
        return self.derived("area", cross_section(self.diameter), "m2", "cross section")

    @property
    def resistance(self) -> Expr:
        formula = pipe_resistance(self.length, self.diameter, self.area)
        return self.derived("resistance", formula, "bar2 s2/(kg kJ)", "resistance of a pipe")

    @property
    def minor_factor(self) -> Expr:
        """ζ D/L."""
        values = [pipe.loss_coefficient for pipe in self.records]
        zeta = self.given("zeta", values, "1", "loss coefficient of bends and fittings")[self.m.a]
        formula = zeta * self.diameter / self.length
        return self.derived("minor_factor", formula, "1", "friction factor of the minor losses")

    @cached_property
    def relative_roughness(self) -> Expr:
        values = [max(pipe.roughness, SMOOTHEST) for pipe in self.records]
        roughness = self.given("roughness", values, "m", "roughness of the wall")[self.m.a]
        formula = roughness_term(roughness, self.diameter)
        return self.derived("rel_roughness", formula, "1", "roughness term of Colebrook's law")

    @property
    def stated_factor(self) -> Expr:
        values = [pipe.friction_factor or np.nan for pipe in self.records]
        return self.given("darcy_factor", values, "1", "stated friction factor")[self.m.a]

    @property
    def viscous_flow(self) -> Expr:
        formula = viscous_flow(self.area, qualities.viscosity(self.m), self.diameter)
        return self.derived("q_viscous", formula, "kg/s", "flow with a Reynolds number of 1")

    @cached_property
    def _heat_transfer(self) -> Parameter:
        values = [pipe.heat_transfer for pipe in self.records]
        return self.given("heat_transfer", values, "W/(m2 K)", "heat transfer coefficient")

    @property
    def conductance(self) -> Expr:
        """π D L c_HT."""
        formula = pi * self.diameter * self.length * self._heat_transfer[self.m.a] / 1000
        return self.derived("conductance", formula, "kW/K", "heat flow to the soil per kelvin")

    @cached_property
    def soil_temperature(self) -> Expr:
        m = self.m
        values = [
            m.instance.soil_temperature(pipe.id) or m.assume("soil_temperature")
            for pipe in self.records
        ]
        return self.given("t_soil", values, "K", "soil temperature")[m.a]
