"""From a record's field to the text of the change that sets it."""

import re
from dataclasses import is_dataclass
from math import ceil, floor, log10

from gasnlp.codegen.formats.elements import kinds
from gasnlp.codegen.formats.quantities.units import FLOW
from gasnlp.codegen.formats.vocabulary import Field
from gasnlp.codegen.records.amounts import Amount, Measure, Medium
from gasnlp.codegen.records.machines import Compressor


def change_option(
    element: str,
    record: object,
    key: str,
    value: float,
    unit: str | None = None,
    gas: Medium | None = None,
    rounding: int = 0,
    digits: int = 6,
) -> str:
    """Such as `city:pressure min=20 barg`.

    `record` is the node, arc, compressor or drive, and `element` its name: a machine's is
    `STATION.ID`. `key` is a field of the record or of its nomination, `flow` for the nominated flow
    (out of the network at an exit), or `extra_power` for a drive. `value` is in the records' unit;
    `unit` is the one to write, and needs the `gas` if it is of mass or energy and `key` is not.
    A `rounding` of 1 or -1 rounds up or down, so that a loosened limit stays loose enough.
    """
    field = field_for(record, key)
    own = next((each for each in (Measure.MASS, Measure.ENERGY) if key.startswith(each)), None)
    name = (own.unit if own else field.unit) if unit is None else unit
    assert field.dimension
    shown = field.dimension.unit(name)
    if gas and field.dimension is FLOW:
        value = Amount(value, own or Measure.VOLUME).to(shown.measure, gas).value
    number = shown.express(value)
    if rounding and number:
        step = 10.0 ** (floor(log10(abs(number))) + 1 - digits)
        number = (ceil if rounding > 0 else floor)(round(number / step, 6)) * step
    text = f"{float(f'{number:.{digits}g}'):.15g}"
    return f"{element}:{field.name}={text} {name}".rstrip()


def field_for(record: object, key: str) -> Field:
    """Raises a KeyError."""
    kind = kinds.kind_of(record)
    fields = kind.fields + (
        kinds.DRIVE.fields if isinstance(record, Compressor) else kind.conditions
    )
    key = re.sub("^(mass_flow|heat_power)", "flow", key)
    by_key = {field.key: field for field in fields}
    if is_dataclass(loss := getattr(record, key, None)):
        key += f".{next(iter(vars(loss)))}"
    return by_key.get(key) or by_key[key.replace(".lower", "_min").replace(".upper", "_max")]
