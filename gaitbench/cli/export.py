"""Write a detector as C (live reservoirs, ridges and small networks) or ONNX (networks).

gaitbench export waist-live --to c -o firmware/gait
gaitbench export run/detector.safetensors --to onnx -o gait.onnx
"""

# The functions import what they need when they run, so that `--help` does not wait for torch.
import argparse
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gaitbench.detector import Detector


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("detector", help="a detector file, or a ready-trained one such as waist-live")
    parser.add_argument("--to", choices=["c", "onnx"], required=True)
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder for C, a file for ONNX")
    parser.add_argument("--trust", action="store_true", help="allow a detector whose model class is not gaitbench's")
    parser.add_argument("--overwrite", action="store_true", help="replace existing files")


def run(options: argparse.Namespace) -> None:
    from gaitbench.detector import Detector

    detector = Detector.load(options.detector, trust=options.trust)
    if options.to == "onnx":
        _write_onnx(detector, options)
    else:
        _write_c(detector, options)


def _write_onnx(detector: "Detector", options: argparse.Namespace) -> None:
    from gaitbench.deploy.onnx_export import to_onnx
    from gaitbench.detector.ready import path_of
    from gaitbench.errors import about
    from gaitbench.files import atomic, refuse_overwrite

    path = options.output
    refuse_overwrite(path, overwrite=options.overwrite, inputs=[path_of(options.detector)])
    with about(options.detector):
        content = to_onnx(detector)
    with atomic(path) as temporary:
        temporary.write_bytes(content)
    print(f"Wrote {path} and checked it. Its metadata gives the rate, channels and decoder.{_caveat(detector)}")


def _write_c(detector: "Detector", options: argparse.Namespace) -> None:
    from gaitbench.deploy.c_export import FILES, to_c
    from gaitbench.detector.ready import path_of
    from gaitbench.errors import about
    from gaitbench.files import refuse_overwrite, write_text

    folder = options.output
    paths = [folder / name for name in FILES]
    refuse_overwrite(*paths, overwrite=options.overwrite, inputs=[path_of(options.detector)])
    with about(options.detector):
        export = to_c(detector)
    for name, text in export.files.items():
        write_text(folder / name, text)
    print(
        f"Wrote {', '.join(FILES)} in {folder}, for samples at {detector.rate_hz:g} Hz.{_caveat(detector)}\n"
        f"rounding: within {100 * export.rounding:.2g} % of an event's least height, on a simulated walk\n"
        f"flash: about {export.flash_bytes:,} bytes\n"
        f"RAM: about {export.ram_bytes:,} bytes\n"
        f"multiply-adds per sample: {export.macs_per_sample:,}"
    )


def _caveat(detector: "Detector") -> str:
    return " It was trained on SIMULATED gait only." if detector.expects.simulated else ""
