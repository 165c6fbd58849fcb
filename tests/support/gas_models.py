"""Gas models for tests that need rows to read, and no search for decisions."""

import tempfile
from functools import cache
from pathlib import Path

from gasnlp import write_example
from gasnlp.codegen.formats import read_network, read_nomination
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.codegen.records.instance import make_instance

EXAMPLE_DECISIONS = {
    "moor_station": Setting(State.ACTIVE, "turbo_1_alone"),
    "moor_bypass": Setting(State.CLOSED),
    "ring_valve": Setting(State.OPEN),
    "city_regulator": Setting(State.ACTIVE),
    "hill_station": Setting(State.ACTIVE, "piston_alone"),
}
"""Under these the example carries its winter nomination."""


def read_instance(net, scn):
    network = read_network(net)
    return make_instance(network, read_nomination(scn, network))


@cache
def example_instance():
    with tempfile.TemporaryDirectory() as name:
        write_example(Path(name))
        return read_instance(Path(name) / "example.net", Path(name) / "winter.scn")


def busy_decisions(network, random=None):
    """Everything open or active; or, given a random generator, a quarter in any state."""

    def setting(arc):
        anyhow = random is not None and random.random() < 0.25
        state = random.choice(arc.states) if anyhow else arc.states[0]
        machinery = getattr(arc, "machinery", None)
        if state is not State.ACTIVE or machinery is None:
            return Setting(state)
        names = list(machinery.configurations)
        return Setting(state, random.choice(names) if random else names[0])

    return {arc.id: setting(arc) for arc in network.switchable}
