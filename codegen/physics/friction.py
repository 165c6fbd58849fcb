"""Wall friction: the term λ(q) q |q| of a pipe's momentum balance."""

from collections.abc import Callable
from math import log as natural_log
from typing import Protocol

import numpy as np

from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.expressions import Expr, exp, log, log10, named, sqrt
from gasnlp.codegen.algebra.model import Equation
from gasnlp.codegen.physics.aspect_graph.aspects import Aspect
from gasnlp.codegen.physics.aspect_graph.enclosures import Enclosure
from gasnlp.codegen.physics.context import Context, smooth_size
from gasnlp.codegen.physics.pipes.parameters import PipeData
from gasnlp.codegen.records.network import Pipe

CRITICAL_REYNOLDS = 2320.0
LAMINAR = 64.0
"""λ Re, by Hagen and Poiseuille."""

_TRANSITION_REYNOLDS, _TRANSITION_POWER = 2620.0, 28
"""The turbulent law then has a share of 0.3 % at Re = 2000, and of 99 % at 3000. A sharper
transition, at the critical number itself, costs half as many iterations again on a street grid."""
_RESTING_REYNOLDS = 750.0
"""Keeps the odds of the laminar law below 2e15 at rest. SCIP takes 1e20 for infinity, and then
calls networks with a pipe at rest infeasible."""
_LEAST_REYNOLDS = 50.0
"""Keeps the logarithms defined at rest, and moves λ by 0.006 % at Re = 4000."""


class Wall(Protocol):
    """What the friction laws need of pipes: symbols in a model, plain numbers in the search."""

    @property
    def viscous_flow(self) -> Expr: ...

    @property
    def relative_roughness(self) -> Expr: ...

    @property
    def stated_factor(self) -> Expr: ...

    def derived(self, name: str, formula: Expr, unit: str, text: str) -> Expr: ...


FRICTION = Aspect[Callable[[Expr, Expr, Wall], Expr]](
    "friction",
    "wall friction",
    ("pipe",),
    default_for=lambda arc: "stated" if isinstance(arc, Pipe) and arc.friction_factor else None,
)
"""Each law takes the flow, its smoothed size, and the pipes. Below, r = k/(3.71 D)."""


@FRICTION.concretization(
    "colebrook",
    above=("turbulent", "smooth", "nikuradse", "laminar-plus-rough", "swamee-jain"),
    enclosure=Enclosure.RISING_IN_FLOW,
)
def colebrook(q: Expr, size: Expr, pipe: Wall) -> Expr:
    """The laminar law at small flows, and the Prandtl–Colebrook law at large ones.

    λ = (1 − w) 64/Re + w λ_C with w = 1/(1 + (2620/sqrt(Re² + 750²))²⁸), and
    λ q |q| = λ Re q A η/D. Above Re = 4000, two steps give λ_C to 0.05 %.
    """
    reynolds = named("reynolds", "Reynolds number", _reynolds(q, pipe, _LEAST_REYNOLDS))
    root = named("swamee_jain", "estimate of 1/sqrt(friction factor)", _swamee_jain(reynolds, pipe))
    for step in (1, 2):
        text = f"1/sqrt(friction factor) after step {step} on Colebrook's law"
        root = named(f"colebrook_{step}", text, _colebrook_step(root, reynolds, pipe))
    # As a plain power, MINLP solvers multiply it out and lose a factor of 1e-60.
    odds = _TRANSITION_REYNOLDS / _reynolds(q, pipe, _RESTING_REYNOLDS)
    odds = named("laminar_odds", "odds of the laminar law", exp(_TRANSITION_POWER * log(odds)))
    return q * pipe.viscous_flow * (LAMINAR + (reynolds / root**2 - LAMINAR) / (1 + odds))


@FRICTION.concretization("turbulent", enclosure=Enclosure.RISING_IN_FLOW)
def turbulent(q: Expr, size: Expr, pipe: Wall) -> Expr:
    """The Prandtl–Colebrook law at every flow, too high where the flow is laminar.

    λ = λ_C after one step, which gives it to 0.34 %, with Re kept above 2320.
    """
    text = "Reynolds number, kept above the critical one"
    reynolds = named("reynolds_turbulent", text, _reynolds(q, pipe, CRITICAL_REYNOLDS))
    root = _colebrook_step(_swamee_jain(reynolds, pipe), reynolds, pipe)
    return q * pipe.viscous_flow * reynolds / root**2


def _reynolds(q: Expr, pipe: Wall, least: float) -> Expr:
    """Re = |q| D/(A η), rounded off to sqrt(Re² + least²). Re² itself is too large for a MINLP."""
    return smooth_size(q, least * pipe.viscous_flow) / pipe.viscous_flow


def _swamee_jain(reynolds: Expr, pipe: Wall) -> Expr:
    """1/sqrt(λ) ≈ −2 log10(r + 5.74/Re^0.9)."""
    return -2 * log10(pipe.relative_roughness + 5.74 / reynolds**0.9)


def _colebrook_step(root: Expr, reynolds: Expr, pipe: Wall) -> Expr:
    """x ← −2 log10(r + 2.51 x/Re), whose fixed point is 1/sqrt(λ_C)."""
    return -2 * log10(pipe.relative_roughness + 2.51 * root / reynolds)


@FRICTION.concretization("smooth", enclosure=Enclosure.RISING_IN_FLOW)
def smooth(q: Expr, size: Expr, pipe: Wall) -> Expr:
    """A smooth term with the laminar slope at zero, which meets Colebrook's law at large flows.

    λ q |q| = λ_N q (s + 2δ + ((ln r + 1) δ² − e²/2)/s) with s = sqrt(q² + e²), where
    δ = 2 · 2.51 A η/(D r ln 10), and e makes the slope at zero 64 A η/D.
    """
    roughness, rough = pipe.relative_roughness, _rough_factor(pipe)
    offset = 2 * 2.51 * pipe.viscous_flow / (roughness * natural_log(10))
    offset = pipe.derived("q_offset", offset, "kg/s", "offset of the friction term's asymptote")
    bend = pipe.derived(
        "bend", (log(roughness) + 1) * offset**2, "kg2/s2", "second-order term of the asymptote"
    )
    slope_gap = LAMINAR * pipe.viscous_flow / rough - 2 * offset
    width = slope_gap + sqrt(slope_gap**2 - 2 * bend)
    width = pipe.derived("q_width", width, "kg/s", "smoothing that gives the laminar slope")
    size = sqrt(q**2 + width**2)
    return rough * (size + 2 * offset + (bend - width**2 / 2) / size) * q


@FRICTION.concretization("nikuradse", enclosure=Enclosure.RISING_IN_FLOW)
def nikuradse(q: Expr, size: Expr, pipe: Wall) -> Expr:
    """The constant friction factor of fully rough flow.

    λ_N = 1/(2 log10 r)².
    """
    return _rough_factor(pipe) * q * size


@FRICTION.concretization(
    "stated",
    obstacle=lambda pipe, _: None if pipe.friction_factor else "has no friction factor",
    enclosure=Enclosure.RISING_IN_FLOW,
)
def stated(q: Expr, size: Expr, pipe: Wall) -> Expr:
    """The pipe's own friction factor, at every flow.

    λ is given. It is the default of a pipe that has one.
    """
    return pipe.stated_factor * q * size


@FRICTION.concretization("laminar-plus-rough", enclosure=Enclosure.RISING_IN_FLOW)
def laminar_plus_rough(q: Expr, size: Expr, pipe: Wall) -> Expr:
    """The sum of the laminar and the fully rough factor, which pandapipes calls Nikuradse's.

    λ = 64/Re + λ_N.
    """
    return q * (LAMINAR * pipe.viscous_flow + _rough_factor(pipe) * size)


@FRICTION.concretization("swamee-jain", enclosure=Enclosure.RISING_IN_FLOW)
def swamee_jain(q: Expr, size: Expr, pipe: Wall) -> Expr:
    """Swamee and Jain's explicit estimate of Colebrook's law, at every flow.

    λ = 1/(2 log10(r + 5.74/Re^0.9))².
    """
    reynolds = named("reynolds", "Reynolds number", _reynolds(q, pipe, _LEAST_REYNOLDS))
    return q * pipe.viscous_flow * reynolds / _swamee_jain(reynolds, pipe) ** 2


def _rough_factor(pipe: Wall) -> Expr:
    factor = 1 / (2 * log10(pipe.relative_roughness)) ** 2
    return pipe.derived("rough_factor", factor, "1", "friction factor of fully rough flow")


def friction_variable(m: Context) -> Quantity:
    """In units of the squared flow scale, as a house's 1e-10 kg²/s² is zero to a solver."""
    size = m.instance.scales.flow**2
    unit = "kg2/s2" if size == 1 else f"{size:g} kg2/s2"
    return Quantity("friction", "friction factor times q |q|", unit)


def friction_term(m: Context) -> Expr:
    """λ q |q|, in kg²/s²."""
    return m.variable(friction_variable(m), m.a.set)[m.a] * _squared_scale(m)


def friction_rows(m: Context) -> list[tuple[str, Equation]]:
    """The rows that define the term, each with its variable's name."""
    name = friction_variable(m).name
    return [(name, row) for row in m.equations if row.defines and row.defines.name == name]


def _squared_scale(m: Context) -> Expr:
    return m.scale("kg/s") * m.scale("kg/s")


def minor_losses(q: Expr, size: Expr, equivalent: Expr) -> Expr:
    """(ζ D/L) q |q|: bends and fittings, spread over the pipe, turn λ L/D into λ L/D + ζ."""
    return equivalent * q * size


def friction(m: Context, pipe: PipeData) -> None:
    q, quantity = m.q[m.a], friction_variable(m)
    for formula, pipes in m.by_choice(FRICTION, pipe.domain):
        term = formula(q, m.flow_size, pipe)
        fitted = np.array([record.loss_coefficient > 0 for record in m.elements(pipes, Pipe)])
        if fitted.any():
            lossy = m.subset(pipes, fitted, f"{pipes.name}_with_zeta", "pipes with minor losses")
            more = minor_losses(q, m.flow_size, pipe.minor_factor)
            m.define(quantity, lossy, (term + more) / _squared_scale(m))
            pipes = m.subset(pipes, ~fitted, f"{pipes.name}_without_zeta", "pipes without them")
        m.define(quantity, pipes, term / _squared_scale(m))
