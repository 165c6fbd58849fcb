"""A researcher's own rows in a MILP.

Each part of a formula lies within a radius of a linear form. A curve, such as the pressure over its
potential, is a band around its chords. What has no enclosure has an infinite radius, which leaves
its row out.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from math import ceil, inf, sqrt
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.records.network import CompressorStation
from gasnlp.codegen.records.nomination import Range
from gasnlp.codegen.records.own import Formula, OwnRow, applied, readings, unit_of
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.enclosures.switches.modes import Mode
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.relaxation.cost_samples import CostSamples, least_powers
from gasnlp.search.relaxation.milp import LARGEST_FACTOR, Milp

_MOST_SEGMENTS, _ALL_SEGMENTS = 24, 400
"""Of one curve, and of all together. Each takes a binary."""
_PRESSURE_ERROR = 0.003
"""In units of pressure: a chord that errs by less needs no further segment."""
_SAMPLES = 16
"""Of a segment. A convex curve leaves its chord by at most 1 + 2/16 times as much as they do."""
AMPLE = 1e4
"""Of a power in MW or a head in kJ/kg: a hundred times what any station has."""


class _Pressure(NamedTuple):
    junction: int


class _Form(NamedTuple):
    """Σ factor · variable + offset ± radius. A variable is a column, or a pressure without one."""

    factors: Mapping[int | _Pressure, float]
    offset: float = 0.0
    radius: float = 0.0

    def times(self, factor: float) -> "_Form":
        factors = {variable: factor * own for variable, own in self.factors.items()}
        return _Form(factors, factor * self.offset, abs(factor) * self.radius)


_UNKNOWN = _Form({}, radius=inf)


def _sum(*forms: _Form) -> _Form:
    factors: dict[int | _Pressure, float] = defaultdict(float)
    for variable, factor in (pair for form in forms for pair in form.factors.items()):
        factors[variable] += factor
    offset, radius = sum(x.offset for x in forms), sum(x.radius for x in forms)
    return _Form({variable: x for variable, x in factors.items() if x}, offset, radius)


class OwnRows:
    """Adds them to a MILP with these columns for junctions, chains, and each switch's modes."""

    def __init__(
        self,
        milp: Milp,
        domain: Domain,
        potential: Positions,
        flow: Positions,
        choices: Mapping[int, Positions],
    ) -> None:
        self._milp, self._domain, self._reduction = milp, domain, domain.reduction
        self._potential, self._flow, self._choices = potential, flow, choices
        self._instance = instance = domain.reduction.instance
        self._ranges: dict[int | _Pressure, Range] = {}
        self._form, self._pressure = cache(self._enclosure), cache(self._pressure_curve)
        read = (set(readings(row.formula)) for row in instance.own_rows)
        curves = len(set().union(*(each for each in read if len(each) > 1)))
        self._segments = int(np.clip(_ALL_SEGMENTS // max(curves, 1), 1, _MOST_SEGMENTS))

    def add(self) -> Positions:
        """Returns the rows, each in units of its scale."""
        return np.array([x for row in self._instance.own_rows for x in self._add(row)], np.intp)

    def _add(self, row: OwnRow) -> Positions:
        form = self._form(row.formula).times(1 / self._instance.scales.of(unit_of(row.formula)))
        if not form.radius < inf:
            return np.empty(0, np.intp)
        lower, upper = {"==": (0, 0), "<=": (-inf, 0), ">=": (0, inf)}[row.sense]
        limits = Range(lower - TOLERANCE, upper + TOLERANCE)
        match [*form.factors.items()]:
            case [(_Pressure(junction), factor)]:
                ends = Bounds(*np.array(limits)).widened(form.radius) - form.offset
                return self._limit_pressure(row.symbol, junction, ends / factor)
        return self._row(row.symbol, form, limits)

    def _limit_pressure(self, name: str, junction: int, limits: Bounds) -> Positions:
        """Exactly, as the potential rises. Beyond the junction's range, its tangent goes on."""
        potential, known = self._domain.potential, self._ranges[_Pressure(junction)]
        near = limits.ends.clip(*known)
        ends = potential(near) + potential.slope(near) * (limits.ends - near)
        unit = float(potential.slope(near).max()) * self._instance.scales.pressure
        return self._row(name, _Form({self._potential[junction]: 1 / unit}), Range(*ends / unit))

    def _row(self, name: str, form: _Form, limits: Range) -> Positions:
        parts = (
            (self._pressure(x) if isinstance(x, _Pressure) else _Form({x: 1.0})).times(factor)
            for x, factor in form.factors.items()
        )
        factors, offset, radius = _sum(form._replace(factors={}), *parts)
        row = self._milp.rows(
            name, 1, limits.lower - offset - radius, limits.upper - offset + radius
        )
        self._milp.add(row, [*factors], [*factors.values()])
        return row

    def _enclosure(self, formula: Formula) -> _Form:
        match formula:
            case float(number):
                return _Form({}, number)
            case (quantity, str(element)):
                read = {
                    "pressure": self._node_pressure,
                    "supply": self._supply,
                    "flow": self._arc_flow,
                    "power": self._power,
                }.get(quantity)
                return read(element) if read else self._quality(quantity)
            case ("+", *terms):
                return _sum(*map(self._form, terms))
            case ("neg", x):
                return self._form(x).times(-1)
            case ("*", float(factor), x) | ("*", x, float(factor)):
                return self._form(x).times(factor)
            case ("/", x, float(divisor)):
                return self._form(x).times(1 / divisor)
            case ("*", x, y):
                return self._product(self._form(x), self._form(y))
            case ("/", x, y):
                return self._form(("*", x, ("**", y, -1.0)))
            case ("**", x, float(exponent)):
                return self._function(lambda base: base**exponent, self._form(x))
            case ("**", x, y):
                return self._form(("exp", ("*", ("log", x), y)))
            case (name, x):
                return self._function(lambda argument: applied(name, [argument]), self._form(x))
        return _UNKNOWN

    def _node_pressure(self, element: str) -> _Form:
        """Each merged arc on the way to the node may be off by the tolerance."""
        if (node := self._instance.network.node_index.get(element)) is None:
            return _UNKNOWN
        junctions = self._reduction.junction
        junction = int(junctions[node])
        margin = (junctions == junction).sum() * self._instance.scales.pressure_tolerance
        form = self._variable(_Pressure(junction), self._domain.pressure[junction])
        return form._replace(radius=float(margin))

    def _arc_flow(self, element: str) -> _Form:
        if (link := self._reduction.link_index.get(element)) is None:
            return _Form({})
        return self._in_mass(self._link_flow(link), self._domain.gas.mass[link])

    def _supply(self, element: str) -> _Form:
        """The flow that a node feeds to the links is net of the fuel that is taken there."""
        reduction, instance, selection = self._reduction, self._instance, self._domain.selection
        taps = (x.fuel_node or x.inlet for x in instance.network.arcs_of(CompressorStation))
        node = instance.network.node_index.get(element)
        if node is None or (selection.has(aspects.FUEL_GAS) and element in taps):
            return _UNKNOWN
        fixed = _Form({}, instance.supply.lower[node] / reduction.flow_unit)
        form = next(map(self._link_flow, reduction.feeds[reduction.fed_nodes == node]), fixed)
        if reduction.parametric:
            load = self._link_flow(len(reduction.inlets) - 1)
            form = _sum(form, load.times(reduction.parametric.rate[node]))
        gases, mean = {instance.mean_gas, *instance.gases}, instance.mean_gas
        if not selection.has(aspects.NORM_DENSITY):
            gases = {mean}
        elif self._range(form).lower >= -2 * TOLERANCE:
            gases = {instance.gases[node]}
        masses = [reduction.flow_unit * gas.norm_density / mean.norm_density for gas in gases]
        return self._in_mass(form, Bounds.between(min(masses), max(masses)))

    def _quality(self, name: str) -> _Form:
        """A blend lies within the range of the gases. The temperature does not."""
        if name == "temperature":
            return _UNKNOWN
        values = [getattr(gas, name) for gas in (self._instance.mean_gas, *self._instance.gases)]
        return _Form({}, (min(values) + max(values)) / 2, np.ptp(values) / 2 + TOLERANCE)

    def _link_flow(self, link: int) -> _Form:
        reduction, chain = self._reduction, self._reduction.chain[link]
        flow = self._variable(self._flow[chain], self._domain.chain_flow[chain])
        return _sum(flow.times(reduction.sign[link]), _Form({}, reduction.offset[link]))

    def _in_mass(self, flow: _Form, mass: Bounds) -> _Form:
        """`mass` is the kg/s in one unit of flow."""
        spread = float(mass.width / 2) * max(map(abs, self._range(flow)))
        margin = _Form({}, radius=spread + 2 * self._instance.scales.flow_tolerance)
        return _sum(flow.times(float(mass.middle)), margin)

    def _power(self, element: str) -> _Form:
        """P ≤ Σ most · chosen, and P ≥ each plane of a mode − big-M (1 − chosen)."""
        if (link := self._reduction.link_index.get(element)) is None:
            return _Form({})
        reduction, modes = self._reduction, self._domain.modes[link]
        most = np.array([_largest_power(mode) for mode in modes])
        (column,) = self._milp.columns("power", 1, 0, most.max(initial=0))
        power = self._variable(column, Bounds.between(0.0, most.max(initial=0)))
        choices = [self._variable(x, Bounds.between(0.0, 1.0)) for x in self._choices[link]]
        self._row("power", _sum(power, *map(_Form.times, choices, -most)), Range(-inf, 0))
        ends = reduction.inlets[link], reduction.outlets[link]
        duty = self._link_flow(link), *map(self._junction_potential, ends)
        for mode, chosen in zip(modes, choices, strict=True):
            for slopes, intercept in _power_planes(mode):
                plane = _sum(*map(_Form.times, duty, slopes), _Form({}, intercept))
                big = max(self._range(plane).upper, 0)
                self._row(
                    "power", _sum(plane, chosen.times(big), power.times(-1)), Range(-inf, big)
                )
        machines = max((mode.machines for mode in modes), default=0)
        return power._replace(radius=machines * self._instance.scales.flow_tolerance)

    def _junction_potential(self, junction: int) -> _Form:
        bounds = self._domain.potential.over(self._domain.pressure[junction])
        return self._variable(self._potential[junction], bounds)

    def _variable(self, variable: int | _Pressure, bounds: Bounds) -> _Form:
        self._ranges[variable] = Range(*sorted(bounds.ends.tolist()))
        return _Form({variable: 1.0})

    def _range(self, form: _Form) -> Range:
        ends = [sorted(x * end for end in self._ranges[key]) for key, x in form.factors.items()]
        lower, upper = np.reshape(ends, (-1, 2)).sum(axis=0) + form.offset
        return Range(lower - form.radius, upper + form.radius)

    def _product(self, x: _Form, y: _Form) -> _Form:
        """With both scaled to u, v in [−1, 1]: u v = ((u + v)² − (u − v)²)/4."""
        (a, b), (c, d) = self._range(x), self._range(y)
        if not (0 < b - a < LARGEST_FACTOR and 0 < d - c < LARGEST_FACTOR):
            return _UNKNOWN
        x_middle, y_middle = (a + b) / 2, (c + d) / 2
        u = _sum(x, _Form({}, -x_middle)).times(2 / (b - a))
        v = _sum(y, _Form({}, -y_middle)).times(2 / (d - c))
        plus, minus = (self._function(np.square, _sum(u, v.times(sign))) for sign in (1, -1))
        curved = _sum(plus, minus.times(-1)).times((b - a) * (d - c) / 16)
        return _sum(x.times(y_middle), y.times(x_middle), _Form({}, -x_middle * y_middle), curved)

    def _function(self, function: Callable[[Floats], Floats], x: _Form) -> _Form:
        """It is convex or concave on either side of 0. No point lies where it is undefined."""
        lower, upper = self._range(x)
        if not upper - lower < LARGEST_FACTOR:
            return _UNKNOWN
        points = np.linspace(lower, upper, self._segments + 1)
        points = np.union1d(points, np.clip([0.0], lower, upper))
        with np.errstate(all="ignore"):
            values = function(points)
        is_defined = ~np.isnan(values)
        if not is_defined.any() or abs(values[is_defined]).max() > LARGEST_FACTOR:
            return _UNKNOWN
        return self._curve(function, x, points[is_defined])

    def _pressure_curve(self, pressure: _Pressure) -> _Form:
        """Over even steps d of √p, each chord errs by about d²/2."""
        potential, (lower, upper) = self._domain.potential, np.sqrt(self._ranges[pressure])
        needed = ceil((upper - lower) / sqrt(2 * _PRESSURE_ERROR * self._instance.scales.pressure))
        points = potential(np.linspace(lower, upper, min(needed, self._segments) + 1) ** 2)
        return self._curve(potential.pressure, self._junction_potential(pressure.junction), points)

    def _curve(self, function: Callable[[Floats], Floats], x: _Form, points: Floats) -> _Form:
        """The segments fill up in turn: x = x₀ + Σ Δx filled, and so f = f₀ + Σ Δf filled."""
        milp, values, count = self._milp, function(points), len(points) - 1
        filled = milp.columns("filled", count, 0, 1)
        full = milp.columns("full", max(count - 1, 0), 0, 1, binary=True)
        milp.add(milp.rows("full", len(full), 0, inf), [filled[:-1], full], [[1], [-1]])
        milp.add(milp.rows("full", len(full), 0, inf), [full, filled[1:]], [[1], [-1]])
        self._ranges |= dict.fromkeys(filled.tolist(), Range(0.0, 1.0))

        def along(ends: Floats) -> _Form:
            return _Form(dict(zip(filled.tolist(), np.diff(ends), strict=True)), ends[0])

        self._row("curve", _sum(x, along(points).times(-1)), Range(0.0, 0.0))
        inner = np.linspace(points[:-1], points[1:], _SAMPLES + 1)
        gaps = function(inner) - np.linspace(values[:-1], values[1:], _SAMPLES + 1)
        below, above = (1 + 2 / _SAMPLES) * np.array([gaps.min(initial=0), gaps.max(initial=0)])
        return _sum(along(values), _Form({}, (below + above) / 2, (above - below) / 2))


@lru_cache(maxsize=1024)
def _power_planes(mode: Mode) -> list[tuple[Floats, float]]:
    """Slopes over flow and potentials, with their intercept."""
    samples = CostSamples(*least_powers(mode)) if mode.machines else None
    return [*zip(*samples.planes, strict=True)] if samples and len(samples.costs) else []


def _largest_power(mode: Mode) -> float:
    most = min(mode.nameplate.power_max, AMPLE) if mode.nameplate else 0.0
    if envelope := mode.envelope:
        ambient = envelope.stages[0][0].ambient_temperature
        machines = (machine for stage in envelope.configuration.stages for machine in stage)
        most = min(most, sum(machine.largest_power(ambient) for machine in machines))
    return most
