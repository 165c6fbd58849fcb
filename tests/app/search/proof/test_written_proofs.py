"""A proof as the user gets it: never for a feasible case, and a file that SCIP finds infeasible."""

from math import pi

import pytest
from scipy.optimize import bisect

import gasnlp
from support import networks as n
from support.planted import planted, scaled, verdict_on
from support.scip_reader import status_of_mps
from support.solved import KG_S, source, stream


def files(folder, parts, wishes):
    return n.write_network(folder, *parts), n.write_scenario(folder, *wishes)


def assert_proved(result):
    assert result.verdict == "infeasible"
    assert status_of_mps(result.folder / "proof/relaxation.mps") == "infeasible"


@pytest.mark.parametrize("fall", [0.1, 0.299, 0.3, 0.301, -1.0])
def test_fixed_pressures_at_both_ends_of_a_slope_are_not_ruled_out(tmp_path, fall):
    """Gravity gives some 3 bar, and the free flow takes up what the ends leave of it."""
    parts = [
        n.source("s", pressureMin=70, pressureMax=70, height=500),
        n.sink("t", pressureMin=70 - fall, pressureMax=70 - fall, height=0),
        n.pipe("a", "s", "t", length=30, diameter=500),
    ]
    wishes = n.entry("s", (20, 450)), n.exit_("t", (20, 450))
    assert found_by_search(tmp_path, parts, wishes)


def found_by_search(folder, parts, wishes, **options):
    """A valve to nowhere keeps `validate` from going straight to the NLP."""
    parts = [*parts, n.innode("stub"), n.valve("v", "s", "stub")]
    return verdict_on(*files(folder, parts, wishes), **options)[0] == "feasible"


@pytest.mark.parametrize("soft", [1, 5])
def test_soft_limits_do_not_move_a_constant_mean_pressure(tmp_path, soft):
    def case(lowest):
        parts = [n.source("s", pressureMin=20, pressureMax=90)]
        parts += [n.sink("t", pressureMin=lowest, pressureMax=65)]
        parts += [n.pipe("a", "s", "t", length=80, diameter=500)]
        return parts, [n.entry("s", 270, contractPressureMax=70), n.exit_("t", 270)]

    options = {"aspects": {"mean-pressure": "constant"}, "soft": {"pressure": soft}}

    def works(lowest):
        inputs = files(tmp_path, *case(lowest))
        result = gasnlp.validate(*inputs, decisions={}, diagnose=False, **options)
        return (result.verdict == "feasible") - 0.5

    highest = bisect(works, 40, 65, xtol=0.05)
    assert found_by_search(tmp_path, *case(highest - 0.1), **options)


@pytest.mark.parametrize("outlet", [58, 50, 40, 20])
def test_a_drag_resistor_is_decided_to_within_two_per_cent_of_its_flow(tmp_path, outlet):
    """Δp = ζ q²/(2 A² ρ), with the density upstream."""
    density, area = 1 / stream(60).properties.volume[0], pi * 0.3**2 / 4
    largest = area * (2e5 * (60 - outlet) * density / 100) ** 0.5 / KG_S
    parts = [source("s", pressureMax=60), n.sink("t", pressureMin=outlet)]
    parts.append(n.resistor("r", "s", "t", dragFactor=100, diameter=300))

    def validated(share):
        wishes = n.entry("s", share * largest), n.exit_("t", share * largest)
        return gasnlp.validate(*files(tmp_path, parts, wishes), tmp_path / "out", diagnose=False)

    assert validated(0.999).verdict == "feasible"
    assert_proved(validated(1.02))


def test_a_pipe_far_too_thin_is_proved_so_under_the_full_model(tmp_path):
    parts = [n.source("s", pressureMax=10), n.sink("t")]
    parts.append(n.pipe("thin", "s", "t", length=100, diameter=200))
    inputs = files(tmp_path, parts, [n.entry("s", 220), n.exit_("t", 220)])
    assert_proved(gasnlp.validate(*inputs, tmp_path / "out", sequence="full", diagnose=False))


def test_the_reason_quotes_the_users_limit_and_no_derived_bound(example, tmp_path):
    result = gasnlp.validate(example, example / "overload.scn", tmp_path / "out", diagnose=False)
    assert_proved(result)
    nodes = gasnlp.read_network(example).nodes
    stated = {round(x, 6) for node in nodes for x in (node.pressure_min, node.pressure_max)}
    quoted = [each for each in result.conflict if each.limit in ("pressureMin", "pressureMax")]
    assert quoted
    for each in quoted:
        assert each.element in result.reason
        assert round(each.value + 1.01325 * (each.unit == "barg"), 6) in stated


def test_a_flow_too_small_for_a_piston_is_blamed_on_its_speed(example, tmp_path):
    flows = {"north": 260, "coast": 65, "power_plant": 55, "storage": 20}
    flows |= {"city": 50, "village": 10, "export": 190}
    table = tmp_path / "day.csv"
    table.write_text("\n".join(["node,flow [1000 m3/h]", *(f"{k},{v}" for k, v in flows.items())]))
    result = gasnlp.validate(example, table, tmp_path / "out", diagnose=False)
    assert_proved(result)
    assert "the lowest speed of hill_station.piston" in result.reason
    assert "ring_valve" not in result.reason


def test_scip_confirms_the_proofs_on_overloaded_random_networks(tmp_path):
    proofs = 0
    for seed in range(6):
        case, out = planted(seed, sequence="basic"), tmp_path / str(seed)
        options = {"sequence": "basic", "diagnose": False, "time_limit": 600}
        result = gasnlp.validate(case.network, scaled(case.nomination, 1.25), out, **options)
        if (out / "proof/relaxation.mps").exists():
            assert_proved(result)
            proofs += 1
    assert proofs
