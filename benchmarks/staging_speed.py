"""Time whole processes that clean and stage 8 h of simulated EEG, in turns with ones that score 8 h of legs."""

import argparse
import resource
import statistics
import sys
import tempfile
from pathlib import Path

from speed import measure, write_night

MOST_TIME = 10


def commands(scratch):
    legs, scoring = write_night(scratch / "legs", 8, ("LAT", "RAT"))
    eeg, _ = write_night(scratch / "eeg", 8, ("C4-M1", "E1-M2", "Chin"))
    score = [sys.executable, "-m", "somnorule", "score", "--json"]
    return {
        "leg movements": [*score, legs, "-s", scoring, "-r", "plm-aasm-2.4"],
        "staging": [*score, eeg, "-r", "staging-wavelet"],
    }


def timed(words):
    """Seconds on the clock, seconds of CPU, and peak resident memory in MiB."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    clock, memory = measure(words)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return clock, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, memory


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    with tempfile.TemporaryDirectory() as scratch:
        jobs = commands(Path(scratch))
        runs = [{job: timed(words) for job, words in jobs.items()} for _ in range(rounds)]
    medians = {job: [statistics.median(run[job][index] for run in runs) for index in range(3)] for job in jobs}
    for job, (clock, cpu, memory) in medians.items():
        print(f"{job:14} {clock:6.2f} s on the clock {cpu:6.2f} s of CPU {memory:6.0f} MiB")
    clock, cpu, _ = (own / legs for own, legs in zip(medians["staging"], medians["leg movements"], strict=True))
    met = max(clock, cpu) <= MOST_TIME
    print(f"{'met' if met else 'MISSED'}: {clock:.1f} times on the clock, {cpu:.1f} in CPU (at most {MOST_TIME})")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
