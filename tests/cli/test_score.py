import csv
import hashlib
import json
import os
import subprocess
import sys

import pytest

from somnorule.version import __version__


@pytest.fixture
def score(command_line, files):
    return lambda *arguments: command_line("score", files[0], "-s", files[1], *arguments)


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_json_has_one_result_for_each_ruleset_in_order_and_no_file_is_written(score, files, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, printed, _ = score("-r", "rwa-sinbar", "-r", "plm-aasm-2.4", "--json")
    first, second = json.loads(printed)["results"]
    assert (code, first["ruleset"]["id"], second["ruleset"]["id"]) == (0, "rwa-sinbar", "plm-aasm-2.4")
    assert second["metrics"]["plms_index"]["unit"] == "/h"
    assert (second["somnorule"], second["leads"]["leg_left"]) == (__version__, "LAT")
    assert [each["sha256"] for each in second["inputs"]] == [hashlib.sha256(f.read_bytes()).hexdigest() for f in files]
    assert not contents(tmp_path)


def test_the_same_input_gives_the_same_bytes_in_another_process(files, tmp_path):
    for seed in "12":
        words = ["score", files[0], "-s", files[1], "-r", "plm-wasm-2016", "-r", "rwa-sinbar", "-o", tmp_path / seed]
        environment = os.environ | {"PYTHONHASHSEED": seed}
        subprocess.run([sys.executable, "-m", "somnorule", *words], env=environment, check=True, capture_output=True)
    assert {"report.html", "rwa-sinbar/result.json", "plm-wasm-2016/events.csv"} <= contents(tmp_path / "1").keys()
    assert contents(tmp_path / "1") == contents(tmp_path / "2")


def test_scoring_imports_no_heavy_library(files):
    words = ["score", files[0], "-s", files[1], "-r", "plm-wasm-2016", "-r", "rwa-sinbar", "--json"]
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "somnorule", *words], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert (done.returncode, "numpy" in imported) == (0, True)
    assert not imported & {"scipy", "sklearn", "onnxruntime", "pandas", "dask", "pywt", "plotly", "jinja2"}
    assert not imported & {"somnorule.language.example_schema", "somnorule.outputs.methods"}


def test_a_dropped_event_names_the_step_that_dropped_it(command_line, tmp_path):
    rows = ["onset,duration,label,channel", "0,300,N2,", "10,0.3,Limb movement,LAT", "50,1,Limb movement,RAT"]
    (tmp_path / "scoring.csv").write_text("\n".join(rows))
    assert command_line("score", "-s", tmp_path / "scoring.csv", "-r", "plm-aasm-2.4", "-o", tmp_path)[0] == 0
    events = csv.DictReader((tmp_path / "plm-aasm-2.4" / "events.csv").read_text().splitlines())
    assert [(row["kind"], float(row["onset"]), row["stage"], row["dropped_by"]) for row in events] == [
        ("leg_movement", 10, "N2", "lasting"),
        ("leg_movement", 50, "N2", ""),
        ("plm", 50, "N2", "plm"),
    ]


def test_no_result_overwrites_another_of_the_same_run(score, tmp_path):
    (tmp_path / "ours.yaml").write_text("format: 1\nid: plm-aasm-2.4\nversion: 2.0.0\nextends: plm-aasm-2.4@1.0.0\n")
    shipped = ["-r", "plm-aasm-2.4@1.0.0"]
    score(*shipped, "-r", tmp_path / "ours.yaml", *shipped, "-o", tmp_path / "out", "--no-report")
    folders = sorted(path.parent.name for path in tmp_path.glob("out/*/result.json"))
    assert folders == ["plm-aasm-2.4@1.0.0", "plm-aasm-2.4@1.0.0~2", "plm-aasm-2.4@2.0.0"]


def test_a_second_run_leaves_no_file_of_the_first(score, tmp_path):
    score("-r", "plm-aasm-2.4", "-o", tmp_path, "--export", "bids")
    first = contents(tmp_path).keys()
    score("-r", "plm-aasm-2.4", "-o", tmp_path, "--no-report")
    assert first - contents(tmp_path).keys() == {"report.html", "plm-aasm-2.4/events.tsv", "plm-aasm-2.4/events.json"}


def test_set_applies_to_every_ruleset_that_has_the_param(score):
    rulesets = ["-r", "plm-aasm-2.4", "-r", "rwa-sinbar", "-r", "plm-wasm-2006"]
    results = json.loads(score(*rulesets, "--set", "min_series_length=99", "--json")[1])["results"]
    assert [each["params"].get("min_series_length") for each in results] == [99, None, 99]
    assert results[0]["metrics"]["plms_count"]["value"] == 0 < results[0]["metrics"]["lm_count"]["value"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--set", "max_intervall=60 s"], "Did you mean 'max_interval'?"),
        (["--set", "max_interval"], "NAME=VALUE"),
        (["--channel", "leg_lft=LAT"], "Did you mean 'leg_left'?"),
        (["--channel", "leg_left=TIB"], "TIB"),
        (["-r", "plm-aasm-2.4@9.0.0"], "no version 9.0.0"),
        (["-s", "absent.csv"], "absent.csv"),
        (["--export", "bids"], "-o DIR"),
        (["--export", "bdis"], "Did you mean 'bids'?"),
    ],
)
def test_bad_input_exits_2_with_a_remedy(score, words, message):
    code, printed, told = score("-r", "plm-aasm-2.4", *words)
    assert (code, printed) == (2, "")
    assert message in told


def test_scored_events_stand_in_with_or_without_the_recording(score, command_line, files):
    with_it = json.loads(score("-r", "plm-wasm-2016", "--use-scored", "--json")[1])["results"][0]
    without = json.loads(command_line("score", "-s", files[1], "-r", "plm-wasm-2016", "--json")[1])["results"][0]
    assert with_it["used_scored_events"]
    assert with_it["metrics"]["plms_count"]["value"] == without["metrics"]["plms_count"]["value"] > 0


def test_without_a_hypnogram_the_index_is_null_with_a_reason(command_line, files):
    metrics = json.loads(command_line("score", files[0], "-r", "plm-aasm-2.4", "--json")[1])["results"][0]["metrics"]
    assert metrics["plms_index"]["value"] is None
    assert "hypnogram" in metrics["plms_index"]["reason"]
    assert metrics["plm_per_recording_hour"]["value"] > 0


def test_the_demo_says_that_it_is_simulated(command_line):
    code, printed, _ = command_line("demo")
    assert (code, "simulated" in printed, "plms index" in printed.lower()) == (0, True, True)


@pytest.mark.parametrize("words", [["list"], ["show", "plm-wasm-2016"], ["validate", "rwa-sinbar"], ["schema"]])
def test_a_ruleset_command_prints_one_json_document(command_line, words):
    code, printed, _ = command_line(*words, "--json")
    assert code == 0
    assert json.loads(printed)


def test_a_misused_command_gives_a_remedy_and_json(command_line):
    code, out, _ = command_line("score", "night.edf", "scoring.edf", "-r", "plm-aasm-2.4", "--json")
    assert code == 2
    assert "its own -s" in json.loads(out)["errors"][0]["remedy"]
