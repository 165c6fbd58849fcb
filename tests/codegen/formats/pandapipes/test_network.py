import json
from math import inf, log10, pi

import pytest
from scipy.optimize import brentq

import gasnlp
from gasnlp import read_network
from support.inputs import problems, refusal
from support.pandapipes_files import (
    branch,
    flow,
    fluid,
    gauge_pressures,
    grid,
    junctions,
    pipe,
    wrapped,
    write_net,
)

AIR = 1.01325


def outlet(p_in, mass, length=1000.0, zeta=0.0, bore=0.1, law=None, kelvin=283.15):
    """In barg, by pandapipes' own law for a level pipe, by default with Colebrook's friction."""
    area, factor = pi * bore**2 / 4, 0.02
    for _ in range(50):
        reynolds = mass * bore / (area * 1.1e-5)
        factor = (-2 * log10(2.51 / (reynolds * factor**0.5) + 1e-4 / (3.71 * bore))) ** -2
    factor = law(reynolds) if law else factor
    loss = (factor * length / bore + zeta) * (mass / area) ** 2 * AIR * kelvin / (273.15 * 0.8e5)
    u = p_in + AIR

    def residual(v):
        return u**2 - v**2 - loss * (1 - 0.0022 * 2 / 3 * (u + v - u * v / (u + v)))

    return brentq(residual, 0.1, u) - AIR


def solved(path, *arguments, **options):
    result = gasnlp.validate(path, *arguments, **options)
    assert result.verdict == "feasible", result.reason
    return result, gauge_pressures(result, path)


def line(tmp_path, **tables):
    usual = {"junction": junctions(0, 0), "ext_grid": [grid(0, 5)], "pipe": [pipe(0, 1)]}
    return write_net(tmp_path, **usual | {"sink": [flow(1, 0.3)]} | tables)


def test_a_chain_of_every_element(tmp_path):
    path = write_net(
        tmp_path,
        junction=junctions(*[0] * 8),
        ext_grid=[grid(0, 60), grid(7, 2)],
        pipe=[pipe(0, 1, loss_coefficient=900), pipe(3, 4), pipe(6, 7, in_service=False)],
        compressor=[branch(1, 2, pressure_ratio=1.2)],
        press_control=[
            branch(2, 3, controlled_junction=4, controlled_p_bar=20, control_active=True)
        ],
        valve=[
            {
                "junction": 4,
                "element": 5,
                "et": "ju",
                "opened": True,
                "loss_coefficient": 200,
                "inner_diameter_mm": 100,
            },
            {"junction": 5, "element": 6, "et": "ju", "opened": False},
            {"junction": 0, "element": 0, "et": "pi", "opened": True},
        ],
        flow_control=[branch(2, 7, controlled_mdot_kg_per_s=0.5, control_active=True)],
        sink=[flow(5, 0.6, scaling=2), flow(5, 9, in_service=False)],
        source=[flow(5, 0.2)],
    )
    result, p = solved(path)
    assert 60 - p[1] == pytest.approx(60 - outlet(60, 1.5, zeta=900), rel=3e-3)
    assert p[2] + AIR == pytest.approx(1.2 * (p[1] + AIR))
    assert (outlet(p[3], 1.0), p[4]) == pytest.approx((20, 20), abs=3e-3)
    assert p[5] == pytest.approx(outlet(20, 1.0, length=0, zeta=200), abs=3e-3)
    assert result.arcs["flow_kg_s"].iloc[-1] == pytest.approx(0.5)


def test_gas_passes_a_compressor_backwards(tmp_path):
    path = line(
        tmp_path,
        pipe=[pipe(0, 2)],
        junction=junctions(0, 0, 0),
        compressor=[branch(1, 2, pressure_ratio=2)],
    )
    assert solved(path)[1][1:] == pytest.approx([outlet(5, 0.3)] * 2, abs=1e-3)


def test_gauge_pressure_rises_uphill(tmp_path):
    """By (ρ_air − ρ_gas) g h, with 1.22 kg/m³ for the standard air at 50 m."""
    path = line(tmp_path, junction=junctions(0, 100), ext_grid=[grid(0, 0.02)], sink=[flow(1, 0)])
    gas = 0.8 * 273.15 / 283.15 * 1.0295 / AIR / (1 - 0.0022 * 1.03)
    assert solved(path)[1][1] == pytest.approx(0.02 + (1.219 - gas) * 9.81e-3, abs=2e-5)


def test_limits_are_assumed_until_a_table_or_a_change_adds_them(tmp_path):
    path = line(tmp_path)
    network = read_network(path)
    assert "no pressure limits" in network.warnings[-1].cause
    assert network.nodes[1].pressure_max == inf
    limit = round(outlet(5, 0.3) + 0.05, 2)
    (tmp_path / "limits.csv").write_text(f"node,pressure min [barg]\nj1,{limit}\n")
    assert gasnlp.validate(path, tmp_path / "limits.csv", diagnose=False).verdict == "infeasible"
    solved(path, changes={"j1:pressure min": f"{limit} barg"}, scale=0.5)


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("nikuradse", lambda re: 64 / re + (2 * log10(1e-3 / 3.71)) ** -2),
        ("swamee-jain", lambda re: (2 * log10(1e-3 / 3.7 + 5.74 / re**0.9)) ** -2),
        ("SwameeJain()", lambda re: (2 * log10(1e-3 / 3.7 + 5.74 / re**0.9)) ** -2),
    ],
)
def test_the_friction_model_of_the_file_holds(tmp_path, name, law):
    options = {"friction_model": name}
    path = line(tmp_path, ext_grid=[grid(0, 0.05)], sink=[flow(1, 0.005)], options=options)
    drop = 0.05 - outlet(0.05, 0.005, law=law)
    assert 0.05 - solved(path)[1][1] == pytest.approx(drop, rel=1e-3)
    for share, verdict in ((1.05, "feasible"), (0.95, "infeasible")):
        limit = {"j1:pressure min": f"{0.05 - share * drop} barg"}
        assert gasnlp.validate(path, changes=limit, diagnose=False).verdict == verdict
    assert "cannot be represented" in refusal(
        read_network, line(tmp_path, options={"friction_model": "RegimeAware(...)"})
    )


IDLE = {"control_active": False}


@pytest.mark.parametrize(
    "element",
    [
        {"flow_control": [branch(0, 1, **IDLE)]},
        {"press_control": [branch(0, 1, **IDLE)]},
        {"compressor": [branch(0, 1, pressure_ratio=1)]},
        {"valve": [branch(0, 1, diameter_m=0.05, opened=True)]},
    ],
)
def test_gas_has_weight_but_no_friction_in_any_element(tmp_path, element):
    hill = {"junction": junctions(0, 80), "options": {"friction_model": "nikuradse"}}
    standing = solved(line(tmp_path, **hill, sink=[flow(1, 0)]))[1]
    assert solved(line(tmp_path, **hill, pipe=[], **element))[1] == pytest.approx(
        standing, abs=1e-5
    )


def test_an_idle_regulator_keeps_its_loss(tmp_path):
    path = line(tmp_path, pipe=[], press_control=[branch(0, 1, loss_coefficient=150, **IDLE)])
    assert solved(path)[1][1] == pytest.approx(outlet(5, 0.3, length=0, zeta=150), abs=5e-4)


def test_each_pipe_loses_what_it_does_at_its_own_temperature(tmp_path):
    warm = [
        x | {"tfluid_k": t} for x, t in zip(junctions(0, 0, 0), (283.15, 290, 330), strict=True)
    ]
    pipes = [pipe(0, 1, u_w_per_m2k=9), pipe(1, 2)]
    path = line(tmp_path, junction=warm, pipe=pipes, sink=[flow(2, 0.3)])
    middle = outlet(5, 0.3, kelvin=286.575)
    assert solved(path)[1][1:] == pytest.approx([middle, outlet(middle, 0.3, kelvin=310)], abs=5e-4)

    warm[2]["height_m"] = 300
    assert "on this slope" in refusal(read_network, line(tmp_path, junction=warm, pipe=pipes))


def test_only_the_bidirectional_mode_couples_the_temperature(tmp_path):
    cooled = {"pipe": [pipe(0, 1, u_w_per_m2k=50, text_k=275)]}
    for mode, expected in (("hydraulics", 283.15), ("bidirectional", 275)):
        result, _ = solved(line(tmp_path, **cooled, options={"mode": mode}))
        assert result.nodes["temperature_k"][1] == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("density", [0.708, 0.5, 0.09])
def test_a_light_fluid_keeps_its_own_compressibility(tmp_path, density):
    result, p = solved(line(tmp_path, fluid=fluid(density=density), sink=[flow(1, 0.1)]))
    stretched = outlet(5, 0.1, length=1000 * 0.8 / density)
    assert 5 - p[1] == pytest.approx(5 - stretched, rel=1e-3)
    assert not any("hydrogen" in warning for warning in result.warnings)


def test_an_empty_flow_is_zero_and_a_grid_feeds_its_own_junction(tmp_path):
    path = line(tmp_path, junction=junctions(0), pipe=[], sink=[flow(0, 0.4), flow(0, None)])
    result, p = solved(path)
    assert (p[0], result.nodes["supply_kg_s"][0]) == pytest.approx((5, 0.4))
    assert any("sink 1: mdot_kg_per_s is empty" in warning for warning in result.warnings)


def test_mass_flows_stay_when_the_gas_changes(tmp_path):
    result, _ = solved(line(tmp_path), changes={"j0:hydrogen": "20 %"})
    assert result.arcs["flow_kg_s"][0] == pytest.approx(0.3)


def test_a_multinet_stands_for_its_one_gas_network(tmp_path):
    path = line(tmp_path)
    gas, alone = json.loads(path.read_text()), read_network(path)

    def multinet(**nets):
        path.write_text(json.dumps({"_class": "MultiNet", "_object": {"nets": nets}}))
        return path

    power = {"_class": "pandapowerNet", "_object": {"bus": 1}}
    assert read_network(multinet(power=power, gas=gas)).arcs == alone.arcs
    assert "2 gas networks (east, west)" in refusal(read_network, multinet(east=gas, west=gas))


def test_old_columns_and_repeated_names(tmp_path):
    path = line(
        tmp_path,
        junction=[each | {"name": "same"} for each in junctions(0, 0)],
        pipe=[branch(0, 1, name="main", length_km=2, diameter_m=0.3, k_mm=1, alpha_w_per_m2k=4)],
        valve=[branch(0, 1, name="main", diameter_m=0.3, opened=False)],
    )
    network = read_network(path)
    main, valve = network.arcs
    assert list(network.node_index) == ["junction_0", "junction_1"]
    assert (main.id, main.length, main.diameter, main.heat_transfer) == ("main", 2000, 0.3, 4)
    assert network.fixed == {valve.id: "closed"} == {"valve_0": "closed"}


def test_properties_are_taken_at_the_right_temperatures(tmp_path):
    def curve(*y):
        x = {"_class": "array", "_object": [{"_object": 263.15}, {"_object": 303.15}]}
        return wrapped("FluidPropertyInterExtra", {"x": x, "y": {"_object": y}})

    own = wrapped(
        "Fluid",
        {
            "name": "hgas",
            "is_gas": True,
            "all_properties": {
                "density": curve(0.8, 0.6),
                "viscosity": curve(1e-5, 2e-5),
                "compressibility": wrapped("FluidPropertyConstant", {"value": 1}),
                "hhv": wrapped("FluidPropertyConstant", {"value": 15}),
            },
        },
    )
    gas = read_network(line(tmp_path, fluid=own)).nodes[0].gas
    assert (gas.norm_density, gas.viscosity, gas.calorific_value) == pytest.approx(
        (0.75, 1.5e-5, 40.5)
    )


def test_a_workbook_keeps_what_the_file_says(tmp_path):
    path = line(
        tmp_path,
        junction=junctions(0, 200, 150),
        pipe=[pipe(0, 2, loss_coefficient=50)],
        press_control=[branch(2, 1, loss_coefficient=30, **IDLE)],
        options={"friction_model": "nikuradse"},
    )
    gasnlp.convert(path, out=tmp_path / "net.xlsx")
    again = gasnlp.validate(tmp_path / "net.xlsx")
    assert gauge_pressures(again, path) == pytest.approx(solved(path)[1], abs=1e-8)


def test_what_cannot_be_represented_is_refused_by_name(tmp_path):
    path = line(
        tmp_path,
        fluid=fluid("water", is_gas=False),
        pump=[branch(0, 1, name="P1", in_service=True), branch(0, 1, in_service=False)],
        pipe=[pipe(0, 7), pipe(0, 1, length_km="long")],
    )
    assert [str(problem).removeprefix(f"{path}: ") for problem in problems(read_network, path)] == [
        "pump 0 (P1): a pump with its curve cannot be represented",
        "pipe 0: to_junction is 7, which is no junction's index",
        "pipe 1: length_km must be a number, but is long",
        "the fluid 'water' is a liquid, and gasnlp models only gases",
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{\n"_object": ', ":2: not valid JSON"),
        ('{"_class": "pandapowerNet", "_object": {"bus": 1}}', "this holds a pandapowerNet"),
        ('{"_object": {"junction": {"_object": "{}"}}}', "the table junction is damaged"),
    ],
)
def test_another_json_file_is_refused(tmp_path, text, cause):
    (tmp_path / "net.json").write_text(text)
    assert cause in refusal(read_network, tmp_path / "net.json")
