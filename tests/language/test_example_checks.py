"""A ruleset's examples are checked when it is loaded. Only those of a shipped id wait until they are run."""

import pytest

from somnorule.errors import InputError
from somnorule.language.load import load_plan
from somnorule.language.sources import find_source

CHILD = "format: 1\nid: ours\nversion: 1.0.0\nextends: plm-aasm-2.4@2.0.0\nexamples:\n  - name: odd\n"


@pytest.mark.parametrize(
    ("rest", "line", "cause"),
    [("    expekt: {plms_count: 1}\n", 7, "unknown key 'expekt'"), ("    params: {}\n", 6, "expects nothing")],
)
def test_a_faulty_example_is_refused_with_its_line(tmp_path, rest, line, cause):
    (tmp_path / "ours.yaml").write_text(CHILD + rest)
    with pytest.raises(InputError, match=cause) as refusal:
        load_plan(tmp_path / "ours.yaml")
    assert [problem.place for problem in refusal.value.problems] == [line]


def test_a_shipped_file_that_is_named_by_its_path_counts_as_the_users():
    shipped = find_source("plm-aasm-2.4")
    assert (shipped.is_shipped, find_source(str(shipped.path)).is_shipped) == (True, False)
