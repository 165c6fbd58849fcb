"""Small instances for the tests of the search."""

import time

from gasnlp.codegen.physics import Selection
from gasnlp.search.feasibility.search import Search
from support import networks as xml
from support.gas_models import read_instance
from support.networks import write_network, write_rules, write_scenario, write_stations
from support.solved import source


def instance_of(folder, parts, wishes, *, stations=(), rules=()):
    if stations:
        write_stations(folder, *stations)
    if rules:
        write_rules(folder, *rules)
    return read_instance(write_network(folder, *parts), write_scenario(folder, *wishes))


def station_to_turn(folder, **more_valves):
    """One-way valves let a station serve either direction. Gas must go west, 14 bar uphill."""
    valves = {"from_west": ("w", "in"), "to_east": ("out", "e")}
    valves |= {"from_east": ("e", "in"), "to_west": ("out", "w")} | more_valves
    parts = [
        source("e", 50),
        xml.sink("w", pressureMin=64),
        *map(xml.innode, ("in", "out")),
        xml.station("station", "in", "out", flowMin=0),
        *(xml.valve(name, *ends, flowMin=0) for name, ends in valves.items()),
    ]
    units = [xml.turbo("a", "da"), xml.turbo("b", "db")]
    machinery = xml.machinery(
        "station", units, [xml.drive("da"), xml.drive("db")], one=[["a"]], two=[["a", "b"]]
    )
    wishes = [xml.entry("e", 1000), xml.exit_("w", 1000)]
    return instance_of(folder, parts, wishes, stations=[machinery])


def soon(seconds=600):
    """A deadline that only a failing test meets, however slow the machine is."""
    return time.monotonic() + seconds


def search_once(instance, *choices, **options):
    """The search after its first answer, and that answer."""
    search = Search(instance, Selection.of(*choices), **options)
    return search, search.next(soon())


def states(candidate):
    return {arc: str(setting.state) for arc, setting in candidate.decisions.items()}
