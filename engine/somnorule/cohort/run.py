"""Score every night of a cohort into one folder, which a later run takes up where this one ended."""

from collections.abc import Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path

from somnorule.cohort.layout import Layout, night_folder_names
from somnorule.cohort.night import NightOutcome, NightTask, finish_night, score_night
from somnorule.cohort.pooling import choose_splits, pool_cohort
from somnorule.cohort.summary import Batch
from somnorule.errors import InputError, suggest
from somnorule.job import Job
from somnorule.language.load import RulesetName, load_plan, load_plans, with_params
from somnorule.language.plan import Plan
from somnorule.outputs.files import csv_text, write_atomically
from somnorule.readers.cohort import CohortNight, read_cohort
from somnorule.workers import Workers

STAGING_RULESET = "staging-wavelet"


def batch(
    cohort: Path | str,
    rulesets: Sequence[RulesetName | Plan] | RulesetName | Plan,
    output: Path | str,
    *,
    settings: Mapping[str, object] | None = None,
    channels: Mapping[str, str] | None = None,
    lab: Path | str | None = None,
    scorer: str | None = None,
    use_scored: bool = False,
    predict_stages: bool = False,
    report: bool = False,
    exports: Sequence[str] = (),
    split_by: Sequence[str] | None = None,
    force: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Batch:
    """Write each night's results, summary.csv and the pooled statistics. A night that fails raises nothing.

    `split_by` names the further columns by which statistics are pooled. `force` scores unchanged nights too.
    """
    workers = Workers(jobs, scheduler, isolated=True)
    staging = load_plan(STAGING_RULESET) if predict_stages else None
    job = Job(_plans(rulesets, settings or {}), use_scored, staging, report, _known_exports(exports))
    nights = read_cohort(cohort, channels, lab, scorer)
    splits = choose_splits(nights, split_by)
    layout = Layout(Path(output).absolute())
    with layout.in_use(Path(cohort), nights):
        scored = Batch(job.plans, _score_nights(job, nights, Path(cohort), layout, workers, force))
        write_atomically(layout.summary, csv_text(scored.header, scored.summary))
        return Batch(job.plans, scored.nights, pool_cohort(job.plans, scored.nights, splits, layout))


def _plans(
    rulesets: Sequence[RulesetName | Plan] | RulesetName | Plan, settings: Mapping[str, object]
) -> tuple[Plan, ...]:
    given = [rulesets] if isinstance(rulesets, str | PathLike | Plan) else list(rulesets)
    if not given:
        raise InputError.at("", None, "there is no ruleset to score with", "Give one or more.")
    names = [each for each in given if not isinstance(each, Plan)]
    if len(names) == len(given):
        return tuple(load_plans(names, settings))
    plans = [each if isinstance(each, Plan) else load_plan(each) for each in given]
    known = {name for plan in plans for name in plan.params}
    for name in sorted(settings.keys() - known):
        raise InputError.at("--set", None, f"no ruleset here has a param '{name}'", suggest(name, known))
    return tuple(
        with_params(plan, {name: settings[name] for name in settings if name in plan.params}) for plan in plans
    )


def _known_exports(names: Sequence[str]) -> tuple[str, ...]:
    """Checked now, or else every night would be scored only to fail."""
    if not names:
        return ()
    from somnorule.outputs.exports import EXPORTS

    for name in sorted(set(names) - set(EXPORTS)):
        raise InputError.at("--export", None, f"'{name}' is no format that we write", suggest(name, EXPORTS))
    return tuple(dict.fromkeys(names))


def _score_nights(
    job: Job, nights: Sequence[CohortNight], cohort: Path, layout: Layout, workers: Workers, force: bool
) -> list[NightOutcome]:
    folders = night_folder_names([night.id for night in nights])
    tasks = [NightTask(night, folder) for night, folder in zip(nights, folders, strict=True)]
    home = (cohort if cohort.is_dir() else cohort.parent).absolute()
    outcomes = {
        index: finish_night(job, layout, home, tasks[index], outcome)
        for index, outcome in workers.map(partial(score_night, job, layout, force), tasks, "Nights")
    }
    return [outcomes[index] for index in range(len(tasks))]
