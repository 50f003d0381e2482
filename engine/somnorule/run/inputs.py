"""Give a plan's inputs their values from a night."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from somnorule.errors import InputError
from somnorule.language.plan import Plan, Step
from somnorule.language.schema import Input
from somnorule.readers.declared import OpenedNight, vocabulary_of
from somnorule.values.events import Events, is_in, roles_in
from somnorule.values.night import Lead, Night
from somnorule.values.quantity import Missing
from somnorule.values.signal import Channel, Signal, in_threads
from somnorule.values.warnings import FigureWarning
from somnorule.vocabulary import Vocabulary


@dataclass
class LeadChoice:
    """The leads for one input, chosen from the header. `absent` says why a role has none.

    `refusal` says why none is read at all, where scored events stand in.
    """

    leads: list[Lead] = field(default_factory=list)
    absent: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[FigureWarning] = field(default_factory=list)
    refusal: str = ""

    def read(self) -> Signal | Missing:
        if self.refusal:
            return Missing(self.refusal)
        channels: list[Channel] = []
        for lead, reading in zip(self.leads, in_threads(lambda lead: lead.read(), self.leads), strict=True):
            self.notes += reading.notes
            if isinstance(reading.channel, Missing):
                self.absent[lead.role] = reading.channel.reason
                self.notes.append(f"{lead.role} is not scored: {reading.channel.reason}.")
            else:
                channels.append(reading.channel)
                for text in lead.warnings + reading.warnings:
                    self.warnings.append(FigureWarning(text, leads=frozenset([lead.role])))
        unusable = [self.absent[lead.role] for lead in self.leads if lead.role in self.absent]
        return (
            Signal(tuple(channels)) if channels else Missing("; ".join(unusable or dict.fromkeys(self.absent.values())))
        )


def choose_leads(wanted: Input, night: Night, ruleset: str, lenient: bool = False) -> LeadChoice:
    """InputError for a lead that must be there, unless `lenient`: scored events can do without."""
    if not lenient:
        return _choose_leads(wanted, night, ruleset)
    try:
        # Rulesets share this choice, so its reason names none of them.
        return _choose_leads(wanted, night, "this figure")
    except InputError as error:
        return LeadChoice(refusal=_fault(error))


def _fault(error: InputError) -> str:
    place, cause = error.problems[0].place, error.problems[0].cause
    return f"{place} {cause}" if place else cause


def _choose_leads(wanted: Input, night: Night, ruleset: str) -> LeadChoice:
    if night.recording is None:
        roles = " or ".join(wanted.required or wanted.channels)
        cause = f"there is no recording, and {ruleset} needs the signal of {roles}"
        raise InputError.at("", None, cause, "Give the recording too.")
    choice = LeadChoice()
    for role in wanted.channels:
        _look_for(role, wanted, night, choice)
    if not choice.leads:
        for role in wanted.or_channels:
            _look_for(role, wanted, night, choice)
    lacking = [role for role in wanted.required if role in choice.absent] or (
        wanted.channels if not choice.leads else ()
    )
    if lacking and not wanted.optional:
        cause = f"{ruleset} needs a lead for {' or '.join(lacking)}, and none was recognised"
        raise InputError.at(night.recording.name, None, cause, night.recording.how_to_name(lacking[0]))
    if choice.leads and (unread := [role for role in wanted.channels if role in choice.absent]):
        scored = ", ".join(f"{lead.role} ('{lead.label}')" for lead in choice.leads)
        rest = f"only {scored} is used" if wanted.optional else f"the figures rest on {scored} alone"
        choice.notes.append(f"There is no lead for {', '.join(unread)}; {rest}.")
    return choice


def _look_for(role: str, wanted: Input, night: Night, choice: LeadChoice) -> None:
    try:
        lead = night.recording.lead(role, wanted.needs) if night.recording else None
    except InputError as error:
        if not (wanted.optional or _is_spare_and_slow(role, wanted, night)):
            raise
        choice.absent[role] = _fault(error)
        choice.notes.append(f"No lead is used for {role}: {_fault(error)}. {error.problems[0].remedy}")
        return
    if lead is None:
        choice.absent[role] = f"the recording has no lead for {role}"
    else:
        choice.leads.append(lead)
        choice.notes += lead.notes


def _is_spare_and_slow(role: str, wanted: Input, night: Night) -> bool:
    """No option cures a low rate, so it must not cost the figures of the leads that are required."""
    if not wanted.required or role in wanted.required or night.recording is None:
        return False
    try:
        return night.recording.lead(role, wanted.needs._replace(min_rate=None)) is not None
    except InputError:
        return False


def check_names(plan: Plan, night: Night) -> None:
    """A ruleset that was loaded with one lab file must not be read through another, or through none."""
    if not isinstance(night, OpenedNight):
        return
    expected, known = plan.vocabulary, vocabulary_of(night)
    for wanted in (step.definition for step in plan.steps.values() if isinstance(step.definition, Input)):
        lacking = [kind for kind in wanted.events if kind not in known.kinds]
        for role in wanted.roles:
            if role not in known.roles or known.roles[role].unit != expected.roles[role].unit:
                lacking.append(role)
        if lacking:
            cause = f"it reads '{lacking[0]}' as a lab file declares it, and this night was opened without that file"
            raise InputError.at(plan.reference, None, cause, "Give the same lab file with --lab.")


def _check_predicted(wanted: Input, night: Night, plan: Plan) -> None:
    cause = f"{plan.id} does not accept the stages that {night.stages_predicted_by} predicted"
    if not wanted.accept_predicted:
        raise InputError.at("", None, cause, "Its figures need a scorer's hypnogram: give one with -s.")
    joined = [label for label in night.scoring.classes or () if "+" in label]
    if joined and not wanted.accept_joined:
        remedy = "Give a scorer's hypnogram with -s, or predict all five stages with --staging yasa."
        raise InputError.at("", None, f"{cause}, since it cannot tell {joined[0].replace('+', ' from ')}", remedy)


def scored_input(wanted: Input, night: Night, plan: Plan, notes: list[str]) -> Events | Missing:
    events = plan.vocabulary.on_every_lead(night.scoring.take(is_in(night.scoring["kind"], wanted.events)))
    if "stage" in wanted.events and night.stages_predicted_by:
        _check_predicted(wanted, night, plan)
        notes.append(f"These figures rest on sleep predicted by {night.stages_predicted_by}, not on scored sleep.")
    if len(events):
        return events
    what = "hypnogram" if wanted.events == ("stage",) else f"scored {_in_words(wanted.events)} events"
    if not wanted.optional:
        return Missing(f"the night has no {what}")
    notes.append(f"The night has no {what}; the figures stand as if there were none.")
    return events


def stand_in(
    step: Step, night: Night, family: Collection[str], known: Vocabulary, notes: list[str]
) -> Events | Missing:
    """The scored events that stand in for a step. `family` has the kinds that stand in anywhere in the plan.

    A scoring with none of those says nothing of them: it is not a night with none.
    """
    kinds, roles = step.op.stand_in_kinds if step.op else (), step.shape.roles
    marks = known.on_every_lead(night.scoring.take(is_in(night.scoring["kind"], family)))
    if roles:
        marks = _on_roles(marks, roles, known, notes)
    if not len(marks):
        return Missing(f"the scoring has no {_in_words(sorted(family))} events to stand in for detection")
    events = marks.take(is_in(marks["kind"], kinds))
    if np.count_nonzero(events.end == events.onset) > len(events) / 2:
        return Missing(f"most scored {_in_words(kinds)} events have no duration, and the rules need it")
    notes.append("Scored events stand in for detection.")
    if not len(events):
        notes.append(f"The scoring has no {_in_words(kinds)} events; they are taken to be absent, not unscored.")
    if night.recording and not (recorded := night.recording.spans.holds(events.onset)).all():
        notes.append(
            f"{np.count_nonzero(~recorded)} scored {kinds[0]} events lie outside the recording and are left out."
        )
        events = events.take(recorded)
    return replace(events, leads=_searched(marks, roles, known) if roles else None)


def _in_words(kinds: Collection[str]) -> str:
    return " or ".join(kinds).replace("_", " ")


def _searched(marks: Events, roles: tuple[str, ...], known: Vocabulary) -> frozenset[str]:
    """A scorer who marked one side of the body has looked at the other, unless some marks name no side."""
    marked = set(marks.channel_names())
    parts = {known.part_of(role) for role in marked}
    sided_parts = {part for part in parts if known.on_side(part, "both") not in marked}
    others = {role for role in roles if known.part_of(role) in sided_parts and known.roles[role].side != "both"}
    return frozenset(marked | others)


def _on_roles(marks: Events, roles: tuple[str, ...], known: Vocabulary, notes: list[str]) -> Events:
    """A mark on several leads becomes one on each. One on no lead goes on the ruleset's first."""
    both_sides = known.on_side(known.part_of(roles[0]), "both")
    usual = both_sides if both_sides in roles and both_sides else roles[0]
    unplaced = (marks.channel == "") & ~is_in(marks["kind"], known.kinds_that("every_lead"))
    if unplaced.any():
        notes.append(f"{np.count_nonzero(unplaced)} scored events name no lead; they are taken to be on {usual}.")
    if others := [name for name in marks.channel_names() if name and roles_in(name).isdisjoint(roles)]:
        notes.append(f"Scored events on {', '.join(others)} are left out: this ruleset reads {', '.join(roles)}.")
    parts = []
    for role in roles:
        own = marks.take(marks.involves(role) | ((marks.channel == "") & (role == usual)))
        parts.append(Events.build(own.onset, own.end, own.label, role, own.columns))
    return Events.concatenate(parts)


def input_warnings(night: Night, kinds: Collection[str], roles: Collection[str]) -> list[FigureWarning]:
    """The doubts about the night's files that bear on an input of these kinds or roles."""
    warnings = []
    for warning in night.warnings:
        general = not (warning.kinds or warning.roles)
        if general or set(warning.kinds) & set(kinds) or set(warning.roles) & set(roles):
            warnings.append(FigureWarning(warning.text))
    if "stage" in kinds and night.stages_predicted_by:
        text = (
            f"The sleep stages were predicted by {night.stages_predicted_by}, not scored. "
            "Check them in `somnorule review`, or give a scorer's hypnogram."
        )
        warnings.append(FigureWarning(text))
    return warnings
