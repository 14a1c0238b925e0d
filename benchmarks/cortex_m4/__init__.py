"""Building exported C for a Cortex-M4F, and running a walk through it in QEMU."""

import subprocess
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from gaitbench.recording import EVENTS, SIDES, FloatArray

TOOLS = ("arm-none-eabi-gcc", "arm-none-eabi-size", "qemu-system-arm")
FLAGS = "-O2 -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16"
BOARD = "mps2-an386"
_LINK = f"arm-none-eabi-gcc {FLAGS} -nostartfiles --specs=nano.specs -I. detector.c"
# Each instruction takes 2^7 ns, which is 3.2 ticks of the 25 MHz timer.
_QEMU = f"qemu-system-arm -M {BOARD} -nic none -display none -monitor none -serial none -semihosting -icount shift=7"


@dataclass(frozen=True)
class Run:
    events: pd.DataFrame
    instructions: FloatArray  # of each call of gait_step
    flash_bytes: int
    ram_bytes: int


def emulate(files: dict[str, str], samples: FloatArray, *, rate_hz: float, side: str) -> Run:
    with TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in files.items():
            (folder / file).write_text(text)
        (folder / "harness.c").write_text(Path(__file__).with_name("harness.c").read_text())
        samples.astype("<f4").tofile(folder / "walk.bin")
        # Linked alone, so that the sizes count what it takes from libm and libc, and nothing of the harness.
        _run(f"{_LINK} -lm -Wl,--gc-sections,-e,gait_step,-u,gait_init,-u,gait_flush -o alone.elf", folder)
        code, data, zeroed = map(int, _run("arm-none-eabi-size alone.elf", folder).splitlines()[1].split()[:3])
        _run(
            f"{_LINK} harness.c -DSIDE=GAIT_{side.upper()} -lm -Wl,--section-start=.vectors=0,-e,reset -o run.elf",
            folder,
        )
        printed = _run(f"{_QEMU} -kernel run.elf", folder)
    lines = defaultdict(list)
    for word, *values in map(str.split, printed.splitlines()):
        if word in ("calibration", "step", "event", "ram"):
            lines[word].append(list(map(int, values)))
    ((ticks, instructions),) = lines["calibration"]
    rows = [((at + part / 1e6) / rate_hz, EVENTS[kind], SIDES[leg]) for at, part, kind, leg in lines["event"]]
    return Run(
        events=pd.DataFrame(rows, columns=["time_s", "event", "side"]),
        instructions=np.ravel(lines["step"]) * instructions / ticks,
        flash_bytes=code + data,
        ram_bytes=sum(lines["ram"][0]) + data + zeroed,
    )


def tool_versions() -> dict[str, str]:
    return {tool: _run(f"{tool} --version", Path()).splitlines()[0] for tool in TOOLS[::2]}


def _run(command: str, folder: Path) -> str:
    done = subprocess.run(command.split(), cwd=folder, capture_output=True, text=True, timeout=1800)
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stderr[-2000:]}")
    return done.stdout + done.stderr
