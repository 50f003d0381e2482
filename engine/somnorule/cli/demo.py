from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from somnorule.cli.options import JsonOption, OutputOption
from somnorule.cli.printing import say, tell
from somnorule.cli.results import print_results
from somnorule.interpreter import run_plans
from somnorule.language.load import load_plans
from somnorule.outputs.folder import write_results
from somnorule.readers.night import NightFiles, open_night
from somnorule.shipped import SHIPPED
from somnorule.simulation import write_simulated_night

_SIMULATED = "This night is simulated. It comes from no patient, and says nothing about accuracy."


def command(output: OutputOption = None, as_json: JsonOption = False) -> None:
    """Score a simulated night. With -o, its recording and scoring are written too."""
    plans = load_plans((SHIPPED / "rulesets" / "demo.txt").read_text().split())
    with TemporaryDirectory() as scratch:
        recording, scoring = write_simulated_night(output or Path(scratch))
        night = open_night(NightFiles(recording, (scoring,)))
        results = run_plans(plans, replace(night, notes=(_SIMULATED, *night.notes)))
        if output:
            write_results(results, output)
    if not as_json:
        say(f"{_SIMULATED}\n")
    print_results(results, as_json)
    if output:
        tell(f"Wrote {output}")
