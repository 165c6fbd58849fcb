"""The fixed cases on which the search is measured. All but GasLib's own days are feasible.

A planted case has limits drawn tight around an audited point, whose decisions the search did not
choose:

- A mesh is grown around random decisions.
- On GasLib-135, stations are started and closed at random, from all in bypass.
- On GasLib-582 and -4197, a random walk first leads away from the search's decisions.
- GasLib-2607 carries nothing under random decisions. Those in decisions/ are from a penalty method
  on complementarity constraints, which is no part of the search. Stations then change at random.
"""

import pickle
import sys
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from random import Random

import gasnlp
from gasnlp.codegen.physics import Point
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.codegen.records.instance import make_instance
from gasnlp.codegen.records.rules import complete_decisions, matching
from gasnlp.runners import SolverSettings
from gasnlp.solving.stages.stage import solve_stage
from gasnlp.storage.decisions_file import load_decisions
from gasnlp.storage.result_files import operating_point

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from support.planted import planted, planted_on, scaled

HARD_DAYS = (
    *("cool_2275", "cool_2386", "cool_4187", "mild_1743", "cold_118", "cold_3155", "warm_4168"),
    *("cool_1398", "freezing_831", "cold_1056", "mild_173", "cool_3595", "freezing_2491"),
    *("cold_1028", "freezing_2110", "cold_3407", "freezing_692", "cold_1309", "cold_3539"),
    "freezing_1298",
)
"""Of GasLib-582: seven that barely work, six that only the detailed model carries, and seven that
are refuted."""


@dataclass(frozen=True)
class Case:
    network: object
    nomination: object
    options: dict = field(default_factory=dict)
    """Of `validate`."""


def mesh(_, number, sequence="full"):
    case = planted(number, nodes=(8, 24), room=(-3.5, -1.5), sequence=sequence)
    return Case(case.network, case.nomination, {"sequence": sequence})


def default_mesh(gaslib, number):
    return mesh(gaslib, 1000 + number, None)


def day_of_582(gaslib, number):
    return Case(*_read(gaslib, "GasLib-582", f"nomination_{HARD_DAYS[number]}"))


def planted_135(gaslib, number):
    """Every other one has a station fixed as it was planted, which is a rule."""
    case = planted_on(*_read(gaslib, "GasLib-135"), number, sequence="basic")
    arc, setting = Random(number).choice(sorted(case.decisions.items(), key=lambda x: x[0]))
    fix = {"fix": {arc: str(setting.state)}} if number % 2 else {}
    return Case(case.network, case.nomination, {"sequence": "basic", **fix})


def planted_582(gaslib, number):
    day = ("cold_1033", "mild_3182", "warm_4168", "cool_141")[number % 4]
    return _planted_after_walk(*_read(gaslib, "GasLib-582", f"nomination_{day}"), number, 30)


def planted_4197(gaslib, number):
    days = sorted((gaslib / "GasLib-4197").rglob("*mild*.scn"))
    return _planted_after_walk(*_read(gaslib, "GasLib-4197", days[number].stem), number, 8)


def planted_2607(gaslib, number):
    network, nomination = _read(gaslib, "GasLib-2607")
    percent = (60, 40)[number % 2]
    around = load_decisions(Path(__file__).with_name("decisions") / f"GasLib-2607-{percent}.json")
    loads = (0.009 * percent, 0.0101 * percent)
    point = _point_of(gaslib, percent, tuple(around.items()))
    case = planted_on(
        network, nomination, number, around=around, point=point, loads=loads, sequence="basic"
    )
    return Case(network, case.nomination, {"sequence": "basic"})


GROUPS = {
    "meshes-full": (mesh, 40, 20),
    "meshes-default": (default_mesh, 20, 20),
    "135-planted": (planted_135, 8, 60),
    "582-days": (day_of_582, len(HARD_DAYS), 60),
    "582-planted": (planted_582, 4, 60),
    "2607-planted": (planted_2607, 8, 300),
    "4197-planted": (planted_4197, 2, 120),
}
"""How each case is made, how many there are, and their time limit."""


def case_of(group, number, gaslib, folder):
    """Planting takes longer than most searches, so the case is kept in the folder."""
    file = folder / f"{group}-{number}.pickle"
    if not file.exists():
        file.write_bytes(pickle.dumps(GROUPS[group][0](gaslib, number)))
    return pickle.loads(file.read_bytes())


@cache
def _read(gaslib, name, day=None):
    network = gasnlp.read_network(gaslib / name)
    file = next((gaslib / name).rglob(f"{day or name}.scn"))
    return network, gasnlp.read_nomination(file, network)


@cache
def _point_of(gaslib, percent, decisions):
    network, nomination = _read(gaslib, "GasLib-2607")
    instance = make_instance(network, scaled(nomination, percent / 100))
    return solve_stage(instance, dict(decisions)).point


def _planted_after_walk(network, nomination, seed, steps):
    """A step changes one switch, or those of one rule, and is taken if the NLP stays feasible."""
    random, nomination = Random(seed), scaled(nomination, 0.9)
    found = gasnlp.validate(network, nomination, sequence="basic", time_limit=3600)
    instance = make_instance(network, nomination)
    decisions, point = found.decisions, operating_point(found)
    while steps:
        tried = {**decisions, **_random_change(random, network)}
        if tried != decisions and all(matching(group, tried) for group in network.rules):
            tried, steps = complete_decisions(network, tried), steps - 1
            settings = SolverSettings(iteration_limit=50)
            stage = solve_stage(instance, tried, start=Point(point.levels), settings=settings)
            if stage.feasible:
                decisions, point = tried, stage.point
    start = {"around": decisions, "point": point, "loads": (0.98, 1.0), "running": 0}
    case = planted_on(network, nomination, seed, **start, sequence="basic")
    return Case(network, case.nomination, {"sequence": "basic"})


def _random_change(random, network):
    if random.random() < 0.5:
        demands = random.choice(random.choice(network.rules).alternatives).demands
        choices = {demand.arc: sorted(demand.states) for demand in demands}
    else:
        arc = random.choice(network.switchable)
        choices = {arc.id: arc.states}
    change = {}
    for name, states in choices.items():
        state, arc = random.choice(states), network.arcs[network.arc_index[name]]
        runs = state is State.ACTIVE and getattr(arc, "machinery", None)
        change[name] = Setting(state, random.choice([*runs.configurations]) if runs else None)
    return change
