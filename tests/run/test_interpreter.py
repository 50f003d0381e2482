import weakref

import pytest

from nights import STANDARDS, night, noise, score
from somnorule.ops.signals.baseline import Baseline
from somnorule.ops.signals.filters import Bandpass
from somnorule.readers.recording import from_arrays as arrays


@pytest.fixture
def quiet_night():
    return night([(0, 60, "N2")], {label: noise(60, seed=seed) for seed, label in enumerate(["LAT", "RAT", "Chin"])})


def spy(monkeypatch, owner, name, seen):
    original = getattr(owner, name)

    def watched(*arguments):
        result = original(*arguments)
        seen(arguments, result)
        return result

    monkeypatch.setattr(owner, name, watched)


def test_only_the_leads_that_are_needed_are_read_and_each_once(monkeypatch, request):
    read = []
    spy(monkeypatch, arrays, "_scaled", lambda arguments, _: read.append(arguments[2]))
    score(STANDARDS, request.getfixturevalue("quiet_night"))
    assert sorted(read) == ["LAT", "RAT"]


def test_a_step_that_rulesets_share_runs_once(monkeypatch, quiet_night):
    runs = []
    spy(monkeypatch, Bandpass, "run", lambda *_: runs.append(1))
    score(STANDARDS, quiet_night)
    assert len(runs) == 1


def test_a_signal_is_freed_after_its_last_use(monkeypatch, quiet_night):
    filtered, alive = [], []
    spy(monkeypatch, Bandpass, "run", lambda _, signal: filtered.append(weakref.ref(signal)))
    spy(monkeypatch, Baseline, "run", lambda *_: alive.append(filtered[0]() is not None))
    score("plm-aasm-2.4@1.0.0", quiet_night)
    assert alive == [False]
