"""How the sensor was worn, block by block: up from gravity, and heading from how sure the detector is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gaitbench.axes import LARGEST_TILT_DEG, shortest_turn, turned
from gaitbench.detector.movement import Block, Span, may_be_steps
from gaitbench.recording import AXES, FloatArray, Recording

# Given a probe in body axes, about how many events the detector is sure of in it.
Judge = Callable[[Recording], tuple[float, float]]  # that number, and the share of its events that it is
Verdict = Literal["stated", "found", "corrected", "close", "tilted", "none"]

TRACE, LEAST_EVIDENCE = 0.02, 2.0
# Overruling the user takes a clear walk, since turning over in bed can look like a step or two.
CORRECTING_EVIDENCE = 4.0
CLOSE = 0.75  # a rival with this share of the winner's evidence is as good an answer
CLEAR = 0.5  # of the events, that the detector must be sure of
SURE = 0.8  # stated axes that fit this well need no rival
LEVEL_DEG = 30  # a smaller tilt is one that detectors train for
BORROW_S = 30
AS_STATED = np.eye(3)


@dataclass(frozen=True, eq=False)
class Placement:
    """`matrix` takes the recording's axes to the body's. Events in a `close` or `tilted` block are left out."""

    block: Block
    verdict: Verdict
    matrix: FloatArray | None = None
    rival: FloatArray | None = None
    weak: bool = False
    lying: bool = False  # far from the stated upright, with no trace of walking


def angle_deg(a: FloatArray, b: FloatArray) -> float:
    return float(np.degrees(np.arccos(np.clip(a @ b / (np.linalg.norm(a) * np.linalg.norm(b) or 1), -1, 1))))


def nearest(directions: FloatArray, vector: FloatArray) -> FloatArray:
    return directions[(directions @ vector).argmax()]


def axes_text(matrix: FloatArray) -> str:
    """The nearest `--axes`, and how far from it the sensor was turned if that is much."""
    square = max((m for up in (*np.eye(3), *-np.eye(3)) for m in _headings(up)), key=lambda m: (m * matrix).sum())
    text = ",".join(
        f"{axis}={'-' * bool(row.sum() < 0)}{'xyz'[np.abs(row).argmax()]}"
        for axis, row in zip(AXES, square, strict=True)
    )
    return text + " (worn askew)" * (_apart_deg(square, matrix) > LEVEL_DEG)


def place(
    recording: Recording, block: Block, upright: FloatArray, judge: Judge, *, stated: bool, limb: bool
) -> Placement:
    """`upright` holds the directions in which the detector has met gravity, as rows."""
    if not block.lasts:
        return Placement(block, "none")
    probe = recording.cut(*block.probe)

    def tried(matrix: FloatArray) -> tuple[float, float]:
        return judge(replace(probe, signals=turned(probe.signals, probe.channels, matrix)))

    plausible = stated and angle_deg(block.gravity, nearest(upright, block.gravity)) <= LARGEST_TILT_DEG
    own, share = tried(AS_STATED) if plausible else (0.0, 0.0)
    if own >= LEAST_EVIDENCE and share >= SURE:
        return Placement(block, "stated", AS_STATED)
    if stated and own < LEAST_EVIDENCE and not may_be_steps(recording, block):
        return Placement(block, "none", lying=not plausible)
    quarters = _headings(block.gravity)
    matrices = {2 * turn: _levelled(matrix, block.gravity, upright) for turn, matrix in enumerate(quarters)}
    # Of two opposite headings, one is within a quarter turn of the truth, and would show something of a walk.
    trials = {eighth: tried(matrices[eighth]) for eighth in (0, 4)}
    if not own and max(count for count, _ in trials.values()) < TRACE:
        return Placement(block, "none", lying=stated and not plausible)
    trials |= {eighth: tried(matrices[eighth]) for eighth in (2, 6)}
    evidence = {eighth: count for eighth, (count, _) in trials.items()}

    def merit(eighth: int) -> float:
        # A foot's steps show from the side too, so the detector alone cannot tell. But a leg swings in one plane.
        return evidence[eighth] * (_sagittal(probe, matrices[eighth]) ** 0.25 if limb else 1)

    best = max(evidence, key=merit)
    beside = max((best + 2) % 8, (best - 2) % 8, key=merit)
    if merit(beside) > 0.5 * merit(best) > 0:
        # The sensor may sit between the two, as a phone on a hip does.
        way = 1 if beside == (best + 2) % 8 else -1
        between = (best + way) % 8
        upright_quarter = _levelled(quarters[best // 2], block.gravity, np.array([[0.0, 0, 1]]), over_deg=0)
        matrices[between] = _levelled(_about_vertical(45 * way) @ upright_quarter, block.gravity, upright)
        trials[between] = tried(matrices[between])
        evidence[between] = trials[between][0]
        best = between if merit(between) > 1.05 * merit(best) else best
    rival = max((e for e in evidence if 3 <= (e - best) % 8 <= 5), key=evidence.__getitem__)
    clear = evidence[best] >= CORRECTING_EVIDENCE and trials[best][1] >= CLEAR
    if stated and (own >= CLOSE * evidence[best] or not clear):
        return (
            Placement(block, "stated", AS_STATED, weak=share < CLEAR)
            if own >= LEAST_EVIDENCE
            else Placement(block, "none")
        )
    if evidence[best] < LEAST_EVIDENCE:
        return Placement(block, "none")
    if evidence[rival] > CLOSE * evidence[best]:
        return Placement(block, "close", matrices[best], matrices[rival])
    # Stated axes that only needed levelling were right.
    moved = angle_deg(matrices[best][0], AS_STATED[0]) > LARGEST_TILT_DEG or not plausible
    return Placement(block, ("corrected" if moved else "stated") if stated else "found", matrices[best], weak=not clear)


def settled(placements: Sequence[Placement], rate_hz: float) -> list[Placement]:
    """A block that cannot tell takes the mounting of a walk just before or after it, if gravity is the same."""
    placements = _without_strays(placements)
    sure = [p for p in placements if p.verdict in ("stated", "found", "corrected") and not p.weak]
    starts, done = [p.block.span[0] for p in sure], []
    for own in placements:
        if own.weak or own.verdict in ("close", "none"):
            at, (start, stop) = int(np.searchsorted(starts, own.block.span[0])), own.block.span
            apart = {max(p.block.span[0] - stop, start - p.block.span[1]): p for p in sure[max(at - 1, 0) : at + 1]}
            for samples, other in sorted(apart.items()):
                if samples < BORROW_S * rate_hz and angle_deg(own.block.gravity, other.block.gravity) < LEVEL_DEG:
                    own = Placement(own.block, other.verdict, other.matrix)
                    break
        done.append(own)
    return done


def _without_strays(placements: Sequence[Placement]) -> list[Placement]:
    """Nobody turns a sensor for half a minute in mid-walk, and then back: such a block follows its neighbours."""
    done = list(placements)
    for at in range(1, len(done) - 1):
        before, own, after = done[at - 1 : at + 2]
        unbroken = before.block.span[1] == own.block.span[0] and own.block.span[1] == after.block.span[0]
        if unbroken and before.verdict == own.verdict == after.verdict == "found":
            level = all(angle_deg(own.block.gravity, p.block.gravity) < LEVEL_DEG for p in (before, after))
            agree = _alike(before.matrix, after.matrix) and not _alike(before.matrix, own.matrix)
            if level and agree:
                done[at] = replace(own, matrix=before.matrix)
    return done


def _alike(a: FloatArray | None, b: FloatArray | None) -> bool:
    return a is not None and b is not None and _apart_deg(a, b) < LEVEL_DEG


def _apart_deg(a: FloatArray, b: FloatArray) -> float:
    """The turn between two mountings."""
    return float(np.degrees(np.arccos(np.clip(((a * b).sum() - 1) / 2, -1, 1))))


def in_body_axes(recording: Recording, span: Span, placements: Sequence[Placement]) -> Recording:
    """That span of the recording, with each sample turned as the nearest of these placements says."""
    piece, known = recording.cut(*span), [p for p in placements if p.matrix is not None]
    if all(p.matrix is AS_STATED for p in known):
        return piece
    middles = [(a.block.span[1] + b.block.span[0]) // 2 - span[0] for a, b in zip(known, known[1:], strict=False)]  # noqa: RUF007
    rows = np.split(piece.signals, np.clip(middles, 0, piece.n_samples).astype(int))
    signals = np.concatenate([turned(own, piece.channels, p.matrix) for own, p in zip(rows, known, strict=True)])  # type: ignore[arg-type]
    signals.flags.writeable = False
    return replace(piece, signals=signals)


def _sagittal(probe: Recording, matrix: FloatArray) -> float:
    """How much of the movement lies in the plane of walking, under this mounting."""
    channel = probe.channels.index("gyr_ml" if "gyr_ml" in probe.channels else "acc_ap")
    return float(turned(probe.signals, probe.channels, matrix)[:, channel].var(dtype=float))


def _about_vertical(degrees: float) -> FloatArray:
    cos, sin = np.cos(np.radians(degrees)).round(15), np.sin(np.radians(degrees)).round(15)
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def _headings(gravity: FloatArray) -> list[FloatArray]:
    """The four quarter turns that have the axis nearest to gravity pointing up."""
    axis = int(np.abs(gravity).argmax())
    up, forward = np.eye(3)[axis] * np.sign(gravity[axis]), np.eye(3)[(axis + 1) % 3]
    return [_about_vertical(90 * turn) @ np.array([forward, np.cross(up, forward), up]) for turn in range(4)]


def _levelled(matrix: FloatArray, gravity: FloatArray, upright: FloatArray, over_deg: float = LEVEL_DEG) -> FloatArray:
    """`matrix`, followed by the shortest turn that brings gravity to the nearest of `upright` if it is far off."""
    have = matrix @ gravity
    want = nearest(upright, have)
    return matrix if angle_deg(have, want) <= over_deg else shortest_turn(have, want) @ matrix
