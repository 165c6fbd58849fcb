"""`gasnlp simulate`"""

from pathlib import Path
from typing import Any

import gasnlp
from gasnlp.cli import options as o
from gasnlp.cli.summary import Summary
from gasnlp.cli.terminal import showing_progress


@o.taking(*o.ONE_NOMINATION, *o.EXPORTS, without=("diagnose", "direct", "penalty", "relax"))
def simulate(
    network: o.Net, nomination: o.Scn = None, out: o.Out = Path("out/simulation"), **options: Any
) -> None:
    """Compute the pressures and flows that result, and report the limits that they miss."""
    with showing_progress() as progress:
        result = gasnlp.simulate(network, nomination, out, progress=progress, **options)
    Summary().finish(result)
