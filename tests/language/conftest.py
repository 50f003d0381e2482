import textwrap

import pytest

from somnorule.errors import InputError
from somnorule.language.load import load_plan


@pytest.fixture
def written(tmp_path):
    """Writes a ruleset whose own text starts on line 5."""

    def write(body="", extends="plm-wasm-2016@1.0.0", name="our-lab", version="1.0.0"):
        path = tmp_path / f"{name}.yaml"
        link = f"extends: {extends}" if extends else "title: On its own"
        path.write_text(f"format: 1\nid: {name}\nversion: {version}\n{link}\n{textwrap.dedent(body).lstrip()}", "utf-8")
        return path

    return write


@pytest.fixture
def problems():
    def of(ruleset, **settings):
        with pytest.raises(InputError) as refusal:
            load_plan(ruleset, settings)
        return refusal.value.problems

    return of
