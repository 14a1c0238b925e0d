"""Measure every detector of a frontier on the emulated Cortex-M4, and write device.json beside each result.

    python benchmarks/frontier.py runs/frontier

The first fold's detector stands for all, since the others differ from it only in their weights. It fails if a result
has lost its detector, or if the events of any differ from Python's. docs/devices.md has the method.
"""

import sys
from pathlib import Path

from cortex_m4 import refuse_missing_tools, tool_versions
from device import events_differ, measure

from gaitbench import Detector
from gaitbench.experiment.result_format import DEVICE_FILE, read_device_file
from gaitbench.files import write_json
from gaitbench.leaderboard.result_files import finished_results
from gaitbench.provenance import commit


def main(folder: Path) -> int:
    """Measure the results under `folder` that have no measurement yet. Return 1 if any cannot be given one."""
    refuse_missing_tools()
    status = 0
    for result_path in finished_results(folder):
        detector_paths = sorted(result_path.parent.glob("detector*.safetensors"))
        device_path = result_path.with_name(DEVICE_FILE)
        if device_path.exists():
            if not read_device_file(result_path.parent):
                print(f"{device_path}: is damaged, or no measurement. Move it away, and run again.", file=sys.stderr)
                status = 1
            continue
        if not detector_paths:
            print(
                f"{result_path.parent}: no detector to measure. Move this folder away, and fit again.", file=sys.stderr
            )
            status = 1
            continue
        row = measure(Detector.load(detector_paths[0]))
        if events_differ(row):
            print(f"{detector_paths[0]}: the events differ, {row['events']}", file=sys.stderr)
            status = 1
            continue
        write_json(device_path, {"format": 1, **row, "versions": tool_versions(), "commit": commit()})
        print(f"{result_path.parent.name}: {row['instructions_per_sample']:,} instructions a sample")
    return status


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
