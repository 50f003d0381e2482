"""Work on one night."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Unpack

from somnorule.api.arguments import File, NightOptions, Recording, night_of
from somnorule.api.rulesets import RulesetLike, ruleset_name, ruleset_names
from somnorule.api.scores import Scores
from somnorule.errors import InputError
from somnorule.job import Job


def score(
    recording: Recording,
    rulesets: RulesetLike | Iterable[RulesetLike],
    *,
    settings: Mapping[str, object] | None = None,
    use_scored: bool = False,
    predict_stages: bool | RulesetLike = False,
    output: File | None = None,
    report: bool = True,
    exports: Iterable[str] = (),
    **night: Unpack[NightOptions],
) -> Scores:
    """Score one night under one or more rulesets. Files are written only if there is an `output` folder.

    `settings` change params, as in {"max_interval": "60 s"}. `predict_stages` may name the ruleset that stages.
    """
    job = Job.of(
        ruleset_names(rulesets),
        settings,
        use_scored=use_scored,
        predict_stages=predict_stages if isinstance(predict_stages, bool) else ruleset_name(predict_stages),
        report=report and output is not None,
        exports=[exports] if isinstance(exports, str) else exports,
    )
    if job.exports and output is None:
        raise InputError.at("--export", None, "the files need a folder", "Add -o DIR.")
    results = job.score(night_of(recording, night))
    if output is not None:
        job.write(results, Path(output))
    return Scores(results)
