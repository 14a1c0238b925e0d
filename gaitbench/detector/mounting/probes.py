"""Probes: a few seconds of movement, stood upright and shown to the detector facing each of four ways."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from gaitbench.axes import turned
from gaitbench.detector.mounting.evidence import NO_EVIDENCE, Evidence, evidence_of
from gaitbench.detector.mounting.rotations import SAME_POSTURE_DEG, angle_deg, levelled, quarter_turns
from gaitbench.detector.movement import Block, is_rhythmic, may_be_steps
from gaitbench.detector.pipeline import Pipeline
from gaitbench.models.threads import in_threads
from gaitbench.progress import Progress
from gaitbench.recording import FloatArray, Recording, sees_both_legs

# These two count the events that the detector is sure of in a probe.
LEAST_EVENTS = 2.0  # one heel strike and one toe-off
CLEAR_EVENTS = 4.0  # turning over in bed can look like a step or two
CLEAR_SHARE = 0.5  # a clear walk has more sure events than unsure ones
# The plane of a leg's swing is a weak hint beside the detector's evidence, so only this root of its variance counts.
SWING_POWER = 0.25
# A short recording is probed everywhere. A long one is sampled a few times in each period and posture.
MOST_BLOCKS_ALL_PROBED = 24
PERIOD_S = 1200
PLACES_IN_PERIOD = (0.25, 0.75)  # among its blocks that have a rhythm
# Only some of a large sample are probed in full. The others are first tried as their neighbour faces, and are passed
# over if the detector is as sure as this of them.
FULL_PROBES_AT_LEAST = 12
FULL_PROBE_EVERY = 6
CONVINCING_SHARE = 0.8


@dataclass(frozen=True, eq=False)
class Probe:
    """What the detector made of one block.

    Attributes:
        block: The movement.
        best: The evidence under the heading that fits best.
        rotation: That heading's rotation.
        forward: A (3,) vector in the sensor's axes. Its part along a direction is how many more sure events there are
            with that direction as forward than as backward. Steps show well from either side, and that cancels in it.
        rhythmic: Whether the movement repeats itself.
    """

    block: Block
    best: Evidence
    rotation: FloatArray
    forward: FloatArray
    rhythmic: bool

    @property
    def has_steps(self) -> bool:
        """Whether the detector found anything to speak of, or anything at all in a rhythm."""
        return self.best.sure_events >= LEAST_EVENTS or (self.rhythmic and self.best.sure_events > 0)

    @property
    def is_clear(self) -> bool:
        """Whether it is walking beyond doubt."""
        return self.best.sure_events >= CLEAR_EVENTS and self.best.sure_share >= CLEAR_SHARE

    @property
    def is_walking(self) -> bool:
        """Whether it is clear walking, or faint steps with a rhythm, as a very slow walker's are."""
        return self.is_clear or (self.rhythmic and self.best.sure_events >= LEAST_EVENTS)


@dataclass(frozen=True, eq=False)
class Prober:
    """Probes the blocks of one recording.

    Attributes:
        pipeline: The detector that judges each mounting.
        recording: The whole recording, with its axes as the file has them.
        uprights: The (n, 3) directions in which the detector has met gravity.
    """

    pipeline: Pipeline
    recording: Recording
    uprights: FloatArray

    def survey(self, blocks: Sequence[Block], progress: Progress) -> list[Probe]:
        """Probe a sample of the blocks, and then narrow down where two walks disagree. They come in time order."""
        lasting = [block for block in blocks if block.lasts]
        sample = self._sample(lasting)
        probes: dict[int, Probe] = {}

        def probe_all(numbers: Iterable[int]) -> None:
            new = sorted(set(numbers) - set(probes))
            probes.update(zip(new, in_threads(self.probe, [lasting[number] for number in new]), strict=True))

        every = 1 if len(lasting) <= MOST_BLOCKS_ALL_PROBED else len(sample) // FULL_PROBES_AT_LEAST
        probe_all([*sample[:: np.clip(every, 1, FULL_PROBE_EVERY)], *sample[-1:]])
        progress("finding the axes", 1, 2)
        known = _walks(probes)

        def is_explained(number: int) -> bool:
            nearest = min(known, key=lambda other: abs(other - number), default=None)
            return nearest is not None and self._fits(lasting[number], probes[nearest])

        others = [number for number in sample if number not in probes]
        explained = in_threads(is_explained, others)
        probe_all([number for number, fits in zip(others, explained, strict=True) if not fits])
        while middles := _middles_of_disagreements(probes):
            probe_all(middles)
        progress("finding the axes", 2, 2)
        return [probes[number] for number in sorted(probes)]

    def probe(self, block: Block) -> Probe:
        """Try one block under each quarter turn."""
        rotations = [levelled(turn, block.gravity, self.uprights) for turn in quarter_turns(block.gravity).values()]
        if not may_be_steps(self.recording, block):
            return Probe(block, NO_EVIDENCE, rotations[0], np.zeros(3), rhythmic=False)

        # None is skipped, since a slow walk shows nothing from the side, and may show nothing from behind.
        evidence = [self._evidence(block, rotation) for rotation in rotations]
        swings = np.array([self._swing(block, rotation) for rotation in rotations])
        weights = np.array([found.sure_events for found in evidence]) * swings / (swings.max() or 1)
        forward = weights @ np.array([rotation[0] for rotation in rotations])
        best = int(weights.argmax())
        return Probe(block, evidence[best], rotations[best], forward, is_rhythmic(self.recording, block))

    def _fits(self, block: Block, neighbour: Probe) -> bool:
        """Whether a block is convincing walking under a neighbour's mounting."""
        if angle_deg(block.gravity, neighbour.block.gravity) > SAME_POSTURE_DEG:
            return False
        evidence = self._evidence(block, neighbour.rotation)
        return evidence.sure_events >= CLEAR_EVENTS and evidence.sure_share >= CONVINCING_SHARE

    def _sample(self, blocks: Sequence[Block]) -> list[int]:
        """The numbers of the blocks to look at: a few with a rhythm, or in a period that has none, the liveliest."""
        if len(blocks) <= MOST_BLOCKS_ALL_PROBED:
            return list(range(len(blocks)))
        rhythmic = [number for number, block in enumerate(blocks) if is_rhythmic(self.recording, block)]
        chosen = {*rhythmic[:1], *rhythmic[-1:]}
        walks = self._by_period_and_posture(blocks, rhythmic)
        for numbers in walks.values():
            chosen |= {numbers[int(place * len(numbers))] for place in PLACES_IN_PERIOD}
        periods_with_walks = {period for period, _ in walks}
        for (period, _), numbers in self._by_period_and_posture(blocks, range(len(blocks))).items():
            if period not in periods_with_walks:
                chosen.add(max(numbers, key=lambda number: blocks[number].shake))
        return sorted(chosen)

    def _by_period_and_posture(
        self, blocks: Sequence[Block], numbers: Iterable[int]
    ) -> dict[tuple[int, int], list[int]]:
        groups = defaultdict(list)
        for number in numbers:
            block = blocks[number]
            period = int(block.span[0] / self.recording.rate_hz / PERIOD_S)
            up_axis = int(np.argmax([*block.gravity, *-block.gravity]))
            groups[period, up_axis].append(number)
        return groups

    def _turned(self, block: Block, rotation: FloatArray) -> Recording:
        part = self.recording.cut(*block.probe)
        return replace(part, signals=turned(part.signals, part.channels, rotation))

    def _evidence(self, block: Block, rotation: FloatArray) -> Evidence:
        return evidence_of(self.pipeline, self._turned(block, rotation))

    def _swing(self, block: Block, rotation: FloatArray) -> float:
        """A foot's steps show from the side too, so the detector alone cannot tell. But a leg swings in one plane."""
        if sees_both_legs(self.pipeline.site):
            return 1.0
        part = self._turned(block, rotation)
        sagittal = part.channels.index("gyr_ml" if "gyr_ml" in part.channels else "acc_ap")
        return float(part.signals[:, sagittal].var(dtype=float) ** SWING_POWER)


def _walks(probes: Mapping[int, Probe]) -> list[int]:
    return [number for number in sorted(probes) if probes[number].is_walking]


def _middles_of_disagreements(probes: Mapping[int, Probe]) -> list[int]:
    """Between each two successive walks that disagree, the middle one of the blocks that are not yet probed."""
    middles = []
    for earlier, later in pairwise(_walks(probes)):
        between = [number for number in range(earlier, later) if number not in probes]
        if between and _disagree(probes[earlier], probes[later]):
            middles.append(between[len(between) // 2])
    return middles


def _disagree(a: Probe, b: Probe) -> bool:
    """Whether two walks differ in posture, or face further apart than one mounting's probes do."""
    return max(angle_deg(a.block.gravity, b.block.gravity), angle_deg(a.forward, b.forward) / 2) > SAME_POSTURE_DEG
