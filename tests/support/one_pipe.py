"""One pipe as files, and its capacity by an integration."""

from math import pi

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq

from support import networks as xml
from support.solved import KG_S, source, stream

ROUGH = {"sequence": "basic", "aspects": {"friction": "nikuradse"}}
"""The isothermal flow that `integrated` describes."""


def files(folder, parts, nominated, stations=()):
    if stations:
        xml.write_stations(folder, *stations)
    return xml.write_network(folder, *parts), xml.write_scenario(folder, *nominated)


def one_pipe(folder, flow, inlet=60, outlet=50, **pipe):
    parts = [source("s", pressureMax=inlet), xml.sink("t", pressureMin=outlet)]
    parts.append(xml.pipe("a", "s", "t", **{"length": 50} | pipe))
    return files(folder, parts, [xml.entry("s", flow), xml.exit_("t", flow)])


def integrated(inlet=60, outlet=50, length=50e3, diameter=0.6):
    """kg/s, from ∫ ρ dp = λ L (q/A)²/(2 D)."""
    head = 1e5 * quad(lambda p: 1 / stream(p).properties.volume[0], outlet, inlet)[0]
    factor = (2 * np.log10(1.2e-5 / (3.71 * diameter))) ** -2
    return pi * diameter**2 / 4 * (2 * diameter * head / (factor * length)) ** 0.5


def arriving(flow, inlet=60, **pipe):
    """bar at the outlet, for a flow in 1000 m³/h."""
    return brentq(lambda outlet: integrated(inlet, outlet, **pipe) - flow * KG_S, 0.1, inlet)
