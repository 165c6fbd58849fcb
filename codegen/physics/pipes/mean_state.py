"""What the momentum and the energy balance of pipes share: the mean state and the grid."""

from collections.abc import Iterator
from functools import cached_property

from gasnlp.codegen.algebra.arrays import Mask
from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.expressions import Expr
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.context import PRESSURE, Context, mean
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.state import GasState
from gasnlp.codegen.physics.pipes.grid import Grid
from gasnlp.codegen.physics.pipes.parameters import PipeData

MEAN_PRESSURE = PRESSURE.at("mean", "on average over a pipe")


def average_pressure(p_u: Expr, p_v: Expr) -> Expr:
    """2/3 (p_u + p_v − p_u p_v/(p_u + p_v)): over a pipe along which p² is linear."""
    return 2 * (p_u + p_v - p_u * p_v / (p_u + p_v)) / 3


def grid_temperature(m: Context) -> Quantity:
    return qualities.TEMPERATURE.described(m, "grid", "at a grid point")


class Pipes(PipeData):
    def have_mean_pressure(self, pipes: Domain) -> Mask:
        """Which of them get one from their momentum balance."""
        return self.m.chosen("momentum", pipes, lambda choice: "mean-pressure" in choice.contains)

    def are_gridded(self, aspect: str, domain: Domain) -> Mask:
        """Which keys belong to pipes whose balance of `momentum` or `energy` works on the grid."""
        applies = aspect in self.m.selection.in_use()
        return self.m.chosen(aspect, domain, lambda choice: applies and choice.gridded)

    @cached_property
    def grid(self) -> Grid:
        gridded = self.are_gridded("momentum", self.domain)
        gridded |= self.are_gridded("energy", self.domain)
        pipes = self.m.subset(self.domain, gridded, "gridded_pipe", "pipes with a grid")
        return Grid(self.m, pipes, self.steepness(pipes))

    @property
    def mean_temperature(self) -> Expr:
        return mean(qualities.temperature_in(self.m), qualities.temperature_out(self.m))

    @property
    def mean_gas(self) -> GasState:
        m = self.m
        return GasState.of(m, m.a, m.variable(MEAN_PRESSURE, m.a.set)[m.a], self.mean_temperature)

    def temperatures_along(self, points: Domain) -> Iterator[tuple[Domain, Expr]]:
        """Points have their own temperature where energy is discretized, else the pipe's mean."""
        m, own = self.m, self.are_gridded("energy", points)
        if own.any():
            warm = m.subset(points, own, "thermal_point", "points with a temperature of their own")
            yield warm, m.variable(grid_temperature(m), points.key.set)[points.key]
            points = m.subset(
                points, ~own, "plain_point", "points at their pipe's mean temperature"
            )
        yield points, self.mean_temperature
