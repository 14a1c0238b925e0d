"""The constant tables and the state fields of exported C, and their sizes."""

from typing import Any

import numpy as np

from gaitbench.errors import InputError

_BYTES = {"float": 4, "uint8_t": 1, "uint16_t": 2, "uint32_t": 4, "int32_t": 4}
# On a Cortex-M4F, rounded up from what benchmarks/device.py measures.
CODE_BYTES, STACK_BYTES = 2000, 400


class Parts:
    def __init__(self) -> None:
        self.tables: list[str] = []
        self.fields: list[str] = []
        self.flash, self.ram, self.macs = CODE_BYTES, STACK_BYTES, 0.0

    def table(self, name: str, values: Any) -> None:
        flat = np.asarray(values).ravel()
        if flat.dtype.kind == "f":
            if not (np.abs(flat) <= np.finfo(np.float32).max).all():
                raise InputError(f"its {name} values do not fit a 32-bit float. Refit it with a larger model.ridge.")
            kind, items = "float", [c_float(value) for value in flat]
        else:
            kind = next(k for k in ("uint8_t", "uint16_t", "uint32_t") if flat.max() < 256 ** _BYTES[k])
            items = list(map(str, flat))
        lines = (", ".join(items[i : i + 6]) for i in range(0, len(items), 6))
        self.tables.append(f"static const {kind} {name}[{len(flat)}] = {{\n    " + ",\n    ".join(lines) + "\n};")
        self.flash += _BYTES[kind] * len(flat)

    def field(self, kind: str, name: str, count: int | None = None) -> None:
        self.fields.append(f"{kind} {name}{'' if count is None else f'[{count}]'};")
        self.ram += _BYTES[kind] * (count or 1)


def c_float(value: float) -> str:
    return f"{np.float32(value):.8e}f"
