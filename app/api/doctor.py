"""Which backends and solvers work here."""

from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from gasnlp.api.validate import validate
from gasnlp.codegen.errors import GasnlpError
from gasnlp.examples import write_example
from gasnlp.runners import SOLVERS, Availability, probe
from gasnlp.solving.stages.stage_runner import Progress

_AGREEMENT = 1e-3
"""Relative difference in the least compressor power at which two solvers still agree."""


def doctor(*, selftest: bool = False, progress: Progress | None = None) -> pd.DataFrame:
    """A row for each backend and solver: its `state`, the `detail`, and the `remedy`.

    With `selftest`, all NLP solvers that work minimize the example's compressor power. That adds
    `verdict`, `power_kw`, and `agrees`: whether both match those of the first, embedded Ipopt.
    """
    findings = list(probe())
    table = pd.DataFrame([asdict(found) | {"state": str(found.state)} for found in findings])
    if not selftest:
        return table
    answers = {}
    with TemporaryDirectory() as folder:
        network, _, _, nomination, _ = write_example(folder)
        for row, found in enumerate(findings):
            if found.usable and found.solver in SOLVERS:
                if progress:
                    progress(f"Solving the example with {found.solver} on {found.backend}")
                answers[row] = _answer(network, nomination, found)
    answered = pd.DataFrame.from_dict(answers, orient="index", columns=["verdict", "power_kw"])
    power = answered["power_kw"]
    same_power = (power - power.iloc[0]).abs() <= _AGREEMENT * power.iloc[0]
    return table.join(answered.assign(agrees=same_power & (answered["verdict"] == "feasible")))


def _answer(network: Path, nomination: Path, found: Availability) -> tuple[str, float]:
    try:
        result = validate(
            network,
            nomination,
            sequence="basic",  # it fits the solvers' demo licences
            backend=found.backend,
            solver=found.solver,
            objective="power",
        )
    except GasnlpError as error:
        return str(error), float("nan")
    return str(result.verdict), float(result.machines["power_kw"].sum())
