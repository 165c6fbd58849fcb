"""The solvers, and what each backend calls them and their settings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.render import program_name
from gasnlp.runners.interface import SolverSettings

BACKENDS = ("embedded", "gams", "gamspy", "ampl", "nl")
_GAMSPY_DEFAULTS = {False: "conopt", True: "sbb"}
"""Of NLPs and of MINLPs: GAMSPy comes with these alone."""
PAPER_SOLVERS = ("conopt3", "conopt", "ipopt", "knitro", "snopt", "minos")
FREE_PROGRAMS = {"ipopt": "ipopt", "bonmin": "coin-or-bonmin", "scip": "scip"}
"""With their packages on conda-forge."""
KNITRO_NOTICE = (
    "The GAMS licence agreement forbids publishing performance comparisons that involve KNITRO "
    "without the prior written consent of GAMS and of KNITRO's vendor."
)


@dataclass(frozen=True)
class Link:
    """One solver as one backend knows it: its name, and the names of its options."""

    name: str
    tolerance: str | None = None
    iteration_limit: str | None = None
    time_limit: str | None = None
    """None where the backend sets it: GAMS as resLim, and AMPL's runner by ending the process."""
    always: Mapping[str, str] = field(default_factory=dict)
    warm: Mapping[str, str] = field(default_factory=dict)
    with_marginals: Mapping[str, str] = field(default_factory=dict)
    """For a warm start that also has multipliers."""
    usual_iterations: int = 1000
    own_tolerance: float | None = None
    """The solver's default, which goes unsaid because some versions know it by another name."""

    def options(self, settings: SolverSettings, has_marginals: bool = False) -> dict[str, str]:
        """All that the solver is told, the user's own options last."""
        check_spelling(settings.options)
        limit = settings.iteration_limit
        ours = {}
        if self.tolerance and settings.tolerance != self.own_tolerance:
            ours[self.tolerance] = repr(settings.tolerance)
        if self.iteration_limit:
            ours[self.iteration_limit] = str(self.usual_iterations if limit is None else limit)
        ours |= self.always
        if self.time_limit:
            ours[self.time_limit] = f"{seconds_allowed(settings):.10g}"
        if settings.warm:
            ours |= {**self.warm, **(self.with_marginals if has_marginals else {})}
        taken = {_normal(name) for name in settings.options}
        kept = {name: value for name, value in ours.items() if _normal(name) not in taken}
        return kept | dict(settings.options)


def seconds_allowed(settings: SolverSettings) -> float:
    """The time limit, within the range that all solvers accept."""
    return round(float(min(max(settings.time_limit, 0.001), 1e6)), 3)


_IPOPT = Link(
    "ipopt",
    "tol",
    "max_iter",
    "max_wall_time",
    always={"constr_viol_tol": "1e-6", "bound_relax_factor": "1e-10"},
    warm={"mu_init": "1e-6", "bound_push": "1e-5", "bound_frac": "1e-5"},
    # With its multipliers, a start lies on the central path at the last solve's barrier parameter.
    with_marginals={
        "mu_init": "1e-8",
        "warm_start_init_point": "yes",
        "warm_start_bound_push": "1e-8",
        "warm_start_slack_bound_push": "1e-8",
        "warm_start_mult_bound_push": "1e-8",
    },
)
# Where solutions are not unique, Ipopt can wander among them just short of its tolerance.
_ACCEPTABLE = {
    "acceptable_tol": "1e-5",
    "acceptable_constr_viol_tol": "1e-5",
    "acceptable_compl_inf_tol": "1e-7",
}
_FASTER_MUMPS = {"mumps_pivot_order": "6", "min_refinement_steps": "0"}
_BONMIN = Link("bonmin", "tol", "max_iter", "time_limit", usual_iterations=200)
_BRANCHING = {
    "algorithm": "B-BB",  # The others take the model to be convex.
    "nlp_failure_behavior": "fathom",  # Or one node that Ipopt cannot solve ends it all.
}
# Or Bonmin branches on a binary at -1e-9, and aborts.
_WITHIN_BOUNDS = {"honor_original_bounds": "yes"}
_UNO = Link("uno", "dual_tolerance", "max_iterations", "time_limit", {"preset": "ipopt"})
# A reduced-gradient iteration is cheap and frees few variables, so large models need thousands.
_CONOPT = Link("conopt", "Tol_Optimality", "Lim_Iteration", "Lim_Time", usual_iterations=100_000)
_KNITRO = Link(
    "knitro", "opttol", "maxit", "maxtime", {"feastol_abs": "1e-6"}, {"strat_warm_start": "1"}
)
# SNOPT and MINOS also count minor iterations, and their own limits on those are too low.
_SNOPT = Link(
    "snopt",
    "major optimality tolerance",
    "major iterations limit",
    None,
    {"major feasibility tolerance": "1e-8", "iterations limit": "1000000"},
)
_MINOS = Link(
    "minos",
    "optimality tolerance",
    "major iterations",
    None,
    {"row tolerance": "1e-8", "iterations limit": "1000000"},
)


def _underscored(link: Link, time_limit: str | None, **more: str) -> Link:
    """AMPL writes the blanks of an option's name as underscores."""
    always = {_normal(name): value for name, value in link.always.items()} | more
    tolerance, limit = (name and _normal(name) for name in (link.tolerance, link.iteration_limit))
    return Link(link.name, tolerance, limit, time_limit, always)


def _normal(name: str) -> str:
    return name.lower().replace(" ", "_")


_LINKS: Mapping[str, Mapping[str, Link]] = {
    "embedded": {
        "ipopt": replace(
            _IPOPT, always={**_IPOPT.always, "acceptable_iter": "2", **_ACCEPTABLE, **_FASTER_MUMPS}
        ),
        "uno": _UNO,
        "conopt": _CONOPT,
        "knitro": _KNITRO,
        "snopt": replace(_SNOPT, time_limit="time limit"),
    },
    "gams": {
        # GAMS counts an acceptable point as no optimum, and has a barrier strategy of its own.
        "ipopt": replace(
            _IPOPT, time_limit=None, always={**_IPOPT.always, "mu_strategy": "monotone"}
        ),
        "conopt": replace(_CONOPT, name="conopt4", time_limit=None),
        "conopt3": replace(
            _CONOPT, name="conopt3", tolerance="rtredg", iteration_limit="lfiter", time_limit=None
        ),
        "knitro": replace(_KNITRO, time_limit=None),
        "snopt": _SNOPT,
        "minos": _MINOS,
    },
    "ampl": {
        # AMPL's Ipopt 3.12 has no keyword for acceptable_iter, and would obey GAMS's ipopt.opt.
        # It gets the rows' multipliers only, so the start is further from the central path.
        "ipopt": replace(
            _IPOPT,
            time_limit="max_cpu_time",
            always={**_IPOPT.always, **_ACCEPTABLE, "option_file_name": "ipopt.ampl.opt"},
            with_marginals={"warm_start_init_point": "yes", "warm_start_bound_push": "1e-5"},
        ),
        "conopt": replace(
            _CONOPT, iteration_limit="iterlim", time_limit="maxftime", own_tolerance=1e-7
        ),
        "knitro": _KNITRO,
        "snopt": _underscored(_SNOPT, None),
        # GAMS fits the room for superbasic variables to the model, and AMPL does not.
        "minos": _underscored(_MINOS, "timelim", superbasics_limit="1000"),
    },
}
_MINLP_LINKS: Mapping[str, Mapping[str, Link]] = {
    "embedded": {"bonmin": replace(_BONMIN, always=_BRANCHING | _WITHIN_BOUNDS | _FASTER_MUMPS)},
    "gams": {
        **{name: Link(name) for name in ("scip", "baron", "dicopt", "sbb")},
        "knitro": _LINKS["gams"]["knitro"],
    },
    "ampl": {
        "bonmin": replace(
            _BONMIN,
            time_limit="bonmin.time_limit",
            always={f"bonmin.{name}": value for name, value in _BRANCHING.items()} | _WITHIN_BOUNDS,
        ),
        "scip": Link("scip", time_limit="timelim"),
        "baron": Link("baron", time_limit="maxtime"),
        "knitro": _LINKS["ampl"]["knitro"],
    },
}
"""Each backend's default comes first."""
_OF_PROGRAMS = {
    # A .nl file also carries the multipliers of bounds.
    "ipopt": replace(_LINKS["ampl"]["ipopt"], with_marginals=_IPOPT.with_marginals),
    "scip": Link("scip", time_limit="limits/time"),  # SCIP's own program, not AMPL's
}
"""Where a program that we call ourselves is told other things than AMPL tells it."""

SOLVERS, MINLP_SOLVERS = (
    tuple(dict.fromkeys(solver for links in table.values() for solver in links))
    for table in (_LINKS, _MINLP_LINKS)
)


def links_of(backend: str, *, minlp: bool = False) -> Mapping[str, Link]:
    """By solver: those of NLPs, or those of MINLPs."""
    if backend not in BACKENDS:
        raise InputError(f"unknown backend {backend!r}: choose from {', '.join(BACKENDS)}")
    table = _MINLP_LINKS if minlp else _LINKS
    if backend == "nl":
        return {name: _OF_PROGRAMS.get(name, each) for name, each in table["ampl"].items()}
    return table["gams" if backend == "gamspy" else backend]


def all_links_of(backend: str) -> Mapping[str, Link]:
    return {**links_of(backend), **links_of(backend, minlp=True)}


def default_solver(backend: str, *, minlp: bool) -> str:
    if backend == "gamspy":
        return _GAMSPY_DEFAULTS[minlp]
    return next(iter(links_of(backend, minlp=minlp)))


def is_known(solver: str) -> bool:
    return solver in SOLVERS or solver in MINLP_SOLVERS


def is_path(solver: str) -> bool:
    return Path(solver).name != solver


def solver_named(word: str) -> str:
    """A solver that we do not know keeps its spelling, and a path holds from any folder."""
    name = word.strip()
    if is_path(name):
        return str(Path(name).expanduser().absolute())
    return name.lower() if is_known(name.lower()) else name


def backend_and_solver(word: str, backend: str | None) -> tuple[str | None, str]:
    """`nl:ipopt` names both, and overrides `backend`."""
    head, colon, name = word.strip().partition(":")
    if colon and name and head.lower() in BACKENDS:
        return head.lower(), solver_named(name)
    return backend, solver_named(word)


def backends_of(solver: str) -> tuple[str, ...]:
    """Those that may have it. A program that we do not know is run only if asked for as one."""
    known = tuple(backend for backend in BACKENDS if solver in all_links_of(backend))
    return known or tuple(backend for backend in BACKENDS if backend not in ("embedded", "nl"))


def link(backend: str, solver: str) -> Link:
    """A solver that we do not know on that backend is told nothing but the user's options."""
    links = all_links_of(backend)
    if backend != "nl" and is_path(solver):
        raise InputError(f"{backend} takes a solver's name, and only the backend nl a path")
    if backend == "embedded" and solver not in links:
        others = ", ".join(backends_of(solver))
        raise InputError(f"{solver} is not embedded: choose {', '.join(links)}; or try {others}")
    if backend == "nl":
        return replace(links.get(program_name(solver), Link(solver)), name=solver)
    return links.get(solver, Link(solver))


def check_spelling(options: Mapping[str, str]) -> None:
    """Options end up in files and scripts, where they must stay one name and one value."""
    problems = [
        Problem(f"solver option {name!r} = {value!r} is not a plain name with a plain value")
        for name, value in options.items()
        if not re.fullmatch(r"[A-Za-z][\w ./:-]*", name, re.ASCII)
        or not re.fullmatch(r"[\w.+/\\:-]+( [\w.+/\\:-]+)*", value, re.ASCII)
    ]
    if problems:
        raise InputError(problems)
