"""The names that a model's sets, indices, symbols and equations cannot have."""

import builtins
import keyword
import re
from collections import Counter

from gasnlp.codegen.algebra.model import Model
from gasnlp.codegen.render.outline import outline
from gasnlp.codegen.render.spelling import in_ascii, inert

_GAMS = """
    abort acronym acronyms alias all and binary break card continue diag display do else elseif
    endfor endif endloop endwhile eps eq eqv equation equations execute execute_load
    execute_loaddc execute_loadhandle execute_loadpoint execute_unload execute_unloaddi
    execute_unloadidx file files for free function functions gdxload ge gt if imp inf integer le
    logic loop lt maximizing minimizing model models na ne negative no nonnegative not option
    options or ord parameter parameters positive prod put put_utility putclear putclose putfmcl
    puthd putheader putpage puttitle puttl repeat sameas sand scalar scalars semicont semiint set
    sets singleton smax smin solve sor sos1 sos2 sum system table tables then undf until using
    variable variables while xor yes
"""
_AMPL_AND_MATHPROG = """
    all and binary by check close complements contains cross current data default diff dimen div
    else end environ exists forall if in include infinity initial inout integer inter less let
    local logical max maximize min minimize mod model nan not option or out param printf set setof
    solve subj subject suffix sum symbolic symdiff table then tr union until var while within
"""
# AMPL lets a model redefine its other words, but then they are lost to whoever extends the model.
_AMPL_COMMANDS = """
    arc call cd circular coeff commands cover csvdisplay delete drop exit expand fix from load
    net_in net_out node obj objective ordered print problem purge quit read redeclare reload remove
    reset restore reversed shell show solexpand solution to unfix unload update write xref
"""
_FUNCTIONS = """
    abs acos acosh alldiff arity asin asinh atan atan2 atanh atleast atmost beta cauchy ceil char
    cos cosh count ctime exactly exp exponential first floor gamma gsub ichar indexarity integers
    interval last length log log10 match member next nextw normal num num0 numberof ord0 pi poisson
    power precision prev prevw reals round sin sinh sprintf sqr sqrt sub substr tan tanh time trunc
    uniform
"""
_TEMPLATES = """
    col container fingerprint folder gasnlp gp json multipliers name objective_definition
    objective_value path powers records row solve_report start symbol sys
"""
RESERVED = frozenset(
    " ".join([_GAMS, _AMPL_AND_MATHPROG, _AMPL_COMMANDS, _FUNCTIONS, *keyword.kwlist])
    .lower()
    .split()
)
"""The words of GAMS, AMPL, MathProg and Python, in lower case."""

_NAME = re.compile(r"(?!solve_)[A-Za-z][A-Za-z0-9_]{0,62}")
_TEXT = re.compile(r'[^"%$\\]{1,255}')
_DERIVED = re.compile(
    r"(own|def|solve|largest)(\d|_|$).*|\w+s_with_\w+"
    r"|\w+_(over|under|soft|cap|dual|lower|upper|start|data|nodes|arcs)"
)
"""Names like those that slacks, tables and subsets get from others."""
_LONGEST_OWN = 40
"""It leaves room for the endings of its slacks."""


def free_name(wish: str) -> str:
    """A user's name for an equation, or one like it that no language and no file has a use for."""
    name = re.sub(r"\W+", "_", in_ascii(wish), flags=re.ASCII)[:_LONGEST_OWN]
    taken = RESERVED.union(_TEMPLATES.split(), dir(builtins))
    is_free = _NAME.fullmatch(name) and name.lower() not in taken
    return name if is_free and not _DERIVED.fullmatch(name.lower()) else f"own_{name}_row"


def name_problems(model: Model) -> list[str]:
    """Whatever in a model's own names and descriptions would break one of the languages."""
    plan = outline(model)
    described = [
        *((domain.name, domain.text) for domain in (*plan.sets, *plan.subsets, *plan.extents)),
        *((table.name, table.text) for table in plan.tables),
        *((datum.name, datum.text) for datum in plan.data),
        *((entry.datum.name, entry.datum.text) for entry in plan.multipliers),
        *((entry.term.name, entry.term.text) for entry in plan.abbreviations),
        *((entry.symbol.name, entry.symbol.text) for entry in plan.formulas),
        *((entry.symbol.name, entry.symbol.text) for entry in plan.unknowns),
        *((block.equation.name, inert(block.equation.text)) for block in plan.blocks),
    ]
    names = [name for name, _ in described] + [index.name for index in plan.indices]
    taken = RESERVED.union(_TEMPLATES.split())
    counts = Counter(name.lower() for name in names)
    return [
        *(f"{name!r} is not a valid name" for name in names if not _NAME.fullmatch(name)),
        *(f"{name} is a reserved word" for name in names if name.lower() in taken),
        *(f"{name} names {count} things" for name, count in counts.items() if count > 1),
        *(
            f'{name} needs a description of one line without " % $ \\'
            for name, text in described
            if not (_TEXT.fullmatch(text) and text.isprintable())
        ),
    ]
