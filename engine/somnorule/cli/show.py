from somnorule.cli import options
from somnorule.cli.printing import print_json, say
from somnorule.language.load import load_plan
from somnorule.outputs.document import ruleset_identity
from somnorule.outputs.ruleset_text import ruleset_yaml


def command(
    ruleset: options.RulesetArgument, settings: options.SetOption = None, as_json: options.JsonOption = False
) -> None:
    """Print a ruleset with all that it inherits, and its digest."""
    plan = load_plan(ruleset, options.assignments(settings, "--set"))
    if as_json:
        print_json({**ruleset_identity(plan), **plan.document})
    else:
        say(f"# digest: {plan.digest}\n{ruleset_yaml(plan.document)}".rstrip())
