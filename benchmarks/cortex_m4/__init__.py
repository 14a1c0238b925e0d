"""Building exported C for a Cortex-M4F, and running a walk through it in QEMU."""

import shutil
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from gaitbench.recording import EVENTS, SIDES, FloatArray

COMPILER = "arm-none-eabi-gcc"
SIZE_TOOL = "arm-none-eabi-size"
EMULATOR = "qemu-system-arm"
TOOLS = (COMPILER, SIZE_TOOL, EMULATOR)
FLAGS = "-std=c99 -O2 -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16"
BOARD = "mps2-an386"
# Far longer than any run should take. It only keeps a program that hangs from stopping the benchmark for good.
TIMEOUT_S = 1800
_BUILD = f"{COMPILER} {FLAGS} -nostartfiles --specs=nano.specs -I. detector.c"
# Each instruction takes 2^7 ns, which is 3.2 ticks of the 25 MHz timer.
_QEMU = f"{EMULATOR} -M {BOARD} -nic none -display none -monitor none -serial none -semihosting -icount shift=7"
# Each line that harness.c prints starts with one of these, and goes on with integers.
_HARNESS_WORDS = ("calibration", "step", "event", "ram")


@dataclass(frozen=True)
class Emulation:
    """What a detector did on the emulated board.

    Attributes:
        events: The events that it found, with the columns `time_s`, `event` and `side`.
        instructions: (samples,), the instructions that each call of `gait_step` took.
        flash_bytes: Its code and constants, with what it takes from libm and libc.
        ram_bytes: Its state, the buffer of events, its variables and the deepest stack that the walk reached.
    """

    events: pd.DataFrame
    instructions: FloatArray
    flash_bytes: int
    ram_bytes: int


def emulate(files: dict[str, str], samples: FloatArray, *, rate_hz: float, side: str) -> Emulation:
    """Build an exported detector, and feed it a walk one sample at a time.

    Args:
        files: The text of the export's C files, by name.
        samples: (samples, channels), in the detector's order of channels, in m/s² and rad/s.
        rate_hz: The rate of the samples, which must be the detector's.
        side: The side that the sensor is on: "left", "right" or "unknown".
    """
    with TemporaryDirectory() as folder_name:
        folder = Path(folder_name)
        for name, text in files.items():
            (folder / name).write_text(text)
        code_bytes, data_bytes, zeroed_bytes = _section_sizes(folder)
        printed = _run_harness(folder, samples, side)

    ((calibration_ticks, calibration_instructions),) = printed["calibration"]
    events = []
    for sample, millionths, event_code, side_code in printed["event"]:
        time_s = (sample + millionths / 1e6) / rate_hz
        events.append((time_s, EVENTS[event_code], SIDES[side_code]))
    return Emulation(
        events=pd.DataFrame(events, columns=["time_s", "event", "side"]),
        instructions=np.ravel(printed["step"]) * calibration_instructions / calibration_ticks,
        # A variable with a starting value takes room in both.
        flash_bytes=code_bytes + data_bytes,
        ram_bytes=sum(printed["ram"][0]) + data_bytes + zeroed_bytes,
    )


def refuse_missing_tools() -> None:
    """End the program, with the names of the packages to install, if the compiler or the emulator is missing."""
    if absent := [tool for tool in TOOLS if not shutil.which(tool)]:
        sys.exit(f"{absent[0]} is not installed. On Debian: qemu-system-arm gcc-arm-none-eabi libnewlib-arm-none-eabi")


def tool_versions() -> dict[str, str]:
    """Return the first line that the compiler and the emulator each print about their version."""
    return {tool: _run(f"{tool} --version", Path()).splitlines()[0] for tool in (COMPILER, EMULATOR)}


def _section_sizes(folder: Path) -> list[int]:
    """Return the bytes of the detector's code, of its variables with starting values, and of its zeroed ones."""
    # It is linked alone, so that the sizes count what it takes from libm and libc, and nothing of the harness.
    _run(f"{_BUILD} -lm -Wl,--gc-sections,-e,gait_step,-u,gait_init,-u,gait_flush -o alone.elf", folder)
    sizes_line = _run(f"{SIZE_TOOL} alone.elf", folder).splitlines()[1]  # the first line has the titles
    return [int(size) for size in sizes_line.split()[:3]]


def _run_harness(folder: Path, samples: FloatArray, side: str) -> dict[str, list[list[int]]]:
    """Return the integers of each line that the harness prints, by the line's first word."""
    (folder / "harness.c").write_text(Path(__file__).with_name("harness.c").read_text())
    samples.astype("<f4").tofile(folder / "walk.bin")
    link_flags = "-lm -Wl,--section-start=.vectors=0,-e,reset"
    _run(f"{_BUILD} harness.c -DSIDE=GAIT_{side.upper()} {link_flags} -o run.elf", folder)
    printed = defaultdict(list)
    for line in _run(f"{_QEMU} -kernel run.elf", folder).splitlines():
        word, *values = line.split()
        if word in _HARNESS_WORDS:
            printed[word].append([int(value) for value in values])
    return printed


def _run(command: str, folder: Path) -> str:
    done = subprocess.run(command.split(), cwd=folder, capture_output=True, text=True, timeout=TIMEOUT_S)
    if done.returncode != 0:
        raise RuntimeError(f"{command} failed:\n{done.stderr[-2000:]}")
    return done.stdout + done.stderr
