"""What the vendors' solver drivers accept and report, so that the stand-ins are as strict.

AMPL's keywords are from the output of `SOLVER -=` in AMPL's documentation, cut down to those near
ours. Its codes are from AmplTNLP.cpp and BonAmplTMINLP.cpp. GAMS's defaults are from the solver's
definition file, and its codes for Ipopt from GamsNLP.cpp.
"""

from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

_IPOPT_3_12 = """
    acceptable_compl_inf_tol acceptable_constr_viol_tol acceptable_dual_inf_tol acceptable_tol
    bound_frac bound_push bound_relax_factor compl_inf_tol constr_viol_tol dual_inf_tol
    hessian_approximation honor_original_bounds linear_solver max_cpu_time max_iter maxit
    min_refinement_steps mu_init mu_strategy nlp_scaling_method option_file_name outlev print_level
    slack_bound_frac slack_bound_push tol warm_start_bound_push warm_start_init_point
    warm_start_mult_bound_push
"""
AMPL_KEYWORDS = {
    "ipopt": _IPOPT_3_12,
    "bonmin": f"""{_IPOPT_3_12} bonmin.algorithm bonmin.nlp_failure_behavior bonmin.solution_limit
        bonmin.time_limit""",
    "conopt": "errlim iterlim maxftime maxiter outlev superbasics",
    "knitro": "feastol feastol_abs maxit maxtime opttol outlev strat_warm_start",
    "baron": "epsa epsr maxiter maxtime outlev",
    "scip": "lim:time timelim timelimit time_limit outlev",
    # These two pass any other word on to the solver, which knows the phrases of its manual.
    "snopt": """outlev iterations_limit major_feasibility_tolerance major_iterations_limit
        major_optimality_tolerance superbasics_limit""",
    "minos": """outlev timelim iterations_limit major_iterations optimality_tolerance
        row_tolerance superbasics_limit""",
}
_GAMS_IPOPT_DEFAULTS = ("acceptable_iter", "mu_strategy")
_STALLS = ("Search_Direction_Becomes_Too_Small", "Restoration_Failed")


class DriverError(Exception):
    pass


def check_ampl_keywords(program):
    for name in program.options:
        if name.lower() not in AMPL_KEYWORDS[program.solver].split():
            raise DriverError(f'Unknown keyword "{name}"')


def ampl_code(program, result):
    if any(column.binary for column in program.columns):
        return 3 if result.solved else 220
    codes = {"Solved_To_Acceptable_Level": 1, "Maximum_Iterations_Exceeded": 400}
    codes |= dict(zip(_STALLS, (500, 501), strict=True))
    return codes.get(result.ending, 0 if result.solved else 200)


def as_gams_runs(program):
    """With the defaults that GAMS gives Ipopt in place of Ipopt's own."""
    if program.solver != "ipopt":
        return program
    definition = Path(find_spec("gamspy_ipopt").origin).with_name("optipopt.def")
    rows = (line.split() for line in definition.read_text(encoding="utf-8").splitlines())
    defaults = {row[0]: row[3].strip('"') for row in rows if row and row[0] in _GAMS_IPOPT_DEFAULTS}
    return replace(program, options=defaults | program.options)


def gams_codes(program, result):
    if any(column.binary for column in program.columns):
        return {"modelstat": 8 if result.solved else 10, "solvestat": 1}
    if result.ending in ("Solved_To_Acceptable_Level", *_STALLS):
        return {"modelstat": 7 if result.solved else 6, "solvestat": 4}
    return {"modelstat": 2 if result.solved else 5, "solvestat": 1}
