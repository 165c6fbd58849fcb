"""The stationary Euler equations along a pipe."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.constants import bar, g

from gasnlp.simulator.fluid import Array, Stream
from gasnlp.simulator.integration import PRECISE, integrate

LAMINAR_LIMIT = 2320.0
_FIXED_POINT_STEPS = 24
"""Each cuts the error in Colebrook's equation to a fifth or less."""
CHOKING_MACH = 0.7
"""Beyond this the pressure collapses within a few diameters."""


def colebrook(reynolds: Array, relative_roughness: Array) -> Array:
    """The friction factor: the root of Colebrook's equation, or Hagen–Poiseuille's if laminar."""
    turbulent = np.maximum(reynolds, LAMINAR_LIMIT)
    root = np.full_like(turbulent, 8.0)  # 1/sqrt(λ)
    for _ in range(_FIXED_POINT_STEPS):
        root = -2 * np.log10(relative_roughness / 3.71 + 2.51 * root / turbulent)
    return np.where(reynolds < LAMINAR_LIMIT, 64 / reynolds, root**-2)


@dataclass(frozen=True, kw_only=True, eq=False)
class Pipes:
    length: Array
    diameter: Array
    roughness: Array
    climb: Array
    """Height of the outlet above the inlet."""
    heat_transfer: Array
    soil_temperature: Array
    loss_coefficient: Array | float = 0.0
    """Of bends and fittings, taken as spread along the pipe."""
    friction_factor: Array | float = np.nan
    """Darcy's, where it is stated and follows from no law."""

    @property
    def area(self) -> Array:
        return np.pi / 4 * self.diameter**2


@dataclass(frozen=True, kw_only=True)
class PipePhysics:
    friction: Callable[[Array, Array], Array] = colebrook
    """The friction factor over Reynolds number and relative roughness."""
    ram_pressure: bool = True
    energy: bool = True
    viscosity: Array | float = 1e-5


def pipe_outlet(
    pipes: Pipes, inlet: Stream, physics: PipePhysics | None = None, tolerance: float = PRECISE
) -> Stream:
    """A pipe that cannot carry its flow gets pressure 0 and temperature NaN.

    A pipe is isothermal if its heat transfer or its gas's heat capacity is NaN.
    """
    physics = physics or PipePhysics()
    flux = inlet.flow / pipes.area
    reynolds = flux * pipes.diameter / physics.viscosity
    factor = physics.friction(reynolds, pipes.roughness / pipes.diameter)
    factor = np.where(np.isnan(pipes.friction_factor), factor, pipes.friction_factor)
    drag = (factor * pipes.length / pipes.diameter + pipes.loss_coefficient) * flux**2 / (2 * bar)
    inertia = physics.ram_pressure * flux**2 / bar
    lift = g * pipes.climb
    exchange = np.pi * pipes.diameter * pipes.length * pipes.heat_transfer / inlet.flow
    entering = inlet.properties
    thermal = physics.energy & np.isfinite(exchange * entering.heat_capacity)
    sonic = flux * np.sqrt(entering.volume / entering.z * inlet.pressure / bar)
    floor = np.maximum(sonic / CHOKING_MACH, 1e-3 * inlet.pressure) ** 2

    def slopes(_: Array, square: Array, temperature: Array) -> tuple[Array, Array]:
        # The square of the pressure falls almost linearly. Below the floor, where the result is
        # discarded, frozen properties keep one pipe's collapse from stopping the others.
        pressure = np.sqrt(np.maximum(square, floor))
        gas = inlet.fluid.at(pressure, temperature)
        heat = exchange * (pipes.soil_temperature - temperature) - lift
        warming = np.where(thermal, heat / gas.heat_capacity, 0.0)
        cooling = np.where(thermal & (square > floor), gas.joule_thomson, 0.0)
        ram = inertia * gas.volume
        force = drag * gas.volume + lift / (bar * gas.volume) + ram * gas.expansivity * warming
        subsonic = 1 - ram * (gas.compressibility - gas.expansivity * cooling)
        gradient = -force / np.maximum(subsonic, 0.1)
        return 2 * pressure * gradient, cooling * gradient + warming

    square, temperature = integrate(slopes, (inlet.pressure**2, inlet.temperature), tolerance)
    choked = (square <= floor) | (inlet.pressure**2 <= floor)
    return replace(
        inlet,
        pressure=np.sqrt(np.where(choked, 0.0, square)),
        temperature=np.where(choked, np.nan, temperature),
    )
