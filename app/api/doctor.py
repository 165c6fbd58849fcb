"""Which backends and solvers work here."""

from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from gasnlp.api.example import write_example
from gasnlp.api.validate import validate
from gasnlp.codegen.errors import GasnlpError
from gasnlp.runners import SOLVERS, Availability, probe
from gasnlp.solving.stages.stage_runner import Progress

_AGREEMENT = 1e-3
"""Relative difference in the least compressor power at which two solvers still agree."""


def doctor(*, selftest: bool = False, progress: Progress | None = None) -> pd.DataFrame:
    """Which backends and solvers work here, and how to get the others.

    Args:
        selftest: Let every NLP solver that works minimize the example's compressor power.
        progress: Gets a line for each of those solves.

    Returns:
        A row for each `backend` and `solver`, with its `state`, the `detail` and the `remedy`. The
        selftest adds `verdict`, `power_kw`, and `agrees`: whether both match embedded Ipopt's.
    """
    probes = list(probe())
    table = pd.DataFrame(
        [asdict(availability) | {"state": str(availability.state)} for availability in probes]
    )
    if not selftest:
        return table
    answers = {}
    with TemporaryDirectory() as folder:
        write_example(folder)
        network, nomination = Path(folder, "example.net"), Path(folder, "winter.scn")
        for row, availability in enumerate(probes):
            if availability.usable and availability.solver in SOLVERS:
                if progress:
                    progress(
                        f"Solving the example with {availability.solver} on {availability.backend}"
                    )
                answers[row] = _answer(network, nomination, availability)
    answered = pd.DataFrame.from_dict(answers, orient="index", columns=["verdict", "power_kw"])
    power = answered["power_kw"]
    same_power = (power - power.iloc[0]).abs() <= _AGREEMENT * power.iloc[0]
    return table.join(answered.assign(agrees=same_power & (answered["verdict"] == "feasible")))


def _answer(network: Path, nomination: Path, availability: Availability) -> tuple[str, float]:
    try:
        result = validate(
            network,
            nomination,
            sequence="basic",  # it fits the solvers' demo licences
            backend=availability.backend,
            solver=availability.solver,
            objective="power",
        )
    except GasnlpError as error:
        return str(error), float("nan")
    return str(result.verdict), float(result.machines["power_kw"].sum())
