"""Reading an offline W&B run back from its log file."""

import json
import struct
import time
from contextlib import suppress

from google.protobuf.message import DecodeError
from wandb.proto.wandb_internal_pb2 import Record

# The log is in LevelDB's format. After the file's header come blocks, which hold fragments of records.
FILE_HEADER_BYTES = 7
BLOCK_BYTES = 32_768
FRAGMENT_HEADER = struct.Struct("<IHB")  # checksum, length and type
WHOLE_RECORD = 1
LAST_FRAGMENT = 4


class RunInMemory:
    """Stands in for a W&B run, and keeps what is logged."""

    def __init__(self):
        self.rows = []

    def log(self, values):
        self.rows.append(values)

    def define_metric(self, name, step_metric):
        pass

    def values(self, name):
        return [row[name] for row in self.rows if name in row]


def records(folder, kind):
    """Return the records of one kind, such as `history` or `exit`, from the one log under `folder`."""
    (path,) = folder.glob("**/offline-run-*/*.wandb")
    return [getattr(record, kind) for record in _parse(path.read_bytes()) if record.HasField(kind)]


def exit_code(folder):
    """Return the run's exit code. W&B writes it a moment after the run has finished, so this waits up to 30 s."""
    for _ in range(600):
        if ends := records(folder, "exit"):
            return ends[0].exit_code
        time.sleep(0.05)
    raise AssertionError("the run never ended")


def history(folder):
    """Return one dict for each time that the run logged values."""
    rows = []
    for record in records(folder, "history"):
        rows.append({item.key or "/".join(item.nested_key): json.loads(item.value_json) for item in record.item})
    return rows


def curve(folder, name):
    """Return a logged curve, as a dict from training step to value."""
    return {row["trainer/global_step"]: row[name] for row in history(folder) if name in row}


def _parse(content):
    position = FILE_HEADER_BYTES
    record_bytes = b""
    parsed = []
    while position + FRAGMENT_HEADER.size <= len(content):
        left_in_block = BLOCK_BYTES - position % BLOCK_BYTES
        if left_in_block < FRAGMENT_HEADER.size:  # padding
            position += left_in_block
            continue
        _, length, fragment_type = FRAGMENT_HEADER.unpack_from(content, position)
        position += FRAGMENT_HEADER.size
        record_bytes += content[position : position + length]
        position += length
        if fragment_type in (WHOLE_RECORD, LAST_FRAGMENT):
            with suppress(DecodeError):  # the last record may be half written
                parsed.append(Record.FromString(record_bytes))
            record_bytes = b""
    return parsed
