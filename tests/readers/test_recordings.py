from datetime import datetime

import edfio
import numpy as np
import pytest

from readers.made_files import (
    ASLEEP,
    KICKS,
    RATE,
    SECONDS,
    Trace,
    edf,
    emg,
    figures,
    noted,
    reading,
    result_of,
    rows,
    samples,
)
from readers.made_scorings import REMLOGIC
from somnorule.errors import InputError
from somnorule.values.night import LeadNeeds
from somnorule.values.time import SECOND


def legs(**spelling):
    return [Trace("LAT", **spelling), Trace("RAT", emg((), seed=1), **spelling)]


def test_one_night_gives_one_result_however_it_is_stored(folder):
    expected = figures(folder.open(edf(), ASLEEP))
    assert (expected["plms_count"], expected["lm_count"]) == (6, 6)
    stored = {
        "mV": edf(legs(unit="mV", physical=("-0.5", "0.5"))),
        "V": edf(legs(unit="V", physical=("-0.0005", "0.0005"))),
        "inverted": edf(legs(reach=-500)),
        "commas": edf(legs(unit="mV", physical=("-0,5", "0,5")), duration="1,0"),
        "no count": edf(count=-1),
        "cut": edf() + b"\x01" * 100,
        "anonymised": edf(date="xx.xx.xx", recording="Startdate X X X X"),
    }
    for name, content in stored.items():
        assert figures(folder.open(content, ASLEEP)) == expected, name
    assert figures(folder.open(edf(bdf=True), ASLEEP))["plms_count"] == 6


@pytest.mark.parametrize(
    ("unit", "reach"),
    [
        *(
            (unit, "500")
            for unit in ("UV", " uv", "µV", "μV", "µV".upper(), b"\xb5V", b"\x83\xcaV", b"\xe6V", b"uV\0\0", "ÂµV")
        ),
        ("MV", "0.5"),
        ("v", "5e-4"),
        ("Volt", ".0005"),
        ("nV", "500000"),
    ],
)
def test_unit_in_any_encoding_case_or_padding_gives_the_same_microvolts(folder, unit, reach):
    night = folder.open(edf(legs(unit=unit, physical=(f"-{reach}", reach))))
    np.testing.assert_allclose(samples(night), emg(), atol=0.008)


@pytest.mark.parametrize("unit", ["", "counts"])
def test_blank_or_unknown_unit_is_an_error_whose_lab_lines_cure_it(folder, unit):
    with pytest.raises(InputError, match=r"night\.edf, lead 'LAT'") as caught:
        samples(folder.open(edf(legs(unit=unit))))
    lab = caught.value.problems[0].remedy.partition("add:\n")[2]
    assert figures(folder.open(edf(legs(unit=unit)), ASLEEP, lab=lab))["plms_count"] == 6


def test_a_reference_lead_needs_no_unit(folder):
    night = folder.open(edf([Trace("ECG", unit="")]))
    assert reading(night, "ecg", in_microvolts=False).channel.unit == ""


@pytest.mark.parametrize(
    ("spelling", "reason"),
    [
        ({"physical": ("-0.5", "0.5")}, "implausible"),
        ({"unit": "mV"}, "implausible"),
        ({"microvolts": np.zeros(RATE * SECONDS)}, "flat"),
        ({"reach": 1_024_000}, "steps of 31.3 uV"),
        ({"microvolts": np.rint(emg() / 31) * 31}, "steps of 31 uV"),
    ],
)
def test_implausible_flat_or_coarse_lead_is_null_with_the_reason(folder, spelling, reason):
    result = result_of(folder.open(edf([Trace("LAT", **spelling)]), ASLEEP))
    assert reason in result.metrics["plms_count"].reason


def test_clipped_or_partly_flat_lead_gets_a_note_and_a_sound_one_none(folder):
    assert reading(folder.open(edf())).notes == ()
    assert "clipped" in reading(folder.open(edf(legs(reach=30)))).notes[0]
    unplugged = np.where(np.arange(RATE * SECONDS) < 150 * RATE, emg(), 7)
    assert "flat for 2.5 min (50 %" in reading(folder.open(edf([Trace("LAT", unplugged)]))).notes[0]


def test_inverted_range_odd_header_text_and_latin_1_annotations_are_read(folder):
    traces = [Trace(b"Jambe gauche \xe9\0\0", reach=-500)]
    night = folder.open(edf(traces, annotations=[(5, 12, b"Hypopn\xe9e")], patient=b"\xfc\0\0"))
    np.testing.assert_allclose(samples(night), emg(), atol=0.008)
    assert night.recording.lead("leg_left", LeadNeeds()).label == "Jambe gauche é"
    assert night.scoring.label.tolist() == ["Hypopnée"]


def test_decimal_commas_in_header_numbers_are_read(folder):
    night = folder.open(edf(legs(reach=250.5, physical=("-250,5", "250,5")), record_seconds=0.5, duration="0,5"))
    np.testing.assert_allclose(samples(night), emg(), atol=0.004)
    assert night.recording.spans.total == SECONDS * SECOND


def test_zero_width_range_and_duplicate_label_are_errors_only_if_the_lead_is_needed(folder):
    traces = [Trace("LAT"), Trace("RAT", physical=("0", "0")), Trace("Chin"), Trace("Chin", emg(seed=3))]
    night = folder.open(edf(traces))
    assert len(samples(night)) == RATE * SECONDS
    with pytest.raises(InputError, match=r"'RAT'.*no width"):
        samples(night, "leg_right")
    with pytest.raises(InputError, match="'Chin#1', 'Chin#2'"):
        samples(night, "chin")
    chosen = folder.open(edf(traces), channels={"chin": "Chin#2"})
    np.testing.assert_allclose(samples(chosen, "chin"), emg(seed=3), atol=0.008)


@pytest.mark.parametrize("record_seconds", [0.25, 10, 300])
def test_mixed_rates_and_any_record_length_keep_each_lead_at_its_own_rate(folder, record_seconds):
    traces = [Trace("LAT"), Trace("RAT", emg(rate=2000), rate=2000)]
    night = folder.open(edf(traces, record_seconds=record_seconds))
    assert [reading(night, role).channel.rate for role in ("leg_left", "leg_right")] == [128, 2000]
    np.testing.assert_allclose(samples(night), emg(), atol=0.008)
    np.testing.assert_allclose(samples(night, "leg_right"), emg(rate=2000), atol=0.008)


def test_filter_edge_above_nyquist_is_clamped_with_a_note_or_the_rate_is_refused(folder):
    assert any("128 Hz" in note for note in result_of(folder.open(edf(), ASLEEP)).notes)
    with pytest.raises(InputError, match="sampled at 32 Hz"):
        result_of(folder.open(edf([Trace("LAT", emg(rate=32), rate=32)]), ASLEEP))


@pytest.mark.parametrize("count", [-1, 0, 200, 9999, ""])
def test_wrong_record_count_uses_the_whole_records_with_a_note(folder, count):
    night = folder.open(edf(count=count))
    assert len(samples(night)) == RATE * SECONDS
    assert noted(night, "the 300 whole records")


def test_last_record_cut_short_is_left_out_with_a_note(folder):
    night = folder.open(edf()[:-10])
    assert len(samples(night)) == RATE * (SECONDS - 1)
    assert noted(night, "cut short")


@pytest.mark.parametrize("reserved", ["EDF+D", "EDF+C"])
def test_gaps_keep_true_times_and_no_series_runs_across_one(folder, reserved):
    starts = [*range(80), *range(90, SECONDS + 10)]
    night = folder.open(edf(starts=starts, reserved=reserved), ASLEEP)
    assert [(piece.start, piece.end) for piece in reading(night).channel.pieces] == [(0, 80e6), (90e6, 310e6)]
    result = result_of(night)
    assert result.events["leg_movement"]["onset"] == pytest.approx([30, 50, 70, 100, 120, 140], abs=0.2)
    assert result.metrics["plms_count"].value == 0


def test_records_that_overlap_in_a_discontinuous_file_are_refused(folder):
    with pytest.raises(InputError, match="record 81"):
        folder.open(edf(starts=[*range(80), *range(70, SECONDS - 10)], reserved="EDF+D"))


@pytest.mark.parametrize(("date", "time"), [("03/04/21", "23:58:00"), ("3.4.2021", "23.58"), ("030421", "235800")])
def test_oddly_spelt_start_is_read(folder, date, time):
    assert folder.open(edf(date=date, time=time)).start == datetime(2021, 4, 3, 23, 58)


@pytest.mark.parametrize("start", [{"time": ""}, {"time": "00.00.00", "date": "01.01.85"}])
def test_blank_start_fails_only_where_alignment_needs_it(folder, start):
    assert rows(folder.open(edf(**start), ASLEEP)) == [("N2", 0, SECONDS, "")]
    annotated = folder.open(edf(**start), edf([], annotations=[(0, 60, "Sleep stage R")]))
    assert rows(annotated) == [("R", 0, 60, "")]
    assert noted(annotated, "taken to start together")
    with pytest.raises(InputError, match="start time is unreadable or blanked"):
        folder.open(edf(**start), REMLOGIC)


def test_sub_second_start_is_kept(folder):
    recording = edf(starts=[second + 0.25 for second in range(SECONDS)], annotations=[(10.25, 3, "Arousal")])
    night = folder.open(recording, REMLOGIC)
    assert night.start == datetime(2021, 4, 3, 23, 58, 0, 250_000)
    assert rows(night, "arousal") == [("arousal", 10, 3, "")]
    assert rows(night, "leg_movement")[0][1] == 40.25


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (edf()[:768], "no whole record"),
        (edf()[:300], "ends within its header"),
        (b"<!DOCTYPE html><html>Sign in</html>", "a web page"),
        (ASLEEP.encode(), "not an EDF"),
        (edf(legs(unit="")), "has no unit"),
    ],
    ids=["empty", "header only", "cut header", "web page", "text", "blank unit"],
)
def test_empty_header_only_or_foreign_file_exits_2_with_its_name(folder, command_line, content, cause):
    code, output, message = command_line("score", folder.write("bad.edf", content), "-r", "plm-aasm-2.4")
    assert (code, output) == (2, "")
    assert "bad.edf" in message
    assert cause in message


def test_samples_equal_those_of_edfio_on_real_files(folder, data):
    cases = [("psg-15min/recording.edf", "EMG LAT", edfio.read_edf), ("vendor-edf/openbci.bdf", "EMG", edfio.read_bdf)]
    for name, label, read in cases:
        night = folder.open((data / name).read_bytes(), channels={"chin": label})
        np.testing.assert_allclose(
            samples(night, "chin"), read(data / name).get_signal(label).data, rtol=1e-6, atol=1e-6
        )


def test_real_chins_at_one_microvolt_a_count_stay_scorable(folder, data):
    with np.load(data / "segments/N3.npz") as segments:
        chin = next(index for index, name in enumerate(segments["channels"]) if "chin" in name.lower())
        chins = segments["x"][:, chin].astype(float)
    quietest = [chins[index] for index in np.argsort(chins.std(axis=1)) if chins[index].std() > 0.7][:10]
    for microvolts in quietest:
        night = folder.open(edf([Trace("Chin", microvolts, rate=200, reach=32767)]))
        assert len(samples(night, "chin", coarsest_step=2)) == len(microvolts)


def test_a_header_longer_than_its_leads_take_is_refused_not_misread(folder):
    content = edf()
    with pytest.raises(InputError, match="size is given as 1000 bytes"):
        folder.open(content[:184] + b"1000    " + content[192:768] + b" " * 232 + content[768:])


def test_a_slow_arm_costs_only_its_own_figures(folder):
    arms = [Trace("FDS L", emg((), rate=50), 50), Trace("FDS R", emg(()))]
    result = result_of(folder.open(edf([Trace("Chin"), *arms]), ASLEEP.replace("N2", "R")), "rwa-sinbar")
    assert result.metrics["chin_phasic_count"].value == len(KICKS)
    assert "'FDS L' is sampled at 50 Hz" in result.metrics["sinbar_pct"].reason


def test_a_lead_that_dies_to_its_last_bit_is_flat_and_not_atonia(folder):
    chin = emg(())
    chin[200 * RATE :] = np.random.default_rng(0).integers(-1, 2, 100 * RATE) * 500 / 32767
    found = figures(folder.open(edf([Trace("Chin", chin)]), ASLEEP.replace("N2", "R")), "rwa-atonia-index")
    assert found["excluded_flat_minutes"] == pytest.approx(100 / 60, abs=0.05)
