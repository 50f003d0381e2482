from somnorule.cli import options
from somnorule.cli.printing import tell
from somnorule.cli.results import print_results
from somnorule.errors import InputError
from somnorule.job import Job
from somnorule.language.load import load_plans
from somnorule.readers.night import NightFiles, open_night


def command(
    rulesets: options.RulesetsOption,
    recording: options.RecordingArgument = None,
    scorings: options.ScoringsOption = None,
    output: options.OutputOption = None,
    use_scored: options.UseScoredOption = False,
    channels: options.ChannelsOption = None,
    settings: options.SetOption = None,
    lab: options.LabOption = None,
    hypnogram: options.HypnogramOption = None,
    scorer: options.ScorerOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Score one night. Without a RECORDING, scored events stand in for detection."""
    plans = load_plans(rulesets, options.assignments(settings, "--set"))
    if recording is None and not scorings:
        raise InputError.at("", None, "there is nothing to score", "Give a RECORDING, a scoring with -s, or both.")
    roles = options.assignments(channels, "--channel")
    night = open_night(NightFiles(recording, tuple(scorings or ()), roles, lab, hypnogram, scorer))
    job = Job(tuple(plans), use_scored)
    results = job.score(night)
    if output:
        job.write(results, output)
        tell(f"Wrote {output}")
    print_results(results, as_json)
