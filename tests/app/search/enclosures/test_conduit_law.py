"""The error terms of the conduits' law, with nothing to hide behind.

A real gas comes from a table whose cells are wider than most of these terms. Here p/ρ is exactly
W₀/g(p) for a strongly curved g, and the states follow from the model's rows, typed out again.
"""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.polynomial import Chebyshev, Polynomial

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.friction import colebrook
from gasnlp.search.enclosures.conduits.friction import Friction
from gasnlp.search.enclosures.conduits.law import Law, Terms, _mach_squared, _weighing_errors
from gasnlp.search.enclosures.gas.potential import Potential
from support.containment import around, assert_within

COUNT, W0, TOP, SMOOTHING = 1500, 130.0, 100.0, 0.01
WEIGHTS = {
    "ideal": Polynomial([1.0]),
    "rising": Polynomial([1, 0.03]),
    "falling": Polynomial([1, -0.003]),
    "convex": Polynomial([1, 0, 4e-5]),
    "arched": Polynomial([1, 0.012, -1e-4]),
    "wavy": Chebyshev([1, 0, 0, 0, -0.02], domain=[0, 1.2 * TOP]).convert(kind=Polynomial),
    "rippled": Chebyshev([1, 0, 0, 0, 0.003], domain=[0, 1.2 * TOP]).convert(kind=Polynomial),
}
every_gas = pytest.mark.parametrize("g", WEIGHTS.values(), ids=WEIGHTS)


def potential_of(g):
    pressures = np.linspace(0, 1.2 * TOP, 65)
    return Potential(pressures, g(pressures), 2 * TOP)


def fixed_point(step, start):
    """NaN where the iteration does not settle."""
    with np.errstate(all="ignore"):
        for _ in range(40):
            before, start = start, step(start)
        return np.where(abs(start - before) < 1e-11, start, np.nan)


def friction_of(law, least, most):
    """For the flows at which the Reynolds number can be 1."""
    one = np.ones(COUNT)
    smoothing = Bounds(one, one) * SMOOTHING
    return Friction(
        [law] * COUNT, smoothing, Bounds(least * one, most * one), 1e-5 * one, 0 * one, 0.02 * one
    )


class Lines:
    """Conduits of one kind. Each has a pressure at its inlet, and a share of that to lose."""

    def __init__(self, g, random, tolerance, warmth):
        self.g, self.random, self.tolerance, self.warmth = g, random, tolerance, warmth
        self.inlet = random.uniform(3, TOP, COUNT)
        self.flow = self.draw(-1, 1) * self.draw(0.002, 0.02, 5, 100)
        self.friction = self.flow * np.hypot(self.flow, SMOOTHING)
        share = self.draw(1e-9, 1e-3, 0.03, 0.3, 0.9, 1) * random.uniform(0.3, 1, COUNT)
        self.coefficient = share * self.inlet**2 * g(self.inlet) / (W0 * abs(self.friction))
        self.gain = W0 * self.draw(0, 0, 1e-3, 0.03, 0.3, 1) * random.uniform(-0.6, 0.6, COUNT)
        self.wall = friction_of(None, 1.0, 1.0)
        self.inertia, self.constant_mean = np.zeros(COUNT), np.full(COUNT, np.nan)

    def draw(self, *values):
        return self.random.choice(values, COUNT)

    def off(self):
        return self.tolerance * self.draw(-1, 1)

    def gas(self):
        """p/ρ as a function of p, at one of the two extreme temperatures."""
        factor = self.draw(1 - self.warmth, 1 + self.warmth)
        return lambda p: factor * W0 / self.g(p)

    def at_mean_state(self, is_steep=False):
        u, w, off, t = self.inlet, self.gas(), self.off(), (1 - 3**-0.5) / 2

        def step(v):
            mean = 2 / 3 * (u + v - u * v / (u + v))
            work = column = w(np.where(np.isnan(self.constant_mean), mean, self.constant_mean))
            if is_steep:
                column = (w(u ** (1 - t) * v**t) + w(u**t * v ** (1 - t))) / 2
            s = 2 * self.gain / column + 1e-200
            loss = self.coefficient * work * self.friction * np.expm1(s) / s
            return np.sqrt((u**2 - loss - off * (u + v)) / np.exp(s))

        return fixed_point(step, u)

    def on_grid(self, cells):
        p, w, self.points = self.inlet + self.off(), self.gas(), []
        for _ in range(cells):
            w_p, w = w(p), self.gas()

            def step(v, p=p, w_p=w_p, w=w):
                weight = self.gain * (p**2 / w_p + v**2 / w(v))
                wall = self.coefficient * self.friction * (w_p + w(v)) / 2
                ram = self.inertia * self.flow**2 * (w(v) / v - w_p / p)
                return np.sqrt(p**2 - (weight + wall) / cells - ram * (p + v))

            self.points.append(p := fixed_point(step, p))
        return p + self.off()

    def through_drag(self):
        u, w, off = self.inlet, self.gas(), self.off()

        def step(v):
            upstream = (u + v + self.flow / np.hypot(self.flow, SMOOTHING) * (u - v)) / 2
            return u - self.coefficient / 2 * self.friction * w(upstream) / upstream - off

        return fixed_point(step, u)

    def conduits(self, kind):
        potential, one = potential_of(self.g), Bounds(np.ones(COUNT), np.ones(COUNT))
        misfit, smoothing = one.widened(self.warmth), one * SMOOTHING
        gas = SimpleNamespace(
            **dict.fromkeys(("mass", "mass_per_mole", "relative_mass"), one),
            potential=potential,
            reference=W0,
            misfit=lambda _: misfit,
            p_over_rho=lambda p: misfit * W0 / potential.weights(p),
        )

        gas.at_work = gas

        def among(*kinds):
            return np.full(COUNT, kind in kinds)

        return SimpleNamespace(
            gas=gas,
            inlets=np.arange(COUNT),
            outlets=np.arange(COUNT) + COUNT,
            is_pipe=~among("drag"),
            is_drag=among("drag"),
            is_integrated=among("cell", "grid", "ram"),
            is_averaged=~among("cell", "grid", "ram") & ~among("drag"),
            weighs_along=among("cell", "grid", "ram", "steep"),
            energy_gain=self.gain,
            coefficient=self.coefficient,
            inertia=self.inertia,
            constant_mean=self.constant_mean,
            tolerance=self.tolerance,
            smoothing=smoothing,
            friction=self.wall,
        )

    def outlets(self, kind):
        if kind == "drag":
            self.gain *= 0
            return self.through_drag()
        if kind == "cell":  # level, and short enough for g's curvature to be the largest error
            own = slice(COUNT // 2)
            fall = self.random.uniform(0.05, 0.3, COUNT) * self.inlet**2 * self.g(self.inlet)
            self.gain[own], self.coefficient[own] = 0, (fall / (W0 * abs(self.friction)))[own]
        if kind == "constant":
            self.constant_mean = self.random.uniform(3, TOP, COUNT)
        if kind == "viscous":  # around the transition, where a thicker gas can lose less
            viscous = abs(self.flow) / self.random.uniform(1500, 4000, COUNT)
            true = friction_of(colebrook, viscous, viscous)(self.flow, np.arange(COUNT)).lower
            self.coefficient, self.friction = self.coefficient * self.friction / true, true
            self.wall = friction_of(colebrook, viscous / 1.3, viscous * 1.3)
        if kind == "ram":
            mach = self.draw(0.01, 0.1, 0.3, 0.6)
            self.inertia = (mach * self.inlet / self.flow) ** 2 * self.g(self.inlet) / W0
        if kind in ("cell", "grid", "ram"):
            return self.on_grid(1 if kind == "cell" else 3)
        return self.at_mean_state(kind == "steep")


@every_gas
@pytest.mark.parametrize(
    "kind", ["mean", "viscous", "constant", "steep", "cell", "grid", "ram", "drag"]
)
def test_the_law_contains_every_state_of_an_exact_gas(g, kind):
    random = np.random.default_rng(0)
    for tolerance, warmth in ((0, 0), (1e-4, 0), (0, 0.1)):
        lines = Lines(g, random, tolerance, warmth)
        outlet = lines.outlets(kind)
        holds = (outlet > 1) & (outlet < TOP)
        links = np.flatnonzero(holds)
        assert len(links) > COUNT / 2
        pressure = np.r_[lines.inlet, np.where(holds, outlet, lines.inlet)]
        conduits, flow = lines.conduits(kind), lines.flow[links]
        for widest in (0, TOP):
            law = Law(conduits, around(pressure, random, widest, 0.5, TOP))
            terms = law.terms(around(flow, random, abs(flow) * widest / 30), links)
            difference = law.difference(conduits.gas.potential(pressure))[links]
            assert_within(difference, terms.drop(conduits.friction(flow, links)), kind, 1e-9)
            friction, fall = abs(conduits.friction(flow, links)), (lines.inlet - outlet)[links]
            if kind == "grid":
                assert_within(lines.points[0][links], law.inside[links], "a grid point", 3e-4)
            elif kind == "mean":
                assert (abs(fall) <= law._spread(friction, links) + 1e-9).all()
            elif kind == "drag" and not tolerance:
                share = abs(fall) / np.maximum(lines.inlet, outlet)[links]
                found = law._lost_share(Bounds(flow, flow), friction, links)[0]
                assert_within(share, found, "the lost share", 1e-9)


def test_the_terms_of_a_law_follow_its_division():
    factor, weight, lift, resistance, friction = np.random.default_rng(3).uniform(0.5, 2, (5, 20))
    terms = Terms(*(Bounds(x, x) for x in (lift, resistance)))
    found = terms.over(Bounds(factor, factor), Bounds(weight, weight)).drop(friction)
    assert_within((weight + lift + resistance * friction) / factor - weight, found, "Δπ", 1e-12)


@pytest.mark.parametrize("shape", [[1, 0.3], [1, -0.3], [1, 0, 0.002], [1, 0, -0.002]])
def test_the_weight_of_a_gas_that_changes_fast_with_its_pressure_is_bounded(shape):
    """Between 99 and 101 bar, where the errors that fall with the pressure hide no other."""
    g, ends, t = Polynomial(shape)(Polynomial([-100, 1])), np.array([99, 101]), (1 - 3**-0.5) / 2
    along = np.linspace(*ends, 21)
    sizes = (abs(g.deriv(order)(along)).max() / g(along).min() for order in (1, 2))
    in_cell, at_two_points = _weighing_errors(2.0, 200.0, *sizes)
    average = np.diff((Polynomial([0, 2]) * g).integ()(ends)) / np.diff(ends**2)
    assert abs(average * (ends**2 @ g(ends)) / (ends**2 @ g(ends) ** 2) - 1) <= in_cell
    points, mean = ends ** (1 - t) * ends[::-1] ** t, 2 / 3 * (200 - 99 * 101 / 200)
    assert abs(g(mean) * np.mean(1 / g(points)) - 1) <= at_two_points


def test_the_lift_holds_between_the_pressures_at_which_it_is_sampled():
    random, g = np.random.default_rng(4), WEIGHTS["wavy"]
    lines, shares = Lines(g, random, 0, 0), np.linspace(0, 1, 81)[:, None]
    conduits = lines.conduits("mean")
    lower = random.uniform(1.15 * TOP, 1.17 * TOP, 2 * COUNT)
    pressure = Bounds(lower, lower + random.uniform(0, 3, 2 * COUNT))
    law, ends = Law(conduits, pressure), (pressure[:COUNT], pressure[COUNT:])
    slant, lift = law._gravity(*ends)
    p = np.array([end.lower + shares * end.width for end in ends])
    rest = lines.gain / W0 * (p * g(p)) ** 2 / (2 * TOP) - slant * conduits.gas.potential(p)
    for extreme in (rest.min(axis=1), rest.max(axis=1)):
        assert_within(extreme.sum(axis=0), lift, "the lift", 1e-11)


def test_the_mach_number_is_bounded_where_the_pressure_lies_below_both_ends():
    mach = np.linspace(0.01, 1, 100)
    assert (_mach_squared(mach**2 * 10**2, 10 * (1 + mach**2)) >= mach**2 - 1e-12).all()


def test_the_impulse_may_differ_at_both_ends_of_a_slope_and_along_it():
    """In an ideal gas at 50 bar, it is 2 ρv² p + (ρv²)², with any of the two temperatures."""
    lines = Lines(WEIGHTS["ideal"], np.random.default_rng(5), 0, 0.1)
    lines.inertia = (0.01 * 50 / lines.flow) ** 2 / W0
    law = Law(lines.conduits("ram"), Bounds(*np.full((2, 2 * COUNT), 50.0)))
    ram = [lines.inertia * lines.flow**2 * lines.gas()(50) / 50 for _ in range(3)]
    first, last, mean = ((100 * each + each**2) / (2 * TOP) for each in ram)
    flow, zero = Bounds(lines.flow, lines.flow), np.zeros(COUNT)
    error, _ = law._with_ram_pressure(flow, np.arange(COUNT), flow * 0.0, flow * 0.0, zero)
    assert_within(last - first + law.slant * (first + last - 2 * mean), error, "the impulse", 0)


def test_the_friction_of_any_viscosity_in_a_range_is_bounded():
    random, links = np.random.default_rng(2), np.arange(COUNT)
    flow = 10 ** random.uniform(2.5, 5.5, COUNT) * random.choice([-1, 1], COUNT)
    viscous, vague = random.uniform(1, 2, COUNT), friction_of(colebrook, 1.0, 2.0)
    true = friction_of(colebrook, viscous, viscous)(flow, links).lower
    found = vague.over(around(flow, random, abs(flow)), links)
    assert_within(true, found.widened(vague.laminar_error), "flow")


def test_the_inverse_of_the_friction_term_holds_where_its_estimate_is_poor():
    """Its secant steps expect a power from 1 to 4."""
    friction, links = friction_of(lambda q, size, _: q * size**8, 1.0, 1.0), np.arange(COUNT)
    flow = np.r_[-np.geomspace(0.2, 20, COUNT // 2), np.geomspace(0.2, 20, COUNT // 2)]
    assert (friction.largest_flow(friction(flow, links).lower, links) >= flow).all()


@every_gas
def test_the_potential_bounds_its_weight_and_finds_its_pressure(g):
    potential, random = potential_of(g), np.random.default_rng(1)
    p = random.uniform(0.01, potential.highest, COUNT)
    pi = (Polynomial([0, 2]) * g).integ() / potential.unit
    np.testing.assert_allclose(potential.pressure(pi(p)), p, rtol=1e-11)
    box = around(p, random, TOP, 0, potential.highest)
    assert_within(g(p), potential.weights(box), "g", 1e-12)
    assert_within(1 + p * g.deriv()(p) / g(p), potential.elasticity(box), "elasticity", 1e-12)
    for largest, function in (
        (potential.g_slope, g.deriv()),
        (potential.g_curvature, g.deriv(2)),
        (potential.g2_slope, (g * g).deriv()),
        (potential.g2_curvature, (g * g).deriv(2)),
        (potential.pi_curvature, pi.deriv(2)),
        (potential.pi_third, pi.deriv(3)),
    ):
        assert largest >= abs(function(p)).max() - 1e-12


def test_the_potential_rises_whatever_it_is_fitted_to():
    potential = potential_of(Polynomial([1, -0.012]))
    assert (np.diff(potential(np.linspace(0, potential.highest, 200))) > 0).all()
