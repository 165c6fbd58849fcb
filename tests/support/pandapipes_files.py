"""Writes small files in the layout of pandapipes' to_json, and reads the wheel's own.

path = write_net(tmp_path, junction=junctions(2), ext_grid=[grid(0, 5)], pipe=[pipe(0, 1)])
"""

import json

import pandas as pd

from gasnlp.codegen.records.instance.atmosphere import barometric


def wrapped(kind, content):
    return {"_module": "pandapipes", "_class": kind, "_object": json.dumps(content)}


def fluid(name="own", density=0.8, viscosity=1.1e-5, slope=-0.0022, is_gas=True, **more):
    properties = {
        "density": wrapped("FluidPropertyConstant", {"value": density}),
        "viscosity": wrapped("FluidPropertyConstant", {"value": viscosity}),
        "compressibility": wrapped("FluidPropertyLinear", {"slope": slope, "offset": 1}),
    }
    return wrapped("Fluid", {"name": name, "is_gas": is_gas, "all_properties": properties | more})


def junctions(*heights):
    return [{"name": f"j{n}", "height_m": h, "tfluid_k": 283.15} for n, h in enumerate(heights)]


def grid(junction, p_bar):
    return {"junction": junction, "p_bar": p_bar, "t_k": 283.15, "type": "pt"}


def flow(junction, mdot, **values):
    return {"junction": junction, "mdot_kg_per_s": mdot, "scaling": 1.0} | values


def branch(inlet, outlet, **values):
    return {"from_junction": inlet, "to_junction": outlet} | values


def pipe(inlet, outlet, **values):
    return branch(inlet, outlet, length_km=1.0, inner_diameter_mm=100.0, k_mm=0.1) | values


def write_net(folder, **tables):
    content = {"fluid": tables.pop("fluid", None) or fluid(), "version": "0.16.0"}
    content["user_pf_options"] = tables.pop("options", {})
    for name, rows in tables.items():
        content[name] = wrapped("DataFrame", json.loads(pd.DataFrame(rows).to_json(orient="split")))
    path = folder / "net.json"
    path.write_text(json.dumps({"_class": "pandapipesNet", "_object": content}))
    return path


def table_of(path, name):
    frame = json.loads(json.loads(path.read_text())["_object"][name]["_object"])
    return pd.DataFrame(frame["data"], frame["index"], frame["columns"])


def gauge_pressures(result, path):
    """In the order of the file's junctions, which are the first nodes."""
    heights = table_of(path, "junction")["height_m"].to_numpy()
    return result.nodes["pressure_bar"].to_numpy()[: len(heights)] - barometric(heights)


def stanet_cases(package):
    """Those of the wheel's gas cases that have no pump."""
    paths = sorted(package.glob("networks/network_files/stanet_test_networks/gas_cases/*/*.json"))
    return [path for path in paths if "pump" not in json.loads(path.read_text())["_object"]]
