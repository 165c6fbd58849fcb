"""GasModels.jl's expansion problem as one would state it for SCIP, in bar² and kg/s.

It covers what the GasLib-40 files have: level pipes, candidate pipes, and compressors that work
both ways without a limit on their power.
"""

from math import pi
from pathlib import Path

import pyscipopt as scip

from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.matgas.document import Document


def solve_with_scip(path: Path, time_limit: float) -> tuple[str, float | None, float]:
    """Its status, value and bound."""
    file, model = Document(path, path.read_text(encoding="utf-8"), Findings()), scip.Model()
    rows, sound_speed = file.tables, file.stated("sound_speed").number("sound_speed")
    limits = {
        row.id(): [(row.number(side) / 1e5) ** 2 for side in ("p_min", "p_max")]
        for row in rows["junction"]
    }
    square = {node: model.addVar(lb=least, ub=most) for node, (least, most) in limits.items()}
    inflow, costs = dict.fromkeys(square, 0), []
    for table, word, sign in (("receipt", "injection", 1), ("delivery", "withdrawal", -1)):
        for row in rows[table]:
            ends = ("min", "max") if row.number("is_dispatchable") else ("nominal", "nominal")
            least, most = (row.number(f"{word}_{end}") for end in ends)
            inflow[row.id("junction_id")] += sign * model.addVar(lb=least, ub=most)
    largest = sum(row.number("injection_max") for row in rows["receipt"])
    highest = max(most for _, most in limits.values())

    for row in (*rows["pipe"], *rows["ne_pipe"], *rows["compressor"]):
        i, j = row.id("fr_junction"), row.id("to_junction")
        flow = model.addVar(lb=-largest, ub=largest)
        inflow[i], inflow[j] = inflow[i] - flow, inflow[j] + flow
        if row.table == "compressor":
            least, most = (row.number(f"c_ratio_{end}") ** 2 for end in ("min", "max"))
            forward = model.addVar(vtype="B")
            for sign, inlet, outlet, off in ((1, i, j, 1 - forward), (-1, j, i, forward)):
                model.addCons(-sign * flow <= largest * off)
                model.addCons(least * square[inlet] - square[outlet] <= least * highest * off)
                model.addCons(square[outlet] - most * square[inlet] <= highest * off)
            continue
        friction = 16 * row.number("friction_factor") * row.number("length") * sound_speed**2
        resistance = friction / (pi**2 * row.number("diameter") ** 5) / 1e10
        miss = square[i] - square[j] - resistance * flow * abs(flow)
        if row.table == "pipe":
            model.addCons(miss == 0)
            continue
        built = model.addVar(vtype="B")
        costs.append(row.number("construction_cost") * built)
        for sign in (1, -1):
            model.addCons(sign * flow <= largest * built)
            model.addCons(sign * miss <= highest * (1 - built))
    for net in inflow.values():
        model.addCons(net == 0)

    model.setObjective(scip.quicksum(costs))
    model.hideOutput()
    model.setParams({"limits/time": time_limit, "timing/clocktype": 1})
    model.optimize()
    return model.getStatus(), model.getObjVal() if model.getNSols() else None, model.getDualbound()
