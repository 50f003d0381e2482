import contextlib
import random

import pytest

from mutations import MUTATIONS, mutated
from nights import night, noise, score
from somnorule.errors import InputError

BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{level}: &a{level} [{', '.join([f'*a{level - 1}'] * 10)}]\n" for level in range(1, 12)
)
PAST_A_LIMIT = {
    "size": ("#" * 1_000_001, "1,000,000 bytes"),
    "nesting": ("description: " + "[" * 100_000, "32 levels"),
    "aliases": (BOMB, "100,000 values"),
    "steps": ("steps:\n" + "".join(f"  s{n}: {{op: rectify, of: legs}}\n" for n in range(1001)), "1000 steps"),
}


@pytest.mark.parametrize(("body", "limit"), PAST_A_LIMIT.values(), ids=PAST_A_LIMIT)
def test_a_ruleset_past_a_limit_is_refused_with_the_limit(written, problems, body, limit):
    (problem,) = problems(written(body))
    assert limit in problem.cause


def test_a_long_chain_of_parents_is_refused(written, problems):
    for level in range(20):
        path = written(name=f"level{level}", extends=f"level{level - 1}.yaml" if level else "plm-wasm-2016")
    (problem,) = problems(path)
    assert "16 levels" in problem.cause


def test_uses_that_fan_out_are_refused(written, problems):
    for level in range(12):
        uses = f"uses: {{a: level{level - 1}.yaml, b: level{level - 1}.yaml}}\n" if level else ""
        path = written(f"{uses}steps:\n  all: {{op: recorded_time, emit: all}}", name=f"level{level}", extends=None)
    assert "64 files" in problems(path)[0].cause


SMALL = """
params:
  rise: {value: 8 uV, over: 0 uV, doc: Rise}
  fewest: {value: 2, whole: true, doc: Fewest}
inputs:
  legs: {channels: [leg_left], min_rate: 100 Hz}
  stages: {events: [stage]}
steps:
  band: {op: bandpass, of: legs, low: 10 Hz, high: 50 Hz, order: 4}
  level: {op: envelope, of: band, window: 0.1 s, step: 20 ms}
  rest: {op: baseline, of: level, window: 10 s, percentile: 25 %}
  onset: {op: scale, of: rest, times: 2, plus: $rise}
  bursts: {op: threshold, of: level, above: onset, quiet: 0.5 s, emit: burst, scored_as: leg_movement}
  runs: {op: series, of: bursts, min_interval: 1 s, max_interval: 9 s, too_soon: break}
  kept: {op: select, of: runs, where: {series_length: {at_least: $fewest}}}
  epochs: {op: windows, of: stages, length: 3 s, table: epochs}
metrics:
  index: {op: rate, of: kept, during: stages, cutoffs: [{over: 5 /h, meaning: high, source: none}]}
examples:
  - {name: none, given: {stage: [0+30 N2]}, expect: {index: 0}}
"""


def test_a_mutated_ruleset_gives_a_result_or_our_own_error(written):
    path, generator = written(SMALL, extends=None), random.Random(0)
    content, short_night, scored = path.read_bytes(), night([(0, 30, "N2")], {"LAT": noise(30)}), 0
    assert score(path, short_night).metrics["index"].value == 0
    for _ in range(5 * MUTATIONS):
        path.write_bytes(mutated(content, generator, keep_length=False))
        with contextlib.suppress(InputError):
            scored += len(score([path], short_night))
    assert scored
