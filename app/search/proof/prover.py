"""A proof of infeasibility on its own, without a search for decisions."""

from collections.abc import Mapping

from gasnlp.codegen.physics import Selection
from gasnlp.codegen.records.instance import Instance
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds, tighten_gas
from gasnlp.search.proof import Proof
from gasnlp.search.relaxation.cases import CaseRelaxation

_MOST_STEPS = 60


def find_proof(
    instance: Instance, target: Selection, deadline: float, soft: Mapping[str, float] | None = None
) -> Proof | None:
    """That no decisions can meet the target model; None if that is not shown by the deadline."""
    return prove(ModelInstance(instance, target, soft or {}), deadline)


def prove(model: ModelInstance, deadline: float) -> Proof | None:
    model = model.uncapped
    if not model.is_provable:
        return None
    domain, relaxation = model.domain(), None
    try:
        tighten_bounds(domain)
        tighten_gas(domain)
        relaxation = CaseRelaxation(domain)
        relaxation.refute(_MOST_STEPS, deadline)
    except InfeasibleError as error:
        return Proof(model, error, domain, relaxation)
    return None
