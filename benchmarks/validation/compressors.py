"""Compressors: the paper's Tables 8 and 9, on two machines of the example network."""

from collections.abc import Iterator
from itertools import product
from math import nan
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.validation.measures import Comparison, number, table
from benchmarks.validation.rig import FORMULAS, UNNAMED, Rig, grid, inlets
from gasnlp import write_example
from gasnlp.codegen.formats import read_network
from gasnlp.codegen.physics import ASPECTS
from gasnlp.codegen.records.machines import Compressor, Configuration, Machinery
from gasnlp.codegen.records.network import CompressorStation
from gasnlp.simulator import operate

MACHINES = {"turbo": ("turbo_1", [400, 500, 600]), "piston": ("piston", [300, 400, 500])}
"""Each with its id and its flows."""

TABLE_9 = {
    ("turbo, AGA", "H_ad"): (444, 0.0729, 0.0019, nan),
    ("turbo, Papay", "H_ad"): (435, 0.0388, 0.0010, nan),
    ("turbo, AGA", "P"): (444, 0.0058, 0.0009, nan),
    ("turbo, Papay", "P"): (435, 0.0105, 0.0016, nan),
    ("turbo, AGA", "T_out"): (444, 0.6810, 0.0021, 0.0199),
    ("turbo, Papay", "T_out"): (435, 0.6200, 0.0019, 0.0188),
    ("piston, AGA", "H_ad"): (513, 0.0721, 0.0021, nan),
    ("piston, Papay", "H_ad"): (513, 0.0437, 0.0012, nan),
    ("piston, AGA", "P"): (513, 0.0044, 0.0014, nan),
    ("piston, Papay", "P"): (513, 0.0053, 0.0017, nan),
    ("piston, AGA", "T_out"): (513, 0.6600, 0.0021, 0.0263),
    ("piston, Papay", "T_out"): (513, 0.6060, 0.0019, 0.0243),
}


def run() -> pd.DataFrame:
    """A row per case and model variant, with the NLP's and the simulator's values."""
    return pd.concat(_variants(), ignore_index=True)


def _variants() -> Iterator[pd.DataFrame]:
    machines = _example_machines()
    for (kind, (name, flows)), formula in product(MACHINES.items(), FORMULAS):
        machine = machines[name]
        alone = Machinery((machine,), {"alone": Configuration("alone", ((machine,),))})
        cases = grid(
            lift=[10, 15, 20], p_in=[45, 50, 55], t_in=[283.15, 300.15, 318.15], flow=flows
        )
        cases["p_out"] = cases.p_in + cases.lift
        stations = [CompressorStation(**UNNAMED, machinery=alone)] * len(cases)
        simulated = operate(machine, inlets(cases, formula), cases.p_out.to_numpy()).compression
        for exponent, rise in product(
            ASPECTS["isentropic-exponent"].choices, ASPECTS["temperature-rise"].choices
        ):
            choices = [f"isentropic-exponent={exponent}", f"temperature-rise={rise}"]
            solved = Rig([*choices, f"compressibility={formula}"]).solve(cases, stations)
            yield solved.assign(
                variant=f"{kind}, {FORMULAS[formula]}",
                exponent=exponent,
                rise=rise,
                t_in=cases.t_in,
                true_head=simulated.head,
                true_power=simulated.power,
                true_t_out=simulated.outlet.temperature,
            )


def _example_machines() -> dict[str, Compressor]:
    with TemporaryDirectory() as folder:
        network = read_network(write_example(Path(folder))[0])
    stations = network.arcs_of(CompressorStation)
    return {unit.id: unit for station in stations for unit in station.machinery.compressors}


def compare(runs: pd.DataFrame, by: list[str]) -> list[Comparison]:
    comparisons = []
    for key, own in runs.groupby(by, sort=False):
        variant = ", ".join(key)
        comparisons += [
            Comparison.of(variant, "H_ad", own["head"], own.true_head.to_numpy()),
            Comparison.of(variant, "P", own.power, own.true_power.to_numpy()),
            Comparison.of(variant, "T_out", own.t_out, own.true_t_out.to_numpy(), own.t_in),
        ]
    return comparisons


def by_choice(runs: pd.DataFrame) -> str:
    """What each exponent and temperature rise costs, over both machines and both formulas."""
    means: dict[str, list[str]] = {}
    for each in compare(runs, ["exponent", "rise"]):
        means.setdefault(each.variant, []).append(number(each.gaps.mean()))
    columns = ["isentropic-exponent", "temperature-rise", "d_abs(H_ad)", "d_abs(P)", "d_abs(T_out)"]
    return table(columns, ([*variant.split(", "), *cells] for variant, cells in means.items()))
