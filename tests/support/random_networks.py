"""Random meshed networks whose elements are sized for a drawn operating point.

Flows and pressures come first, and each element is then sized to fit them by rules of thumb. So an
NLP that starts there finds a true point nearby. The limits are loose; `planted` draws them tight.
"""

from dataclasses import dataclass, replace
from math import exp, inf, log, pi, sqrt
from random import Random

from gasnlp.codegen.physics import Point
from gasnlp.codegen.records import machines as cs
from gasnlp.codegen.records import network as net
from gasnlp.codegen.records.decisions import (
    Alternative,
    DecisionGroup,
    Decisions,
    Demand,
    Setting,
    State,
)
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.nomination import NodeNomination, Nomination, Range

GASES = (
    Gas(288.15, 18.05, 0.82, 41.0, 46.7, 202.4, 31.6, -0.0043, 8.0e-5),
    Gas(303.15, 19.5, 0.885, 35.0, 44.0, 188.0, 29.0, 0.002, 6e-5),
    Gas(279.15, 16.4, 0.745, 40.0, 45.9, 192.0, 30.1, -0.002, 7.5e-5),
)
DENSITY = 0.82
"""kg/m³ under normal conditions, near enough for sizing."""
P_OVER_RHO = 120.0
"""kJ/kg, likewise."""


@dataclass(frozen=True)
class Draft:
    network: net.Network
    nomination: Nomination
    decisions: Decisions
    start: Point


@dataclass(frozen=True)
class Scale:
    pressure: float
    flow: float
    length: float
    hills: float
    drop: float
    """The largest share of the pressure that one element loses."""


def random_network(random: Random, nodes=(4, 13)) -> Draft:
    between = random.uniform
    if random.random() < 0.12:
        scale = Scale(random.choice((1.1, 1.7, 5.0)), 10 ** between(-2.5, -1), 300, 10, 0.008)
    else:
        hills = random.choice((0, 100, 600))
        scale = Scale(between(40, 70), 10 ** between(0.7, 2), 40_000, hills, 0.12)
    return _Grower(random, scale, random.randint(*nodes)).draft()


class _Grower:
    """Node i > 0 hangs on `parent[i]`, and `flow[i]` runs from that parent to it."""

    def __init__(self, random, scale, size):
        self.random, self.scale = random, scale
        self.parent = [0, *(random.randrange(max(i - 3, 0), i) for i in range(1, size))]
        shares = random.choices((0, -1, 1, -1e-3), weights=(3, 5, 1.5, 0.4), k=size - 2)
        self.supply = [0.0, *(share * scale.flow * random.uniform(0.2, 1) for share in shares)]
        self.supply.append(-scale.flow)
        self.supply[0] = -sum(self.supply)
        self.flow = [-supply for supply in self.supply]
        for node in range(size - 1, 0, -1):
            self.flow[self.parent[node]] += self.flow[node]
        self.pressure, self.height = [scale.pressure], [0.0]
        self.arcs, self.decisions, self.flows = [], {}, {}

    def draft(self):
        random, size = self.random, len(self.parent)
        kinds = [self._place(node) for node in range(1, size)]
        for _ in range(random.randint(1, 2 + size // 3)):
            self._chord(*random.sample(range(size), 2))
        for node, kind in enumerate(kinds, start=1):
            ends = (self.parent[node], node)
            self._add(kind, *(ends if self.flow[node] >= 0 else ends[::-1]), abs(self.flow[node]))
        gases = GASES if random.random() < 0.7 else GASES[:1]
        nodes = tuple(self._node(node, random.choice(gases)) for node in range(size))
        network = net.Network(name="planted", nodes=nodes, arcs=tuple(self.arcs))
        if len(network.switchable) > 1 and random.random() < 0.3:
            network = replace(network, rules=(self._rule(network),))
        wishes = {
            node.id: NodeNomination(flow=Range(supply / DENSITY, supply / DENSITY))
            for node, supply in zip(nodes, self.supply, strict=True)
            if supply
        }
        nomination = Nomination(name="planted", nodes=wishes, soil_temperature=283.0)
        pressures = {node.id: p for node, p in zip(nodes, self.pressure, strict=True)}
        return Draft(network, nomination, self.decisions, Point({"p": pressures, "q": self.flows}))

    def _node(self, node, gas):
        supply, pressure = self.supply[node], self.pressure[node]
        room = pressure * self.scale.drop * (2.5 if node else 0.1)
        return net.Node(
            id=f"n{node}",
            kind="source" if supply > 0 else "sink" if supply < 0 else "innode",
            pressure_min=pressure - room,
            pressure_max=pressure + room,
            height=self.height[node],
            flow_max=10 * abs(supply),
            gas=gas if supply > 0 else None,
        )

    def _place(self, node):
        """Choose the kind of arc that leads to a node, and so its height and pressure."""
        random, scale, parent = self.random, self.scale, self.parent[node]
        flow, pressure = self.flow[node], self.pressure[parent]
        weights = {"pipe": 7.0, "shortPipe": 0.5, "valve": 1.0, "drag": 0.7}
        if busy := abs(flow) > 0.05 * scale.flow:
            may_lift = scale.pressure > 30 and (pressure < 70 if flow > 0 else pressure > 35)
            weights |= {"fixed": 0.6, "controlValve": 1.5, "bypass": 0.8, "station": 3.0 * may_lift}
        (kind,) = random.choices(list(weights), list(weights.values()))
        climb = random.uniform(-1, 1) * scale.hills * (kind == "pipe")
        ratio = 1 - scale.drop * random.uniform(0.02, 1) * busy
        if kind == "station":
            ratio = random.uniform(1.1, 1.45)
        elif kind in ("drag", "fixed"):
            ratio **= 0.2
        elif kind in ("shortPipe", "valve", "bypass"):
            ratio = 1.0
        self.height.append(self.height[parent] + climb)
        self.pressure.append(pressure * ratio ** (1 if flow >= 0 else -1) * _thinning(climb))
        return kind

    def _chord(self, u, v):
        """Close a loop, with as much flow as turns none in the tree."""
        random = self.random
        if self._fall(u, v) < 0:
            u, v = v, u
        path, (a, b) = {}, (u, v)
        while a != b:
            if a > b:
                path[a], a = 1, self.parent[a]
            else:
                path[b], b = -1, self.parent[b]
        room = min(abs(self.flow[node]) for node in path)
        if random.random() < 0.3 or room < 0.05 * self.scale.flow or self._fall(u, v) < 1e-4:
            self._add("closed", *random.sample((u, v), 2), 0.0)
            return
        flow = room * random.uniform(0.1, 0.6)
        for node, sign in path.items():
            self.flow[node] += sign * flow
        throttles = self.pressure[u] > self.pressure[v] * (1 + self.scale.drop / 10)
        self._add("controlValve" if throttles and random.random() < 0.25 else "pipe", u, v, flow)

    def _fall(self, u, v):
        """The share of the pressure that is left to friction."""
        return 1 - self.pressure[v] / self.pressure[u] / _thinning(self.height[v] - self.height[u])

    def _add(self, kind, u, v, flow):
        """An arc that carries `flow` from u to v. Half of those that may are drawn backward."""
        random, name = self.random, f"{kind}{len(self.arcs)}"
        p_u, p_v = self.pressure[u], self.pressure[v]
        turned = kind not in ("station", "controlValve") and random.random() < 0.5
        ends = {"id": name, "inlet": f"n{v if turned else u}", "outlet": f"n{u if turned else v}"}
        self.flows[name] = -flow if turned else flow
        bore = sqrt(4 / pi * _volume(max(flow, 0.05 * self.scale.flow), p_u) / 8)
        state = {"valve": State.OPEN, "bypass": State.BYPASS, "closed": State.CLOSED}.get(kind)
        if kind in ("bypass", "closed"):
            idle = ["controlValve", *["station"] * (self.scale.pressure > 30)]
            kind = random.choice(idle + ["valve"] * 2 * (kind == "closed"))
            flow = max(flow, 0.3 * self.scale.flow)
        configuration = None
        if kind == "pipe":
            arc = self._pipe(ends, flow, p_u**2 * (1 - (1 - self._fall(u, v)) ** 2), bore)
        elif kind in ("shortPipe", "valve"):
            arc = (net.Valve if kind == "valve" else net.ShortPipe)(**ends)
        elif kind == "fixed":
            arc = net.Resistor(**ends, loss=net.FixedLoss(p_u - p_v))
        elif kind == "drag":
            arc = net.Resistor(**ends, loss=_drag(flow, p_u, p_u - p_v, bore))
        else:
            lost = abs(p_u - p_v) / 20 + p_u * self.scale.drop / 500
            losses = (net.NO_LOSS, net.FixedLoss(lost), _drag(flow, p_u, lost, bore))
            ends |= {f"{end}_loss": random.choice(losses) for end in ("inlet", "outlet")}
            ends["has_bypass"] = state is State.BYPASS or random.random() < 0.6
            if random.random() < 0.3:
                ends |= {"has_heat_exchanger": True, "set_temperature": random.uniform(280, 305)}
            if kind == "controlValve":
                arc = net.ControlValve(**ends)
            else:
                machinery, configuration = _machinery(random, flow, p_u, max(p_v / p_u, 1.1))
                arc = net.CompressorStation(**ends, machinery=machinery)
        self.arcs.append(arc)
        if arc.states:
            self.decisions[name] = Setting(state) if state else Setting(State.ACTIVE, configuration)

    def _pipe(self, ends, flow, squares_lost, bore):
        length = self.scale.length * 10 ** self.random.uniform(-1.3, 0.3)
        if squares_lost > 1e-9 and flow:
            friction = 0.011 if self.scale.pressure > 30 else 0.025
            bore = (friction * length * flow**2 * P_OVER_RHO * 1.6e-7 / squares_lost) ** 0.2
        metered = {"speed_limit": 200.0} if self.random.random() < 0.15 else {}
        return net.Pipe(
            **ends, **metered, length=length, diameter=bore, roughness=2e-5, heat_transfer=2.0
        )

    def _rule(self, network):
        """A group of which one alternative holds the drawn decisions."""
        random = self.random
        arcs = random.sample(network.switchable, min(len(network.switchable), random.randint(2, 4)))

        def drawn(arc):
            setting, flow = self.decisions[arc.id], self.flows[arc.id]
            if setting.state is State.OPEN and abs(flow) > 0.05 * self.scale.flow:
                setting = self.decisions[arc.id] = replace(setting, direction=1 if flow > 0 else -1)
            return Demand(arc.id, frozenset({setting.state}), setting.direction)

        options = [tuple(map(drawn, arcs))]
        for _ in range(random.randint(1, 3)):
            other = tuple(Demand(arc.id, frozenset({random.choice(arc.states)})) for arc in arcs)
            if [demand.states for demand in other] != [demand.states for demand in options[0]]:
                options.append(other)
        random.shuffle(options)
        return DecisionGroup("rule", tuple(Alternative(f"d{i}", x) for i, x in enumerate(options)))


def _thinning(climb):
    return exp(-9.81e-3 * climb / P_OVER_RHO)


def _volume(flow, pressure):
    return flow * P_OVER_RHO / (100 * pressure)


def _drag(flow, pressure, lost, bore):
    dynamic = 1e-5 * flow * _volume(flow, pressure) / (2 * (pi * bore**2 / 4) ** 2)
    return net.DragLoss(lost / dynamic if lost > 0 and dynamic else 5.0, bore)


def _machinery(random, flow, pressure, ratio):
    """Machines of which one configuration suits the point, and the name of that one."""
    if random.random() < 0.1:
        return None, None
    layout = random.choice(("alone", "alone", "parallel", "serial"))
    volume = _volume(flow, pressure) / (2 if layout == "parallel" else 1)
    ratio **= 0.5 if layout == "serial" else 1
    second = {"alone": random.uniform(0.4, 2), "parallel": 1, "serial": 1 / ratio}[layout]
    a = _compressor(random, "a", volume, ratio, pressure)
    b = _compressor(random, "b", volume * second, ratio, pressure * ratio)
    stages = {"alone": ((a,),), "other": ((b,),), "parallel": ((a, b),), "serial": ((a,), (b,))}
    names = sorted({layout, *random.sample(list(stages), random.randint(0, 3))})
    configurations = {name: cs.Configuration(name, stages[name]) for name in names}
    return cs.Machinery((a, b), configurations), layout


def _compressor(random, name, volume, ratio, pressure):
    head = P_OVER_RHO * log(ratio) * ratio**0.115
    power = volume * pressure / (10 * P_OVER_RHO) * head / 0.8
    drive = cs.Drive(
        id=f"drive_{name}",
        kind=random.choice(("gasTurbine", "gasTurbine", "electricMotor")),
        energy_rate=(0.1 * power, 2.5, 0.0),
        power_limit=((2.5 * power, 0.0, 0.0), (-0.002 * power, 0.0, 0.0), (0.0, 0.0, 0.0)),
    )
    if random.random() < 0.3:
        return cs.PistonCompressor(
            id=name,
            drive=drive,
            speed_min=0.1,
            speed_max=0.36,
            operating_volume=volume * 0.06 / random.uniform(0.15, 0.3),
            efficiency=0.88,
            ratio_max=1.8,
            torque_max=inf,
        )
    # One diagram, stretched so that the point falls on a random place in it.
    speed = random.uniform(5, 8.5)
    at = speed * random.uniform(0.31, 0.5)
    x, y = at / volume, head / (0.62 * speed**2 + 1.4 * at * speed - 2.9 * at**2)
    return cs.TurboCompressor(
        id=name,
        drive=drive,
        speed_min=4.2,
        speed_max=9.5,
        head=((0.0, 0.0, 0.62 * y), (0.0, 1.4 * x * y, 0.0), (-2.9 * x**2 * y, 0.0, 0.0)),
        efficiency=((0.85, 0.0, -0.0112), (0.0, 0.056 * x, 0.0), (-0.07 * x**2, 0.0, 0.0)),
        surge_line=(0.0, 0.0, 10 * x**2 * y),
        choke_line=(0.0, 0.0, 1.7 * x**2 * y),
    )
