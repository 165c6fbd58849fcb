"""Finding out whether a solver works, by letting it solve a tiny model."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from gasnlp.codegen.algebra.expressions import Sum, Variable
from gasnlp.codegen.algebra.model import Equation, Model, Objective
from gasnlp.codegen.algebra.sets import Domain, Index, Set
from gasnlp.codegen.errors import InputError
from gasnlp.runners.interface import (
    Availability,
    Runner,
    SolverSettings,
    State,
    Status,
    UnavailableError,
)
from gasnlp.runners.solvers import MINLP_SOLVERS, SOLVERS, link

_SIZE_LIMITED = re.compile(r"^.*\b(demo|community) (licen[sc]e|mode|limit).*$", re.I | re.M)


def trial_model(*, with_binaries: bool = False) -> Model:
    i = Index("i", Set("points", "points", ("first", "second")))
    point = Domain("point", "all points", (i,), (np.arange(2),))
    x = Variable("x", "coordinate", "", i.set, np.zeros(2), np.full(2, 9.0), np.ones(2))
    y = Variable("y", "coordinate", "", i.set, np.zeros(2), np.full(2, 9.0), np.ones(2))
    curve = Equation("curve", "a hyperbola", "", point, x[i] * y[i] == 4)
    cost = x[i] + y[i]
    if with_binaries:
        cost += Variable("b", "a choice", "", i.set, np.zeros(2), np.ones(2), np.ones(2), True)[i]
    return Model("trial", (), (curve,), Objective("cost", "", Sum(point, cost)))


class CheckedRunner(Runner):
    """Gives a runner its `probe` and `check`."""

    def size_remedy(self, solver: str) -> str:
        """How to lift a licence's size limit."""
        raise NotImplementedError

    def probe(self, solver: str) -> Availability:
        return self._try(SolverSettings(solver=solver, time_limit=30))

    def check(
        self, solver: str, options: Mapping[str, str] | None = None, *, minlp: bool = False
    ) -> None:
        settings = SolverSettings(solver=solver, time_limit=30, options=options or {})
        found = self._try(settings, minlp)
        if not found.usable:
            raise UnavailableError(found)

    @contextmanager
    def owning_our_options(self, settings: SolverSettings) -> Iterator[None]:
        """A refused option is bad input only if the user gave it."""
        ours = link(self.backend, settings.solver).options(settings, has_marginals=True)
        try:
            yield
        except InputError as error:
            theirs = settings.options
            if _names_any(error, theirs):
                raise
            if theirs and not _names_any(error, ours):
                given = ", ".join(f"{name}={value}" for name, value in theirs.items())
                raise InputError(f"{error}\nYou gave {given}.") from None
            detail = f"{error}\nYou did not give that option. This is a bug in gasnlp."
            found = Availability(self.backend, settings.solver, State.BROKEN, detail)
            raise UnavailableError(found) from None

    def _try(self, settings: SolverSettings, minlp: bool = False) -> Availability:
        backend, solver = self.backend, settings.solver
        minlp |= solver in MINLP_SOLVERS and solver not in SOLVERS
        try:
            solution = self.solve(trial_model(with_binaries=minlp), settings, None)
        except UnavailableError as error:
            return error.availability
        # The user's options may well keep the solver from finishing.
        if solution.status is Status.ERROR or not (
            solution.status is Status.LOCALLY_OPTIMAL or settings.options
        ):
            return Availability(backend, solver, State.BROKEN, solution.message)
        if limited := _SIZE_LIMITED.search(solution.log):
            words = limited[0].strip("* \r")
            return Availability(
                backend, solver, State.SIZE_LIMITED, words, self.size_remedy(solver)
            )
        return Availability(backend, solver, State.WORKS)


def _names_any(error: InputError, options: Iterable[str]) -> bool:
    return any(re.search(rf"\b{re.escape(name)}\b", str(error), re.I) for name in options)


def size_of(model: Model) -> str:
    return f"The model has {model.variable_count} variables and {model.row_count} constraints."
