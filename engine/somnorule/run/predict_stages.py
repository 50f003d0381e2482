"""Give a night with no hypnogram the stages that a ruleset, or YASA, predicts."""

from dataclasses import replace
from typing import NamedTuple

from somnorule.errors import InputError
from somnorule.language.load import RulesetName, load_plan
from somnorule.language.plan import Plan
from somnorule.ops.settings import Value
from somnorule.run.corrections.results import uncorrected_night
from somnorule.run.interpreter import run_plans
from somnorule.run.result import Result
from somnorule.run.yasa_stages import STEPS as YASA_STEPS
from somnorule.run.yasa_stages import Yasa
from somnorule.values.events import Events, text_column
from somnorule.values.night import Night
from somnorule.values.quantity import Missing
from somnorule.values.spans import Spans
from somnorule.values.vocabulary import STAGES
from somnorule.values.warnings import InputWarning

PREDICTED_STAGE = "predicted_stage"


Stager = Plan | Yasa


class _Prediction(NamedTuple):
    """`result` is that of the ruleset that made the epochs, or that prepared their leads."""

    result: Result
    epochs: Value
    classes: tuple[str, ...]
    origin: str


def stager_named(name: RulesetName) -> Stager:
    """It is checked before any night is opened."""
    if isinstance(name, str) and name.lower() == "yasa":
        return Yasa.installed()
    plan = load_plan(name)
    staging_step(plan)
    return plan


def with_predicted_stages(night: Night, stager: Stager) -> Night:
    """The night with the predicted stages as its hypnogram, and with the stager's notes and warnings.

    A scorer's hypnogram is never replaced. Where no stage can be predicted, the night stays without, with a note.
    """
    if len(night.hypnogram):
        return _noted(night, ["The night has a hypnogram, so no stages were predicted."])
    predicted, label = _predict(uncorrected_night(night), stager), stager.name.partition("@")[0]
    notes = [f"{label}: {note}" for note in predicted.result.notes if note not in night.notes]
    epochs = predicted.epochs
    if not isinstance(epochs, Events) or not len(stages := _runs(epochs)):
        reason = epochs.reason if isinstance(epochs, Missing) else "no epoch is left"
        return _noted(night, [*notes, f"{label} predicted no stages: {reason}."])
    doubts = dict.fromkeys(warning.text for own in predicted.result.warnings.values() for warning in own)
    staged = replace(
        night,
        scoring=replace(Events.concatenate([stages, night.scoring]), classes=predicted.classes),
        stages_predicted_by=stager.name,
        warnings=(*night.warnings, *(InputWarning(text, kinds=("stage",)) for text in doubts)),
    )
    return _noted(staged, [f"{label}: The stages were predicted from {predicted.origin}.", *notes])


def _predict(night: Night, stager: Stager) -> _Prediction:
    if isinstance(stager, Yasa):
        (result,) = run_plans([stager.plan], night, also=YASA_STEPS)
        epochs, roles = stager.stages(result)
        return _Prediction(result, epochs, STAGES, " and ".join(result.leads[role] for role in roles))
    step = staging_step(stager)
    (result,) = run_plans([stager], night, also=[step])
    origin = f"{', '.join(result.leads.values())} (digest {stager.digest[:12]})"
    return _Prediction(result, result.values[step], stager.steps[step].shape.labels, origin)


def staging_step(plan: Plan) -> str:
    """The step that gives the stages, or an InputError. A command can ask before it opens any night."""
    step = next((name for name in plan.outputs if (op := plan.steps[name].op) and op.emit == PREDICTED_STAGE), None)
    if step is None:
        remedy = f"Name a ruleset with a step that says `emit: {PREDICTED_STAGE}`."
        raise InputError.at(plan.reference, None, f"{plan.id} predicts no stages", remedy)
    labels = plan.steps[step].shape.labels
    if not labels or not all(set(label.split("+")) <= set(STAGES) for label in labels):
        remedy = f"Name its classes {', '.join(STAGES)}, or join those that it cannot tell apart, as in N1+R."
        raise InputError.at(plan.reference, f"step '{step}'", "its labels are not stages", remedy)
    return step


def _runs(epochs: Events) -> Events:
    """As a hypnogram has them: runs of one stage are merged, and an epoch without a label has no row."""
    runs = {label: Spans.of(epochs.take(epochs.label == label)) for label in set(epochs.label.tolist()) - {""}}
    stages = Events.concatenate(Events.build(spans.onset, spans.end, label) for label, spans in sorted(runs.items()))
    if (stages.onset[1:] < stages.end[:-1]).any():
        remedy = "Predict one stage for each moment: from one lead, in epochs that do not overlap."
        raise InputError.at("", None, "predicted stages overlap each other", remedy)
    return stages.with_columns({"kind": text_column("stage", len(stages))})


def _noted(night: Night, notes: list[str]) -> Night:
    return replace(night, notes=(*night.notes, *notes))
