"""The warning that a chosen model leaves out ram pressure where it matters."""

from collections.abc import Iterator

import numpy as np

from gasnlp.solving.stages.model_adaptation import PIPE_ACCURACY
from gasnlp.solving.stages.stage import Stage

_NOTABLE = 0.01
"""Of a pipe's pressure drop, which natural gas reaches at about 40 m/s."""


def ram_pressure_warnings(stage: Stage) -> Iterator[str]:
    """About the pipe where it is largest. A point that is not feasible means nothing."""
    if not stage.feasible:
        return
    ram, drops = stage.neglected_ram_pressures, np.abs(stage.pressure_drops)
    least = PIPE_ACCURACY * stage.instance.scales.pressure
    notable = np.flatnonzero(ram > np.maximum(_NOTABLE * drops, least))
    if len(notable):
        worst = notable[np.argmax(ram[notable])]
        others = f" (and in {len(notable) - 1} more)" if len(notable) > 1 else ""
        yield (
            f"the gas reaches {stage.speeds[worst]:.0f} m/s in "
            f"{stage.instance.network.arcs[worst].id}{others}, where the neglected ram pressure "
            f"would add at least {ram[worst]:.2g} bar to a drop of {drops[worst]:.2g} bar; "
            "--set momentum=discretization --set ram-pressure=included takes it in"
        )
