"""Write a detector as C (live reservoirs, causal TCNs and ed_fnn) or ONNX (networks).

gaitbench export waist-live --to c -o firmware/gait
gaitbench export run/detector.safetensors --to onnx -o gait.onnx
"""

import argparse
from pathlib import Path

PAPER_OPERATIONS = 11_400


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("detector", help="a detector file, or a ready-trained one such as waist-live")
    parser.add_argument("--to", choices=["c", "onnx"], required=True)
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder for C, a file for ONNX")
    parser.add_argument("--trust", action="store_true", help="allow a detector whose model class is not gaitbench's")
    parser.add_argument("--overwrite", action="store_true", help="replace existing files")


def run(options: argparse.Namespace) -> None:
    from gaitbench.deploy.c_export import FILES, to_c
    from gaitbench.detector import Detector
    from gaitbench.detector.ready import path_of
    from gaitbench.errors import InputError, about
    from gaitbench.files import atomic, refuse_overwrite, write_text

    detector, output = Detector.load(options.detector, trust=options.trust), options.output
    if output.resolve() == path_of(options.detector).resolve():
        raise InputError(f"{output}: is the detector itself. Choose another name.")
    for path in [output / name for name in FILES] if options.to == "c" else [output]:
        refuse_overwrite(path, overwrite=options.overwrite)
    simulated = " It was trained on SIMULATED gait only." * detector.expects.simulated
    if options.to == "onnx":
        from gaitbench.deploy.onnx_export import to_onnx

        with about(options.detector):
            content = to_onnx(detector)
        with atomic(output) as temporary:
            temporary.write_bytes(content)
        print(f"Wrote {output} and checked it. Its metadata gives the rate, channels and decoder.{simulated}")
        return
    with about(options.detector):
        export = to_c(detector)
    for name, text in export.files.items():
        write_text(output / name, text)
    per_step = export.macs_per_sample * detector.rate_hz / detector.features.rate_hz
    print(
        f"Wrote {', '.join(FILES)} in {output}, for samples at {detector.rate_hz:g} Hz.{simulated}\n"
        f"rounding: within {100 * export.rounding:.2g} % of an event's least height, on a simulated walk\n"
        f"flash: about {export.flash_bytes:,} bytes\n"
        f"RAM: about {export.ram_bytes:,} bytes\n"
        f"multiply-adds per sample: {export.macs_per_sample:,}, or {per_step:,.0f} per model step at "
        f"{detector.features.rate_hz:g} Hz (Chiasson-Poirier count {PAPER_OPERATIONS:,} a step for 100 units)"
    )
