"""Rendered models of formats 1 and 2, and their solutions.

The model is built again from the data as its release took them, under today's names.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from math import isclose
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats import read_text
from gasnlp.codegen.formats.elements.gases import stated_gas
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.gaslib.document import document
from gasnlp.codegen.formats.gaslib.nodes import read_gas
from gasnlp.codegen.formats.stored import is_stored
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.records.assumptions import Assumptions
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.instance import Instance, make_instance
from gasnlp.codegen.records.instance.gases import Weights, fed_flows
from gasnlp.codegen.records.instance.scales import Scales
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import UNLIMITED, Nomination, Range
from gasnlp.runners.external.records import SolutionFile
from gasnlp.solving.planning.defaults import how_gases_differ
from gasnlp.storage.folder import written_files

Values = TypeVar("Values")

FIRST_LAWS = "the model has format 1, so the point was checked against the laws of that release"

_ROUNDS = 6
"""In which volumes and the mean gas settle on each other."""

_RENAMED = {"speed": "shaft_speed"}
"""Only of variables that no row defines. The others are computed again."""

_CHOICES = {
    "friction=colebrook": "friction=turbulent",
    "equation-of-state=redlich-kwong": "equation-of-state=cubic-z",
}
"""Where a choice has kept its name and changed its law, the name that the old law has now."""


def upgraded_recipe(recipe: dict[str, Any]) -> dict[str, Any]:
    """A recipe lists no default, so the default friction of format 1 goes first."""
    if recipe["origin"]["format"] > 1:
        return recipe
    aspects = []
    for setting in ("friction=colebrook", *recipe["aspects"]):
        target, colon, choice = setting.rpartition(":")
        aspects.append(target + colon + _CHOICES.get(choice, choice))
    return recipe | {"aspects": aspects, "coarse_slopes": True}


def instance_as_rendered(
    network: Network,
    nomination: Nomination,
    assumptions: Assumptions,
    selection: Selection,
    version: int,
    nomination_file: Path,
) -> Instance:
    """A mass flow was a volume, a tracked norm density followed the molar mass, and any light gas
    held hydrogen. Format 1 also had the scales of a transport network, one viscosity, and the
    middle of each entry's bounds as its weight in the mean gas."""
    if not is_stored(nomination_file):
        nomination = _with_amended_gases(nomination, network)
    network = replace(network, choices=())
    weigh: Weights = fed_flows if version > 1 else lambda _, volume: volume.middle
    instance = make_instance(network, nomination, assumptions, weigh)
    for _ in range(_ROUNDS if instance.mass_flow.limited.any() else 0):
        instance = make_instance(network, _in_volumes(nomination, instance), assumptions, weigh)
    mean, gases = instance.mean_gas, instance.gases
    if selection.has(aspects.NORM_DENSITY):
        gases = tuple(replace(g, norm_density=g.molar_mass * _per_mole(mean)) for g in gases)
    if version > 1:
        return replace(instance, gases=gases)
    mean, *plain = (
        replace(gas, hydrogen_share=0.0, viscosity=assumptions.viscosity) for gas in (mean, *gases)
    )
    return replace(instance, mean_gas=mean, gases=tuple(plain), scales=Scales())


def _with_amended_gases(nomination: Nomination, network: Network) -> Nomination:
    """Each property in a .scn file replaced that of the entry's gas, and took no other along."""

    def amend(base: Gas, name: str, properties: dict[str, float], hydrogen: float | None) -> Gas:
        gas = stated_gas(base, name, {}, None)
        if "molar_mass" in properties:
            gas = replace(gas, hydrogen_share=0.0, viscosity=np.nan)
        return stated_gas(replace(gas, **properties), "", {}, hydrogen)

    nodes, bases = dict(nomination.nodes), {node.id: node.gas for node in network.nodes}
    with document(Path(nomination.file or ""), "boundaryValue", Findings()) as root:
        for scenario in root.children("scenario"):
            for node in scenario.children("node"):
                if (base := bases.get(node.id)) and nodes[node.id].gas:
                    nodes[node.id] = replace(nodes[node.id], gas=read_gas(node, base, amend))
    return replace(nomination, nodes=nodes)


def _in_volumes(nomination: Nomination, instance: Instance) -> Nomination:
    """Of the mean gas, or of an entry's own where the gases differ much."""
    differ = how_gases_differ(instance) or len({gas.hydrogen_share for gas in instance.gases}) > 1
    nodes = dict(nomination.nodes)
    for name, wish in nodes.items():
        if wish.mass_flow != UNLIMITED:
            gas = instance.gases[instance.network.node_index[name]] if differ else instance.mean_gas
            flow = Range(*(mass / gas.norm_density for mass in wish.mass_flow))
            nodes[name] = replace(wish, flow=flow, mass_flow=UNLIMITED)
    return replace(nomination, nodes=nodes)


def _per_mole(gas: Gas) -> float:
    return gas.norm_density / gas.molar_mass


def with_todays_names(variables: Mapping[str, Values]) -> dict[str, Values]:
    return {
        **variables,
        **{new: variables[old] for old, new in _RENAMED.items() if old in variables},
    }


def upgraded_solution(file: SolutionFile, instance: Instance) -> SolutionFile:
    """Under today's names, and with the norm densities that followed the molar masses."""
    file.check_fingerprint(_rendered_fingerprint(file.path.parent))
    symbols, ratio = with_todays_names(file.symbols), _per_mole(instance.mean_gas)
    for name, masses in file.symbols.items():
        if name.startswith("molar_mass"):
            densities = replace(masses, levels=masses.levels * ratio)
            symbols.setdefault(name.replace("molar_mass", "norm_density"), densities)
    return replace(file, symbols=symbols)


def digests_from_manifest(folder: Path, root: Path) -> dict[str, str]:
    """A recipe of format 2 has no digests of the model files, but the manifest in `root` does."""
    below = folder.resolve().relative_to(root.resolve())
    listed = ((Path(name), digest) for name, digest in written_files(root).items() if digest)
    return {path.name: digest for path, digest in listed if path.parent == below}


def edits_by_objective(rebuilt: float, reported: float | None) -> list[str]:
    """Where format 2 has lost its manifest, only the solver's objective shows an edit."""
    is_same = reported is None or isclose(rebuilt, reported, rel_tol=1e-3, abs_tol=1e-3)
    return [] if is_same else ["the model"]


def _rendered_fingerprint(folder: Path) -> str:
    """Today's names would give another, so it comes from the text that lies beside the recipe."""
    for path in (folder / name for name in ("model.gms", "model.mod", "model.py")):
        if path.is_file() and (found := re.search(r"^. Fingerprint +(\w+)", read_text(path), re.M)):
            return found[1]
    cause = "holds no model file with a fingerprint, so its solution cannot be matched"
    raise InputError(Problem(cause, str(folder)))
