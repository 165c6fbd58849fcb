"""The shaft power of all compressors."""

from gasnlp.codegen.algebra.expressions import Expr, Sum
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.goals.goal import Duty, Goal, StationCost
from gasnlp.codegen.physics.stations.compression import POWER, of_machine
from gasnlp.codegen.physics.stations.machines import running_machines


def total_power(m: Context) -> Expr:
    return Sum(running_machines(m), of_machine(m, POWER))


def power_line(duty: Duty) -> tuple[float, float]:
    return 0.0, 1.0


GOAL = Goal(
    name="power",
    text="shaft power",
    expression=total_power,
    unit="MW",
    shown_unit="kW",
    shown_factor=1000.0,
    enclosure=StationCost(power_line, least_per_mw=1.0),
)
