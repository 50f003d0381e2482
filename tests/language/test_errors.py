import json

import pytest

PARAM_FAULTS = {
    "misspelt param": ("max_intervall: 60 s", "Did you mean 'max_interval'?"),
    "wrong unit": ("max_interval: 60 uV", "uV"),
    "missing unit": ("max_interval: 60", "unit"),
    "unknown unit": ("max_interval: 60 fortnights", "fortnights"),
    "true for a count": ("min_series_length: true", "number"),
    "fraction for a count": ("min_series_length: 3.5", "whole"),
    "count out of range": ("min_series_length: 0", "out of range"),
    "negative time": ("max_interval: -60 s", "out of range"),
    "nan": ("min_series_length: .nan", "finite"),
    "decimal comma": ("offset_quiet: 0,5 s", "comma"),
    "sexagesimal": ("max_interval: 22:30", "22:30"),
    "no value": ("max_interval:", "no value"),
    "python tag": ("max_interval: !!python/name:os.system", "not allowed"),
}


@pytest.mark.parametrize(("line", "words"), PARAM_FAULTS.values(), ids=PARAM_FAULTS)
def test_a_faulty_param_exits_2_with_file_and_line(written, command_line, line, words):
    path = written(f"params:\n  {line}\n")
    code, _, message = command_line("validate", path)
    assert code == 2
    assert f"{path}:6: " in message
    assert words in message


def test_a_duplicate_key_names_both_lines(written, command_line):
    path = written("params:\n  max_interval: 60 s\n  max_interval: 70 s\n")
    code, _, message = command_line("validate", path)
    assert code == 2
    assert f"{path}:7: duplicate key 'max_interval', first given on line 6" in message


STEP_FAULTS = {
    "unknown op": ("{op: selct, of: plm}", "Did you mean 'select'?"),
    "unknown setting": ("{op: near, of: plm, to: series, kep: far}", "Did you mean 'keep'?"),
    "unknown step": ("{op: near, of: plm, to: seris, keep: far}", "Did you mean 'series'?"),
    "unknown param": ("{op: flat, of: legs, at_least: $max_intervl}", "Did you mean 'max_interval'?"),
    "unknown column": ("{op: select, of: plm, where: {duraton: {over: 1 s}}}", "Did you mean 'duration'?"),
    "unknown stage": ("{op: select, of: hypnogram, where: {label: [N5]}}", "N5"),
    "wrong kind": ("{op: bandpass, of: plm, low: 1 Hz}", "gives events, and bandpass needs signal"),
    "wrong unit of a level": ("{op: threshold, of: amplitude, above: 3 s}", "uV"),
    "wrong unit of a column": ("{op: select, of: plm, where: {duration: {over: 1 uV}}}", "uV"),
    "empty band": ("{op: bandpass, of: legs, low: 90 Hz, high: 10 Hz}", "is empty"),
    "cycle": ("{op: rectify, of: extra}", "cycle"),
    "no op": ("{of: plm}", "has no op"),
    "missing setting": ("{op: envelope, of: legs}", "window"),
    "decimal comma in braces": ("{op: flat, of: legs, at_least: 0,5 s}", "comma"),
    "output written twice": ("{op: select, of: plm, where: {duration: {over: 1 s}}, emit: plm}", "too"),
}


@pytest.mark.parametrize(("step", "words"), STEP_FAULTS.values(), ids=STEP_FAULTS)
def test_a_faulty_step_is_found_before_any_signal_is_read(written, problems, step, words):
    path = written(f"steps:\n  extra: {step}\n")
    found = problems(path)
    assert {(problem.file, problem.place) for problem in found} == {(str(path), 6)}
    assert all(problem.remedy for problem in found)
    assert words in "\n".join(map(str, found))


def test_one_run_lists_every_fault(written, problems):
    path = written("""
        params:
          max_intervall: 60 s
          onset_rise: 8 s
        steps:
          one: {op: selct, of: plm}
          two: {op: rectify, of: nothing}
        colour: blue
    """)
    assert [problem.place for problem in problems(path)] == [6, 7, 9, 10, 11]


def test_a_version_that_yaml_reads_as_a_number_is_refused_with_a_hint(written, problems):
    (problem,) = problems(written(version="2.10"))
    assert (problem.place, problem.remedy) == (3, "Write three parts, such as 2.10.0.")


def test_a_later_format_asks_for_an_upgrade(written, problems):
    path = written()
    path.write_text(path.read_text().replace("format: 1", "format: 2"))
    (problem,) = problems(path)
    assert "upgrade" in problem.remedy


def test_a_param_that_nothing_reads_is_refused(written, problems):
    (problem,) = problems(written("params:\n  spare: {value: 3 s, doc: Unused}\n"))
    assert "would change nothing" in problem.cause


def test_a_misspelt_parent_gets_a_suggestion(written, problems):
    (problem,) = problems(written(extends="plm-wasm-2061"))
    assert (problem.place, problem.remedy) == (4, "Did you mean 'plm-wasm-2016'?")


def test_rulesets_that_extend_each_other_are_refused(written, problems):
    written(name="other", extends="our-lab.yaml")
    (problem,) = problems(written(extends="other.yaml"))
    assert "cycle" in problem.cause


def test_errors_are_one_json_document_too(written, command_line):
    path = written("params:\n  max_interval: 60\n")
    code, printed, _ = command_line("validate", path, "--json")
    (error,) = json.loads(printed)["errors"]
    assert (code, error["file"], error["place"]) == (2, str(path), 6)
