"""The constant tables and the state of exported C, written as declarations, and the memory that they take."""

import numpy as np
from numpy.typing import ArrayLike

from gaitbench.errors import InputError
from gaitbench.models.export import CCode, StateField
from gaitbench.recording import IntArray

TYPE_BYTES = {"float": 4, "uint8_t": 1, "uint16_t": 2, "uint32_t": 4, "int32_t": 4}
VALUES_PER_LINE = 6


class Declarations:
    """Gathers what the stages of a detector declare, in order.

    Attributes:
        tables: The C text of each constant table.
        fields: The C text of each member of the `gait_detector` struct.
        flash_bytes: The flash taken by the tables and the library functions.
        ram_bytes: The RAM taken by the struct and the local arrays.

    >>> declarations = Declarations()
    >>> declarations.add(CCode(template="dense.c", tables={"DELAYS": [0, 1, 300]}, state=[StateField("history", 8)]))
    >>> print(declarations.tables[0])
    static const uint16_t DELAYS[3] = {
        0, 1, 300
    };
    >>> declarations.fields, declarations.flash_bytes, declarations.ram_bytes
    (['float history[8];'], 6, 32)
    """

    def __init__(self) -> None:
        self.tables: list[str] = []
        self.fields: list[str] = []
        self.flash_bytes = 0
        self.ram_bytes = 0

    def add(self, code: CCode) -> None:
        """Declare one stage's tables and state. Raise InputError if a table does not fit 32-bit floats."""
        for name, values in code.tables.items():
            self._add_table(name, values)
        for field in code.state:
            self._add_field(field)
        self.flash_bytes += code.library_bytes
        self.ram_bytes += TYPE_BYTES["float"] * code.stack_floats

    def _add_table(self, name: str, values: ArrayLike) -> None:
        flat = np.asarray(values).ravel()
        if np.issubdtype(flat.dtype, np.floating):
            if not (np.abs(flat) <= np.finfo(np.float32).max).all():
                raise InputError(f"its {name} values do not fit a 32-bit float. Refit it with a larger model.ridge.")
            c_type = "float"
            literals = [c_float(value) for value in flat]
        else:
            # A table that is given in 32 bits is read as such. Any other takes the smallest type that holds it.
            c_type = "uint32_t" if flat.dtype == np.uint32 else _smallest_unsigned_type(flat)
            literals = [str(value) for value in flat]
        lines = [", ".join(literals[first : first + VALUES_PER_LINE]) for first in range(0, len(flat), VALUES_PER_LINE)]
        body = ",\n    ".join(lines)
        self.tables.append(f"static const {c_type} {name}[{len(flat)}] = {{\n    {body}\n}};")
        self.flash_bytes += TYPE_BYTES[c_type] * len(flat)

    def _add_field(self, field: StateField) -> None:
        brackets = "" if field.length is None else f"[{field.length}]"
        self.fields.append(f"{field.c_type} {field.name}{brackets};")
        self.ram_bytes += TYPE_BYTES[field.c_type] * (field.length or 1)


def c_float(value: float) -> str:
    """Write `value` as a C literal, with the nine digits that give a 32-bit float back exactly.

    >>> c_float(0.1)
    '1.00000001e-01f'
    """
    return f"{np.float32(value):.8e}f"


def _smallest_unsigned_type(values: IntArray) -> str:
    if values.max() <= np.iinfo(np.uint8).max:
        return "uint8_t"
    if values.max() <= np.iinfo(np.uint16).max:
        return "uint16_t"
    return "uint32_t"
