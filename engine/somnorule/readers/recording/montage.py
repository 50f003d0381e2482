"""Giving roles to a recording's leads."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import PurePath

from somnorule.errors import InputError, suggest
from somnorule.files.wording import folded, lab_lines, listed, quoted, yaml_text
from somnorule.readers.conventions import Conventions
from somnorule.readers.labels.leads import Fit, fit_of, fits_of, shipped_fits
from somnorule.readers.recording import electrodes
from somnorule.readers.recording.derivation import Derivation, read_derivation
from somnorule.readers.recording.levels import read_in_percent
from somnorule.readers.recording.stored import StoredLead, StoredRecording
from somnorule.readers.recording.units import microvolts_per
from somnorule.values.night import Lead, LeadNeeds
from somnorule.values.spans import Spans
from somnorule.vocabulary import RoleDeclaration, shipped_vocabulary

_SIDES = ("leg_left", "leg_right")


@dataclass(frozen=True)
class Montage:
    """The `Recording` that the interpreter reads."""

    stored: StoredRecording
    conventions: Conventions

    @property
    def name(self) -> str:
        return PurePath(self.stored.file).name

    @property
    def spans(self) -> Spans:
        return self.stored.spans

    @cached_property
    def names(self) -> dict[StoredLead, str]:
        """Each lead's label, numbered where several share it: EMG#1, EMG#2."""
        totals, seen = Counter(lead.label for lead in self.stored.leads), Counter[str]()
        names = {}
        for lead in self.stored.leads:
            seen[lead.label] += 1
            names[lead] = lead.label if totals[lead.label] == 1 else f"{lead.label}#{seen[lead.label]}"
        return names

    def lead(self, role: str, needs: LeadNeeds) -> Lead | None:
        parts, notes = self.choose(role)
        if not parts:
            return None
        label = " - ".join(self.names[part] for part in parts)
        self._check_rates(parts, label, needs)
        unit = needs.unit if needs.unit != "uV" else self._declaration(role).unit
        if unit != "uV":
            read = partial(read_derivation, parts, None, role, label, needs._replace(in_microvolts=False))
            if unit == "%":
                read = partial(read_in_percent, read, label, self._declaration(role).plausible)
            return Lead(role, label, parts[0].rate, read, tuple(notes))
        scales = self._scales(parts, role, needs)
        notes += [note for part in parts for note in self._unit_notes(part, role)]
        read = partial(read_derivation, parts, scales, role, label, needs, self._declaration(role).plausible)
        return Lead(role, label, parts[0].rate, read, tuple(notes))

    def how_to_name(self, role: str) -> str:
        return (
            f"The leads of {self.name} are {listed(self.names.values(), 100)}.\n"
            f'Name one with --channel "{role}=LABEL", or derive one with --channel "{role}=A - B".\n'
            + lab_lines("channels", {role: "LABEL"})
        )

    def choose(self, role: str) -> tuple[Derivation, list[str]]:
        """The lead or the derivation for a role, and notes on the choice."""
        if role in self.conventions.channels:
            return self.given(role), []
        if self._is_displaced(role):
            return (), []
        fitting = self.fitting(role)
        if not fitting:
            pair = electrodes.bare_chin_electrodes(self._free(role)) if role == "chin" else None
            return self._derived(role, pair) if pair else ((), [])
        best = min(fitting, key=lambda lead: fitting[lead].rank)
        if self._declaration(role).muscle or fitting[best].rank < 0:
            return self._only_one(role, best, fitting)
        return self._preferred(role, best, list(fitting))

    def _only_one(self, role: str, best: StoredLead, fitting: dict[StoredLead, Fit]) -> tuple[Derivation, list[str]]:
        """Two leads that fit a muscle, or one declared label, equally well are a question for the user."""
        rivals = [lead for lead in fitting if fitting[lead] == fitting[best]]
        if len(rivals) > 1:
            pair = electrodes.electrodes_of(self._declaration(role), rivals) if fitting[best].rank == 0 else None
            if pair is None:
                raise self._ambiguity(role, [self.names[lead] for lead in rivals])
            return self._derived(role, pair)
        if fitting[best].is_guess:
            return (best,), [f"Lead {quoted(best.label)} names no muscle; it was taken as the {role}."]
        others = [lead.label for lead, fit in fitting.items() if lead is not best and not fit.is_guess]
        return (best,), _preference_notes(role, best, others)

    def _preferred(self, role: str, best: StoredLead, fitting: list[StoredLead]) -> tuple[Derivation, list[str]]:
        twins = [self.names[lead] for lead in fitting if lead.label == best.label]
        if len(twins) > 1:
            raise self._ambiguity(role, twins)
        known = electrodes.in_known_montage(role, self.stored.leads)
        if known and known[0] in fitting:
            return (known[0],), [known[1]]
        notes = _preference_notes(role, best, [lead.label for lead in fitting if lead is not best])
        reference = electrodes.reference_for(best, self._free(role))
        if reference is None:
            return (best,), notes
        parts, derived = self._derived(role, (best, reference))
        return parts, notes + derived

    def _derived(self, role: str, pair: electrodes.Pair) -> tuple[Derivation, list[str]]:
        first, second = (self.names[lead] for lead in pair)
        note = (
            f"Leads {quoted(first)} and {quoted(second)} were taken for single electrodes, and {role} is their "
            f'difference. If the first is a derivation already, say --channel "{role}={first}".'
        )
        return pair, [note]

    def check_given(self, roles: Iterable[str]) -> None:
        """A label on the command line must exist even if no ruleset asks for its role."""
        for role in roles:
            self.given(role)

    def given(self, role: str) -> Derivation:
        """The first of the user's labels for the role that this recording has."""
        labels = self.conventions.channels[role]
        if parts := next(filter(None, map(self._resolve, labels)), None):
            if len(parts) == 2 and parts[0] is parts[1]:
                cause = f"{role}={labels[0]} subtracts a lead from itself"
                raise InputError.at(self.stored.file, None, cause, "Name two different leads.")
            return parts
        for label in labels:
            for part in (label, *label.split(" - ")):
                if len(twins := self._matching(part)) > 1:
                    raise self._ambiguity(role, [self.names[lead] for lead in twins])
        absent = next((part for part in labels[0].split(" - ") if not self._matching(part)), labels[0])
        cause = f"has no lead {quoted(absent)}, which was given for {role}"
        raise InputError.at(self.stored.file, None, cause, suggest(absent, self.names.values()))

    def fitting(self, role: str) -> dict[StoredLead, Fit]:
        """The leads whose labels suggest the role."""
        return {lead: self._fits[lead][role] for lead in self._free(role) if role in self._fits[lead]}

    @cached_property
    def in_use(self) -> dict[str, frozenset[str]]:
        """By folded label, the roles that a lead serves, or for which it is among several that could."""
        roles: dict[str, set[str]] = {folded(lead.label): set() for lead in self.stored.leads}
        for role in self.conventions.vocabulary.roles:
            try:
                serving = list(self.choose(role)[0])
            except InputError:
                serving = list(self.fitting(role))
            for lead in serving:
                roles[folded(lead.label)].add(role)
                # Chin1 is in use where Chin1-Chin2 is.
                for electrode in map(folded, lead.label.split("-")):
                    if any(fit.role == role for fit in shipped_fits(electrode)):
                        roles.setdefault(electrode, set()).add(role)
        return {label: frozenset(served) for label, served in roles.items()}

    def unit_of(self, lead: StoredLead, role: str | None) -> str:
        stated = self.conventions.units
        return (
            stated.get(folded(self.names[lead])) or stated.get(folded(lead.label)) or stated.get(role or "", lead.unit)
        )

    def _declaration(self, role: str) -> RoleDeclaration:
        return self.conventions.vocabulary.roles.get(role) or RoleDeclaration()

    @cached_property
    def _fits(self) -> dict[StoredLead, dict[str, Fit]]:
        vocabulary = self.conventions.vocabulary
        return {lead: fits_of(lead.label, vocabulary) for lead in self.stored.leads}

    @cached_property
    def _placed(self) -> dict[StoredLead, list[str]]:
        """The roles that the user gave to each lead."""
        placed = defaultdict(list)
        for role, labels in self.conventions.channels.items():
            for parts in map(self._resolve, labels):
                if len(parts) == 1:
                    placed[parts[0]].append(role)
        return dict(placed)

    def _free(self, role: str) -> list[StoredLead]:
        """The leads that are signals, and that the user has not placed so as to rule this role out."""
        leads = [lead for lead in self.stored.leads if "ohm" not in lead.unit.lower()]
        return [lead for lead in leads if not any(self._rules_out(role, lead, by) for by in self._placed.get(lead, ()))]

    def _rules_out(self, role: str, lead: StoredLead, given: str) -> bool:
        """To name a lead against its label corrects the label. A further name for an EEG lead does not."""
        if any(fit.role == given for fit in shipped_fits(lead.label)):
            return False
        shipped = shipped_vocabulary()
        if role in shipped.roles and given in shipped.roles:
            return role != shipped.part_of(given) and given != shipped.part_of(role)
        return role in shipped.muscles or given in shipped.muscles

    def _is_displaced(self, role: str) -> bool:
        """The legs are read as sides or as one lead, never as both. The user's choice comes first."""
        given = self.conventions.channels
        if role == "legs":
            return any(side in given for side in _SIDES) or all(map(self.fitting, _SIDES))
        return role in _SIDES and "legs" in given

    def _matching(self, label: str) -> list[StoredLead]:
        exact = [lead for lead, name in self.names.items() if name == label.strip()]
        return exact or [
            lead for lead, name in self.names.items() if folded(label) in (folded(name), folded(lead.label))
        ]

    def _resolve(self, written: str) -> Derivation:
        label = " ".join(written.split())
        splits = [(label[: dash.start()], label[dash.end() :]) for dash in re.finditer(r" [-–−] ", label)]
        splits += [(label[: dash.start()], label[dash.end() :]) for dash in re.finditer("-", label)]
        for names in ((label,), *splits):
            matches = [self._matching(name) for name in names]
            if all(len(match) == 1 for match in matches):
                return tuple(match[0] for match in matches)
        return ()

    def _ambiguity(self, role: str, names: list[str]) -> InputError:
        remedy = (
            f'Choose one with --channel "{role}={names[0]}", '
            f'or derive one with --channel "{role}={names[0]} - {names[1]}".\n'
        )
        lines = {role: yaml_text(names[0])}
        if role == "legs":
            remedy = f'Give each its side: --channel "leg_left={names[0]}" --channel "leg_right={names[1]}".\n'
            lines = dict(zip(_SIDES, map(yaml_text, names), strict=False))
        cause = f"{len(names)} leads fit {role}: {listed(names)}"
        return InputError.at(self.stored.file, None, cause, remedy + lab_lines("channels", lines))

    def _check_rates(self, parts: Derivation, label: str, needs: LeadNeeds) -> None:
        rate = min(part.recorded_rate or part.rate for part in parts)
        if parts[0].rate != parts[-1].rate:
            cause = f"its leads have different rates, {parts[0].rate:g} and {parts[-1].rate:g} Hz"
            raise InputError.at(self.stored.file, f"lead {quoted(label)}", cause, "Derive from leads of one rate.")
        if needs.min_rate is not None and rate < needs.min_rate * (1 - 1e-6):
            cause = f"is sampled at {rate:g} Hz, and the ruleset needs {needs.min_rate:g} Hz or more"
            remedy = "Export it at the amplifier's own rate, or choose another lead with --channel."
            raise InputError.at(self.stored.file, f"lead {quoted(label)}", cause, remedy)

    def _scales(self, parts: Derivation, role: str, needs: LeadNeeds) -> list[float] | None:
        """Microvolts per unit of each part, or None where the lead is read as it is."""
        units = [self.unit_of(part, role) for part in parts]
        scales = [scale for unit in units if (scale := microvolts_per(unit))]
        if len(scales) == len(parts):
            return scales
        if not needs.in_microvolts and len(set(units)) == 1:
            return None
        unknown = {self.names[part]: unit for part, unit in zip(parts, units, strict=True) if not microvolts_per(unit)}
        label, unit = next(iter(unknown.items()))
        fault = f"has the unit {quoted(unit)}, which is no voltage" if unit else "has no unit"
        alike = [name for lead, name in self.names.items() if lead.unit == unit and self._is_muscle(lead)]
        remedy = "State the true unit (uV, mV or V). " + lab_lines("units", dict.fromkeys([*unknown, *alike], "uV"))
        raise InputError.at(
            self.stored.file, f"lead {quoted(label)}", f"{fault}, and the ruleset measures it in uV", remedy
        )

    def _is_muscle(self, lead: StoredLead) -> bool:
        fit = fit_of(lead.label)
        return lead in self._placed or (fit is not None and self._declaration(fit.role).muscle)

    def _unit_notes(self, lead: StoredLead, role: str) -> list[str]:
        unit = self.unit_of(lead, role)
        if microvolts_per(unit) == microvolts_per(lead.unit):
            return []
        stored = quoted(lead.unit) if lead.unit else "none"
        return [f"Lead {quoted(lead.label)} was read in {unit}, as the lab file says; its own unit is {stored}."]


def _preference_notes(role: str, best: StoredLead, others: list[str]) -> list[str]:
    return [f"Lead {quoted(best.label)} was preferred as {role} to {listed(others, 4)}."] if others else []
