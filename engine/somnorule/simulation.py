"""A simulated night, for the demo and the benchmarks. Nothing in it comes from a person."""

from dataclasses import dataclass
from pathlib import Path

import edfio
import numpy as np

from somnorule.outputs.files import csv_text, write_atomically
from somnorule.values.signal import Samples

_CYCLE = (("W", 3), ("N1", 3), ("N2", 24), ("N3", 10), ("N2", 5), ("R", 15))
"""Stages with their minutes: one hour, which repeats."""
_REST_MICROVOLTS = 1.5


@dataclass(frozen=True)
class _Mark:
    onset: float
    duration: float
    label: str
    channel: str = ""


def write_simulated_night(
    folder: Path,
    hours: float = 2,
    rate: int = 256,
    labels: tuple[str, ...] = ("LAT", "RAT", "Chin", "FDS L", "FDS R", "ECG"),
) -> tuple[Path, Path]:
    """Write a recording and its scoring: series of leg movements, apnoeas, REM bursts, mains and heartbeat."""
    random, seconds = np.random.default_rng(0), round(hours * 3600)
    stages = _stages(seconds)
    bursts, breathing = _bursts(stages, random), _breathing(stages)
    heart = _heartbeat(seconds, rate, random)
    signals = []
    for label in labels:
        own = [burst for burst in bursts if burst.channel == label]
        samples = 600 * heart if label == "ECG" else _emg(own, heart, rate, random)
        signals.append(
            edfio.EdfSignal(
                samples.astype(float), rate, label=label, physical_dimension="uV", physical_range=(-1000, 1000)
            )
        )
    folder.mkdir(parents=True, exist_ok=True)
    recording, scoring = folder / "simulated-night.edf", folder / "simulated-scoring.csv"
    edfio.Edf(signals).write(recording)
    marks = [*stages, *breathing, *(burst for burst in bursts if burst.label == "Limb movement")]
    write_atomically(scoring, csv_text(("onset", "duration", "label", "channel"), map(vars, marks)))
    return recording, scoring


def _stages(seconds: int) -> list[_Mark]:
    stages, onset = list[_Mark](), 0
    while onset < seconds:
        label, minutes = _CYCLE[len(stages) % len(_CYCLE)]
        stages.append(_Mark(onset, min(60 * minutes, seconds - onset), label))
        onset += 60 * minutes
    return stages


def _breathing(stages: list[_Mark]) -> list[_Mark]:
    onsets = [stage.onset + lag for stage in stages if stage.duration >= 900 for lag in (300, 360, 420)]
    return [
        mark for onset in onsets for mark in (_Mark(onset, 20, "Obstructive apnea"), _Mark(onset + 21, 5, "Arousal"))
    ]


def _bursts(stages: list[_Mark], random: np.random.Generator) -> list[_Mark]:
    bursts = []
    for stage in stages:
        in_rem, onset = stage.label == "R", stage.onset + 10
        while onset < stage.onset + stage.duration - 10 and stage.label != "N3":
            if in_rem:
                lead = str(random.choice(["Chin", "Chin", "FDS L", "FDS R"]))
                bursts.append(_Mark(round(onset, 2), round(random.uniform(0.2, 1.5), 2), "Phasic", lead))
            else:
                for lead in (["LAT"], ["RAT"], ["LAT", "RAT"])[random.integers(3)]:
                    start = round(onset + random.uniform(0, 0.4), 2)
                    bursts.append(_Mark(start, round(random.uniform(0.8, 3.5), 2), "Limb movement", lead))
            onset += random.uniform(4, 25) if in_rem else random.choice([7, 22, 26, 30, 35, 40, 150]) + random.random()
    return bursts


def _heartbeat(seconds: int, rate: int, random: np.random.Generator) -> Samples:
    beats = np.cumsum(random.normal(0.95, 0.03, round(seconds * 1.2)))
    beats = beats[beats < seconds - 1]
    indices = (beats * rate).astype(np.intp)[:, None] + np.arange(-rate // 10, rate // 10)
    lag = (indices / rate - beats[:, None]) / 0.012
    heart = np.zeros(seconds * rate, np.float32)
    heart[indices] = (1 - lag**2) * np.exp(-(lag**2) / 2)
    return heart


def _emg(bursts: list[_Mark], heart: Samples, rate: int, random: np.random.Generator) -> Samples:
    samples = random.standard_normal(len(heart), np.float32) * _REST_MICROVOLTS
    for burst in bursts:
        stretch = samples[round(burst.onset * rate) : round((burst.onset + burst.duration) * rate)]
        stretch *= random.uniform(20, 60) / _REST_MICROVOLTS
    hum = 4 * np.sin(2 * np.pi * 50 * np.arange(rate) / rate, dtype=np.float32)
    samples += 10 * heart + np.tile(hum, len(heart) // rate)
    return samples
