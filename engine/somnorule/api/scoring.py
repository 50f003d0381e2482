"""Score one night."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from os import PathLike
from pathlib import Path

from somnorule.api.arguments import File, NightOptions, Recording, Scoring, Scorings, Settings, night_of
from somnorule.api.remedies import public
from somnorule.api.rulesets import RulesetLike, ruleset_name, ruleset_names
from somnorule.api.scores import Scores
from somnorule.commands.score import Job
from somnorule.errors import InputError
from somnorule.files.read import sha256_meanwhile


@public()
def score(
    recording: Recording,
    rulesets: RulesetLike | Iterable[RulesetLike],
    *,
    settings: Settings = None,
    use_scored: bool = False,
    predict_stages: bool | RulesetLike = False,
    output: File | None = None,
    report: bool = True,
    exports: str | Iterable[str] = (),
    start: datetime | None = None,
    scorings: Scorings = (),
    hypnogram: Scoring | None = None,
    corrections: File | None = None,
    channels: Mapping[str, str] | None = None,
    lab: File | None = None,
    scorer: str | None = None,
) -> Scores:
    """Score one night under one or more rulesets.

    Args:
        recording: An EDF, EDF+ or BDF file, an MNE Raw, or {label: (samples, rate, unit)}. With None, the scored
            events stand in for detection.
        rulesets: One or several of: a shipped id, id@version, a YAML file, a frozen zip, a Ruleset.
        settings: New values of params, as in {"max_interval": "60 s"}.
        use_scored: Let scored events stand in for detection, though there is a recording.
        predict_stages: Stage a night that has no hypnogram: True for the starter model, "yasa", or a ruleset.
        output: A folder for the results. Without it, no file is written.
        report: Whether `output` gets report.html.
        exports: Further formats for the events in `output`: "edf", "bids" or "annot".
        start: When the recording started. It is for arrays whose scoring has clock times.
        scorings: The stages and scored events: files, a DataFrame, mne.Annotations, a yasa.Hypnogram or a list
            of stages.
        hypnogram: The scoring whose stages are used where scorings disagree.
        corrections: A reviewer's corrections, as `review` writes them.
        channels: The lead for a role, as in {"chin": "EMG1 - EMG2"}, where its label does not tell.
        lab: The lab file, with the lab's labels, stage codes and mains frequency.
        scorer: Whose column to take in a scoring that holds several.
    """
    # The recording is hashed on another core while the rulesets are checked.
    digest = sha256_meanwhile(Path(recording)) if isinstance(recording, str | PathLike) else None
    job = job_of(rulesets, settings, use_scored, predict_stages, report and output is not None, exports)
    if job.exports and output is None:
        raise InputError.at("--export", None, "the files need a folder", "Add -o DIR.")
    night = NightOptions(scorings=scorings, hypnogram=hypnogram, corrections=corrections, lab=lab, scorer=scorer)
    if channels is not None:
        night["channels"] = channels
    results = job.score(night_of(recording, start, night, [plan.declarations for plan in job.plans], digest))
    moved = [] if output is None else job.write(results, Path(output))
    return Scores(results, moved)


def job_of(
    rulesets: RulesetLike | Iterable[RulesetLike],
    settings: Settings,
    use_scored: bool,
    predict_stages: bool | RulesetLike,
    report: bool,
    exports: str | Iterable[str],
) -> Job:
    return Job.of(
        ruleset_names(rulesets),
        settings,
        use_scored=use_scored,
        predict_stages=predict_stages if isinstance(predict_stages, bool) else ruleset_name(predict_stages),
        report=report,
        exports=[exports] if isinstance(exports, str) else exports,
    )
