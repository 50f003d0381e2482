"""Peak memory of a batch of scoring-only nights, as the cohort grows. It exits 1 if memory is not flat."""

import argparse
import random
import subprocess
import sys
import tempfile
from pathlib import Path

MOST_KIB_FOR_A_NIGHT = 40
"""About the size of one night's scoring file."""
# Each peak is taken inside the process: the batch's own, then the highest of its workers'.
BATCH = """
import resource, sys
from somnorule import batch

counts = batch(sys.argv[1], "plm-wasm-2016", sys.argv[2]).document()["counts"]
assert counts["scored"] == counts["nights"], counts
own, workers = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
print(own.ru_maxrss, workers.ru_maxrss, sum(each.ru_utime + each.ru_stime for each in (own, workers)))
"""


def write_scoring(path, seed):
    """Eight hours in epochs, with about 700 leg movements."""
    chance = random.Random(seed)
    stages = ("W", "N1", "N2", "N2", "N3", "R")
    rows = [f"{30 * epoch},30,{stages[epoch // 20 % len(stages)]}," for epoch in range(960)]
    onset = 0
    while (onset := onset + chance.choice([7, 22, 26, 30, 35, 120]) + chance.random()) < 28_700:
        rows.append(f"{onset:.2f},{chance.uniform(0.6, 4):.2f},Limb movement,{chance.choice(['LAT', 'RAT'])}")
    path.write_text("\n".join(["onset,duration,label,channel", *rows]))


def measure(folder, nights):
    """The two peaks in KiB, and CPU seconds."""
    cohort = folder / f"cohort-{nights}.csv"
    cohort.write_text("id,scoring\n" + "".join(f"n{number},{number}.csv\n" for number in range(nights)))
    words = [sys.executable, "-c", BATCH, cohort, folder / f"out-{nights}"]
    own, worker, seconds = map(float, subprocess.run(words, stdout=subprocess.PIPE, check=True).stdout.split())
    unit = 2**10 if sys.platform == "darwin" else 1
    return own / unit, worker / unit, seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nights", type=int, nargs="+", default=[20, 200], help="two sizes or more")
    sizes = sorted(set(parser.parse_args().nights))
    if len(sizes) < 2:
        parser.error("give two sizes or more")
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(sizes[-1]):
            write_scoring(Path(scratch) / f"{number}.csv", number)
        runs = [measure(Path(scratch), nights) for nights in sizes]
    for nights, (own, worker, seconds) in zip(sizes, runs, strict=True):
        print(
            f"{nights:6} nights: batch {own / 1024:4.0f} MiB, worker {worker / 1024:4.0f} MiB, {seconds:6.1f} s of CPU"
        )
    growth = (sum(runs[-1][:2]) - sum(runs[0][:2])) / (sizes[-1] - sizes[0])
    is_flat = growth <= MOST_KIB_FOR_A_NIGHT
    print(
        f"{'met' if is_flat else 'MISSED':6} {growth:.1f} KiB for each further night (at most {MOST_KIB_FOR_A_NIGHT})"
    )
    return 0 if is_flat else 1


if __name__ == "__main__":
    sys.exit(main())
