"""Where the flows fix a blend, a broken limit is proved so. The blends are worked by hand."""

from dataclasses import replace
from math import inf, sqrt

import pytest

import gasnlp
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.records.gas import AIR_DENSITY, NAMED_GASES
from gasnlp.codegen.records.instance import make_instance
from gasnlp.codegen.records.network import ShortPipe
from gasnlp.codegen.records.nomination import NodeNomination, Range
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.proof.blend import blend_proof
from support.stated import day, entry, exit_, node, pipe

TRACKED = Selection.of(*(f"{x}=tracked" for x in ("molar-mass", "norm-density", "calorific-value")))
H, L, H2 = (NAMED_GASES[name] for name in ("h-gas", "l-gas", "hydrogen"))


def grid(links, limits, second="hydrogen", joint=None, **flows):
    """Entries `gas`, `other` and `third`, exits `a` and `b`, and any junctions."""
    pairs = [link.split("-") for link in links.split()]
    gases = {"gas": "h-gas", "other": second, "third": second}

    def made(name):
        if name in gases:
            return entry(name, 2, 20, gases[name])
        return (exit_ if name in "ab" else node)(name, 2, 20, **limits.get(name, {}))

    names = dict.fromkeys(name for pair in pairs for name in pair)
    arcs = [joint(id=u + v, inlet=u, outlet=v) if joint else pipe(u, v, 1, 200) for u, v in pairs]
    return day(*map(made, names), *arcs, **flows)


def blamed(network, nomination, soft=None):
    proof = blend_proof(ModelInstance(make_instance(network, nomination), TRACKED, soft or {}))
    return proof and [limit.element for limit in proof.conflict]


def mixed(field):
    return 0.2 * getattr(H, field) + 0.8 * getattr(L, field)


BLENDS = {
    "hydrogen": ("hydrogen", 0.8),
    "calorific_value": ("l-gas", mixed("calorific_value")),
    "wobbe": ("l-gas", mixed("calorific_value") / sqrt(mixed("norm_density") / AIR_DENSITY)),
}


@pytest.mark.parametrize("links", ["gas-a other-a", "gas-x other-y x-y x-a y-a"])
@pytest.mark.parametrize(("end", "sign"), [("max", 1), ("min", -1)])
@pytest.mark.parametrize("quality", BLENDS)
def test_a_single_exit_gets_all_that_is_fed(quality, end, sign, links):
    second, value = BLENDS[quality]
    for room, expected in ((-0.005, ["a"]), (0.0, None)):
        limits = {"a": {f"{quality}_{end}": value * (1 + sign * room)}}
        assert blamed(*grid(links, limits, second, gas=1000, other=4000, a=-5000)) == expected


CHAIN = "gas-x other-x x-a x-y third-y y-b"


@pytest.mark.parametrize("joint", [None, ShortPipe])
@pytest.mark.parametrize(("place", "share"), [("a", 0.1), ("x", 0.1), ("b", 0.25), ("y", 0.25)])
def test_each_node_of_a_chain_has_its_own_blend(place, share, joint):
    flows = {"gas": 900, "other": 100, "a": -500, "third": 100, "b": -600}
    for limit, expected in ((share - 0.005, [place]), (share, None)):
        assert (
            blamed(*grid(CHAIN, {place: {"hydrogen_max": limit}}, joint=joint, **flows)) == expected
        )


@pytest.mark.parametrize(("limit", "expected"), [(0.24, ["b"]), (0.25, None)])
def test_heat_powers_and_a_free_entry_fix_the_blend_too(limit, expected):
    limits = {"b": {"hydrogen_max": limit}}
    network, nomination = grid(CHAIN, limits, gas=(0, inf), other=100, third=100)
    powers = {
        name: (gas * H.calorific_value + hydrogen * H2.calorific_value) / -3600
        for name, gas, hydrogen in (("a", 450, 50), ("b", 450, 150))
    }
    exits = {n: NodeNomination(kind="sink", heat_power=Range(x, x)) for n, x in powers.items()}
    assert blamed(network, replace(nomination, nodes={**nomination.nodes, **exits})) == expected


def test_a_ring_may_send_its_hydrogen_to_any_exit_that_takes_it():
    ring, strict = "gas-a a-other other-b b-gas", {"hydrogen_max": 0.1}
    flows = {"gas": 700, "other": 300, "a": -500, "b": -500}
    assert blamed(*grid(ring, {"a": strict}, **flows)) is None
    assert blamed(*grid(ring, {"a": strict, "b": strict}, **flows)) == ["a", "b"]


@pytest.mark.parametrize("links", ["gas-x x-y y-x x-a", "gas-x x-y x-z z-y y-a"])
def test_a_twin_line_or_a_loop_with_one_outlet_leaves_the_blend_fixed(links):
    """Exit a takes pure gas before the twin line, or the blend behind the loop."""
    flows = {"gas": 900, "other": 100, "a": -500, "b": -500}
    share = 0.1 if links.endswith("y-a") else 0.2
    for limit, expected in ((share - 0.005, ["b"]), (share, None)):
        limits = {"b": {"hydrogen_max": limit}}
        assert blamed(*grid(f"{links} other-y y-b", limits, **flows)) == expected


def test_free_flows_and_soft_limits_leave_room():
    limits = {"a": {"hydrogen_max": 0.1}}
    fixed = grid("gas-a other-a", limits, gas=700, other=300, a=-1000)
    assert blamed(*fixed, soft={"quality": 21}) is None
    assert blamed(*grid("gas-a other-a", limits, gas=(0, inf), other=(90, 300), a=-1000)) is None
    assert blamed(*grid("gas-a other-a", limits, gas=(0, inf), other=(110, 300), a=-1000)) == ["a"]


def test_the_verdict_names_the_limit_and_offers_a_way_out():
    limits = {"a": {"hydrogen_max": 0.1}}
    result = gasnlp.validate(*grid("gas-a other-a", limits, gas=3500, other=1500, a=-5000))
    assert result.verdict == "infeasible"
    assert "hydrogen share of at least 30 percent at a (hydrogen max" in result.reason
    assert result.ways_out
