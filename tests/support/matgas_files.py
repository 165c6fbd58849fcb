"""Small MatGas files, and their mathematics stated afresh for SCIP."""

from math import exp, pi, radians, sin
from random import Random

import pyscipopt as scip

GLOBALS = {
    "gas_specific_gravity": 0.62,
    "specific_heat_capacity_ratio": 1.35,
    "temperature": 285.0,
    "compressibility_factor": 0.9,
    "units": "'si'",
    "sound_speed": 340.0,
    "economic_weighting": 0.9999,
}


def matgas_text(**stated):
    """A table is a list of dicts, or a text with columns by position, whose rows end in |."""
    lines = ["function mgc = a-test"]
    for key, value in (GLOBALS | stated).items():
        if isinstance(value, list):
            lines += [f"%column_names% {' '.join(value[0])}"] if value else []
            value = "".join(" ".join(map(str, row.values())) + "|" for row in value) or "|"
        if isinstance(value, str) and "|" in value:
            value = "[\n" + value.replace("|", "\n") + "]"
        lines += [] if value is None else [f"mgc.{key} = {value};"]
    return "\n".join(lines) + "\n"


def write_matgas(folder, name="test", **stated):
    (folder / f"{name}.m").write_text(matgas_text(**stated), encoding="utf-8")
    return folder / f"{name}.m"


def random_tables(seed):
    """A ring with a spur, of every kind of arc and supply. Some have no operating point."""
    random, size = Random(seed), 5
    pick = random.choice
    tables = {name: [] for name in (*_ARCS, "receipt", "delivery", "transfer")}
    tables["junction"] = [
        {
            "id": number,
            "p_min": pick([2e6, 3e6, 4e6]),
            "p_max": pick([4.5e6, 5e6, 7e6]),
            "p_nominal": 4.2e6,
            "junction_type": int(number == 0 and seed % 3 == 0),
            "status": 1,
            "elevation": pick([0, 300, 4000]) * (seed % 2),
        }
        for number in range(size)
    ]
    kinds = ["pipe", "pipe", "pipe", "compressor", pick(list(_ARCS))]
    random.shuffle(kinds)
    for number, (kind, ends) in enumerate(
        zip(kinds, [[0, 1], [1, 2], [2, 3], [3, 0], [2, 4]], strict=True)
    ):
        random.shuffle(ends)
        row = {"id": number, "fr_junction": ends[0], "to_junction": ends[1], "status": 1}
        row |= {"flow_min": pick([-500, -500, -8]), "flow_max": pick([500, 500, 25])}
        row |= {"flow_direction": pick([0] * 8 + [1, -1])}
        tables[kind].append(row | {column: pick(values) for column, values in _ARCS[kind].items()})
    for table, word, price, count in (
        ("receipt", "injection", 1, 2),
        ("delivery", "withdrawal", 4, 3),
        ("transfer", "withdrawal", 3, 1),
    ):
        for number in range(count):
            row = {"id": number, "junction_id": random.randrange(size), "status": 1}
            row |= {
                f"{word}_min": pick([0, -9]) * (table == "transfer"),
                f"{word}_max": pick([30, 70]),
            }
            row |= {f"{word}_nominal": 3, "is_dispatchable": int(number < 2)}
            row |= {key: round(price + random.random(), 2) for key in ("offer_price", "bid_price")}
            tables[table].append(row | {"priority": pick([1, 0.4])})
    return tables


_ARCS = {
    "pipe": {"diameter": [0.3, 0.45], "length": [3e4, 9e4], "friction_factor": [0.008, 0.012]},
    "compressor": {
        "c_ratio_min": [1, 1, 1.05],
        "c_ratio_max": [1.2, 1.8],
        "power_max": [3e5, 1e100],
        "directionality": [0, 1, 2],
    },
    "regulator": {"reduction_factor_min": [0, 0.8], "reduction_factor_max": [0.9, 1]},
    "resistor": {"drag": [2, 9], "diameter": [0.35]},
    "valve": {},
    "short_pipe": {"is_bidirectional": [0, 1]},
}


def optimum_by_scip(tables, objective):
    """The least cost or the largest load; None if there is no operating point. In bar and kg/s."""
    model = scip.Model()
    model.hideOutput()
    model.setParams({"limits/gap": 1e-5, "limits/absgap": 1e-4})
    junctions = {row["id"]: row for row in tables["junction"]}
    p = {
        n: model.addVar(lb=row["p_min"] / 1e5, ub=row["p_max"] / 1e5)
        for n, row in junctions.items()
    }
    for number in (n for n, row in junctions.items() if row["junction_type"]):
        model.addCons(p[number] == junctions[number]["p_nominal"] / 1e5)
    inflow, money, load, power, most = dict.fromkeys(p, 0), 0, 0, 0, 0
    for table in ("receipt", "delivery", "transfer"):
        sign, word = (1, "injection") if table == "receipt" else (-1, "withdrawal")
        for row in tables[table]:
            lower, upper, amount = (row[f"{word}_{x}"] for x in ("min", "max", "nominal"))
            most += upper if sign > 0 else max(-lower, 0)
            if row["is_dispatchable"]:
                amount = model.addVar(lb=lower, ub=upper)
                money += (
                    row["offer_price"] if sign > 0 or lower < 0 else -row["bid_price"]
                ) * amount
                load += row["priority"] * amount * (table == "delivery")
            inflow[row["junction_id"]] += sign * amount
    for kind, row in ((name, each) for name in _ARCS for each in tables[name]):
        i, j = row["fr_junction"], row["to_junction"]
        is_forward = row["flow_direction"] > 0 or not row.get("is_bidirectional", 1)
        lower = max(row["flow_min"], 0 if is_forward else -most)
        f = model.addVar(
            lb=lower, ub=min(row["flow_max"], 0 if row["flow_direction"] < 0 else most)
        )
        inflow[i], inflow[j] = inflow[i] - f, inflow[j] + f
        rise = junctions[j]["elevation"] - junctions[i]["elevation"]
        power += _law(model, kind, row, f, p[i], p[j], rise)
    for number, net in inflow.items():
        model.addCons(net + 0 * p[number] == 0)
    weight = GLOBALS["economic_weighting"]
    model.setObjective(
        weight * money + (1 - weight) * 1e6 * power if objective == "cost" else -load
    )
    model.optimize()
    assert model.getStatus() in ("optimal", "gaplimit", "infeasible")
    return model.getObjVal() * (1 if objective == "cost" else -1) if model.getNSols() else None


def _law(model, kind, row, f, p_i, p_j, rise):
    """Returns the arc's power in MW."""
    a, gravity, kappa, t = (GLOBALS[key] for key in _OF_LAWS)
    if kind == "pipe":
        k = (
            16
            * row["friction_factor"]
            * row["length"]
            * a**2
            / (pi**2 * row["diameter"] ** 5)
            / 1e10
        )
        s = -2 * 9.81 * rise / a**2 * (abs(rise) > row["length"] * sin(radians(5)))
        model.addCons(exp(s) * p_i**2 - p_j**2 == k * ((exp(s) - 1) / s if s else 1) * f * abs(f))
    elif kind == "resistor":
        density = 101325 * 0.02896 * gravity / (8.314 * t)
        drag = 8 * row["drag"] / (pi**2 * row["diameter"] ** 4 * density) / 1e5
        model.addCons(p_i - p_j == drag * f * abs(f))
    elif kind == "short_pipe":
        model.addCons(p_i == p_j)
    elif kind == "valve":
        _one_of(model, [f, -f], [p_i - p_j, p_j - p_i])
    elif kind == "regulator":
        reduced = [row["reduction_factor_min"] * p_i - p_j, p_j - row["reduction_factor_max"] * p_i]
        _one_of(model, [f, -f], [-f, *reduced], [f, p_i - p_j, p_j - p_i])
    else:
        ratio = model.addVar(lb=1, ub=row["c_ratio_max"])
        least, power = row["c_ratio_min"] - ratio, model.addVar(ub=min(row["power_max"] / 1e6, 99))
        forward = [-f, least, ratio * p_i - p_j, p_j - ratio * p_i]
        backward = (
            [[f, least, ratio * p_j - p_i, p_i - ratio * p_j]],
            [],
            [[f, p_i - p_j, p_j - p_i]],
        )
        _one_of(model, forward, *backward[row["directionality"]])
        head = 286.76 / gravity * t * kappa / (kappa - 1) * (ratio ** (1 - 1 / kappa) - 1)
        model.addCons(power >= abs(f) * head / 1e6)
        return power
    return 0


_OF_LAWS = ("sound_speed", "gas_specific_gravity", "specific_heat_capacity_ratio", "temperature")


def _one_of(model, *cases):
    """In one case, all expressions are at most 0."""
    chosen = [model.addVar(vtype="B") for _ in cases]
    model.addCons(sum(chosen) == 1)
    for binary, case in zip(chosen, cases, strict=True):
        for expression in case:
            model.addCons(expression <= 200 * (1 - binary))
