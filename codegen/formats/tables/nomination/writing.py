"""The nodes of a nomination as the rows of a table, in its own units. They read back."""

from collections.abc import Iterator
from math import isfinite, isnan

from gasnlp.codegen.formats.elements.gases import name_of
from gasnlp.codegen.formats.elements.kinds import NODE_TYPES
from gasnlp.codegen.formats.elements.nominated import BOUNDS, RANGES, ROLES, SUPPLIES
from gasnlp.codegen.formats.elements.prices import price_cell
from gasnlp.codegen.formats.elements.values import UNKNOWN, in_unit
from gasnlp.codegen.formats.quantities.shown import commonest_unit
from gasnlp.codegen.formats.quantities.units import FLOW, SHARE, Dimension, Unit, label
from gasnlp.codegen.formats.tables.nomination.nodes import FREE
from gasnlp.codegen.formats.vocabulary import GROUPS
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.nomination import UNLIMITED, NodeNomination, Nomination, Range

Cells = dict[str, str | float]
"""By the titles of the columns."""

_COLUMNS = {field.key: field for field in reversed(BOUNDS)}
_USUAL = {"pressure": "bar", "contract_pressure": "bar"}
_NO_FLOW = (UNLIMITED, (0, 0))


def nomination_rows(nomination: Nomination) -> list[list[str | float | None]]:
    """The header first."""
    units = {quantity: _unit(nomination, quantity) for quantity in RANGES}
    names, wishes = {key: field.name for key, field in _COLUMNS.items()}, nomination.nodes
    volumes, masses = (
        any(getattr(wish, measure) not in _NO_FLOW for wish in wishes.values())
        for measure in ("flow", "mass_flow")
    )
    if not (volumes and masses):  # then they share the column `flow`
        names = {key: name.removeprefix("mass ") for key, name in names.items()}
        units["flow"] = units["mass_flow"] = units["mass_flow" if masses else "flow"]
    rows = [{"node": node} | _cells(wish, names, units) for node, wish in wishes.items()]
    titles = list(dict.fromkeys(["node", *(title for row in rows for title in row)]))
    return [[*titles], *([row.get(title) for title in titles] for row in rows)]


def _unit(nomination: Nomination, quantity: str) -> str:
    usual = label(_USUAL.get(quantity, _COLUMNS[f"{quantity}.lower"].unit))
    unit = commonest_unit(nomination.nodes.values(), f"{quantity}.") or usual
    return usual if quantity in SUPPLIES and FLOW.unit(unit).measure != quantity else unit


def _cells(wish: NodeNomination, names: dict[str, str], units: dict[str, str]) -> Cells:
    kind = wish.kind or _apparent_kind(wish)
    may_take = kind == "source" and getattr(wish, wish.measure or "flow").lower < 0
    # The type of a storage would fix its direction.
    cells: Cells = {"type": NODE_TYPES[kind]} if kind in ROLES.values() and not may_take else {}
    if kind != "innode" and wish.measure is None:
        cells[f"flow [{units['flow']}]"] = FREE
    for quantity, unit in units.items():
        lower, upper = _expressed(wish, quantity, unit)
        if kind == "sink" and quantity in SUPPLIES:
            lower, upper = 0.0 - upper, 0.0 - lower
        is_fixed = lower == upper and quantity in (*SUPPLIES, "pressure")
        for end, value in [("", lower)] if is_fixed else [(".lower", lower), (".upper", upper)]:
            if isfinite(value):
                cells[f"{names[quantity + end]} [{unit}]"] = value
    if price := wish.price:
        cells["price"] = price_cell(price)
    if wish.priority is not None:
        cells["priority"] = UNKNOWN if isnan(wish.priority) else wish.priority
    if wish.replaces_pressure:
        cells["override"] = "yes"
    return cells | dict(_gas_cells(wish.gas) if wish.gas else ())


def _apparent_kind(wish: NodeNomination) -> str:
    """Of a record that was not read from a nomination's file."""
    return "sink" if any(getattr(wish, each).upper < 0 for each in SUPPLIES) else ""


def _expressed(wish: NodeNomination, quantity: str, name: str) -> Range:
    return Range(*(_number(value, RANGES[quantity], name) for value in getattr(wish, quantity)))


def _gas_cells(gas: Gas) -> Iterator[tuple[str, str | float]]:
    """The gas without its hydrogen, which the reader blends in again."""
    share = gas.hydrogen_share
    if share:
        yield "hydrogen [%]", _number(share, SHARE, "%")
    plain = gas.with_hydrogen(0) if 0 < share < 1 else gas
    if name := name_of(gas):
        yield from (("gas", name), ("gas temperature [K]", gas.temperature))
        return
    for field in (field for field in GROUPS["gas"] if field.tag):
        value = getattr(plain, field.key.removeprefix("gas."))
        if field.dimension and not isnan(value):
            unit = label(next(n for n, each in field.dimension.units.items() if each == Unit(1)))
            yield field.name + (f" [{unit}]" if unit else ""), value


def _number(value: float, dimension: Dimension, unit: str) -> float:
    """The shortest that reads back exactly, if there is one."""
    exact = in_unit(value, dimension, unit) if isfinite(value) else value
    return dimension.unit(unit).express(value) if exact is None else exact
