"""An expansion as a MINLP, and a design as a result lists it."""

from collections.abc import Collection
from dataclasses import replace

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.elements.kinds import kind_of
from gasnlp.codegen.formats.elements.prices import check_currencies
from gasnlp.codegen.physics.goals.construction import construction_cost, cost_of, costs_in
from gasnlp.codegen.physics.switching.gates import changes_the_law, gated
from gasnlp.codegen.physics.switching.minlp import GasMinlp
from gasnlp.codegen.records.candidates import Design
from gasnlp.codegen.records.network import Network
from gasnlp.jobs.job import Job
from gasnlp.jobs.minlp import rendered_problem
from gasnlp.results.result import BuiltArc, Optimum
from gasnlp.solving.planning.defaults import with_defaults


def expansion_problem(job: Job) -> GasMinlp:
    check_currencies(network := job.instance.network)
    whole = gated(job.instance, job.plan.penalty.soft)
    plan = replace(with_defaults(job.plan, whole.instance), goal=construction_cost(network))
    if job.start or changes_the_law(whole, plan.sequence.steps[0].selection):
        what = "start" if job.start else "constant mean pressure"
        raise InputError(f"the MINLP of an expansion takes no {what}")
    return replace(rendered_problem(whole.instance, plan, None), gated=whole)


def optimum_of(network: Network, design: Design | None, bound: float | None = None) -> Optimum:
    goal = construction_cost(network)
    value = None if design is None else cost_of(design, costs_in(network))
    return Optimum(goal=goal.name, value=value, bound=bound, unit=goal.unit)


def built_arcs(network: Network, design: Collection[str]) -> tuple[BuiltArc, ...]:
    costs = costs_in(network)
    return tuple(
        BuiltArc(id=a.id, type=kind_of(a).name, inlet=a.inlet, outlet=a.outlet, cost=costs[a.id])
        for a in network.candidates
        if a.id in design
    )
