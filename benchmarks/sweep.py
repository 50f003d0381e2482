"""Time a sweep of 20 values of a series rule against one scoring of the same simulated night, as whole processes."""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

from speed import measure, write_night

RULESET = "plm-wasm-2016"
TWENTY_VALUES = "max_interval=25 s to 120 s by 5 s"
MOST_SCORINGS = 3


def commands(folder, hours):
    recording, scoring = write_night(folder, hours, ("LAT", "RAT", "ECG"))
    cohort = folder / "cohort.csv"
    cohort.write_text(f"id,recording,scoring\nnight,{Path(recording).name},{Path(scoring).name}\n")
    program = [sys.executable, "-m", "somnorule"]
    return {
        "score": [*program, "score", recording, "-s", scoring, "-r", RULESET, "--json"],
        "sweep": [*program, "sweep", RULESET, "--cohort", str(cohort), "--vary", TWENTY_VALUES, "--json"],
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=8)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        jobs = commands(Path(scratch), arguments.hours)
        rounds = [{name: measure(words) for name, words in jobs.items()} for _ in range(arguments.rounds)]
    seconds = {name: statistics.median(each[name][0] for each in rounds) for name in jobs}
    for name in jobs:
        print(f"{name:6} {seconds[name]:6.2f} s {max(each[name][1] for each in rounds):6.0f} MiB")
    ratio = seconds["sweep"] / seconds["score"]
    print(f"{'met' if ratio < MOST_SCORINGS else 'MISSED':6} sweep / score = {ratio:.2f} (under {MOST_SCORINGS})")
    return 0 if ratio < MOST_SCORINGS else 1


if __name__ == "__main__":
    sys.exit(main())
