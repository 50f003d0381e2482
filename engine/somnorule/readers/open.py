"""Opening a night: a recording, its scorings and a lab file, on one time axis."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path

from somnorule.errors import InputError, suggest
from somnorule.files.read import sha256_meanwhile, sha256_of
from somnorule.files.wording import quoted
from somnorule.readers.conventions import Conventions, HeldScoring
from somnorule.readers.corrections import with_corrections
from somnorule.readers.declared import OpenedNight
from somnorule.readers.edf.header import read_header
from somnorule.readers.recording.from_edf import read_recording
from somnorule.readers.recording.montage import Montage
from somnorule.readers.recording.stored import StoredRecording
from somnorule.readers.scoring.align import Axis, align_with_each_other, align_with_recording, check_fit, with_notes
from somnorule.readers.scoring.merge import Merged, merge
from somnorule.readers.scoring.recognise import read_scoring
from somnorule.readers.scoring.to_events import Interpreted, interpret
from somnorule.readers.text.clock import Start, clock_text
from somnorule.values.events import Events
from somnorule.values.night import Night, SourceFile
from somnorule.vocabulary import Declarations


@dataclass(frozen=True)
class NightFiles:
    """`channels` maps a role to a label or to "A - B". `hypnogram` is the file whose stages win.

    `scorer` chooses a column or a scorer in a file that holds several.
    `declared` has the roles and kinds of the rulesets that will run, so that `channels` and the lab file may name
    them. It changes nothing in the night: see `declared.under`.
    `held` has those of `scorings` and `hypnogram` that are in memory.
    """

    recording: Path | None = None
    scorings: tuple[Path, ...] = ()
    channels: Mapping[str, str] = field(default_factory=dict)
    lab: Path | None = None
    hypnogram: Path | None = None
    scorer: str | None = None
    corrections: Path | None = None
    declared: Declarations = field(default_factory=Declarations)
    held: Mapping[Path, HeldScoring] = field(default_factory=dict, repr=False)


def open_night(files: NightFiles, digest: Future[str] | None = None) -> Night:
    """`digest` is the recording's, from a caller that has begun to hash it already."""
    conventions = read_conventions(files)
    if files.recording is None:
        return with_corrections(assemble_night(None, files, conventions), files.corrections)
    header = read_header(files.recording)
    digest = digest or sha256_meanwhile(files.recording)
    night = assemble_night(read_recording(header), files, conventions)
    source = SourceFile("recording", files.recording.name, digest.result(), files.recording)
    return with_corrections(replace(night, sources=(source, *night.sources)), files.corrections)


def read_conventions(files: NightFiles) -> Conventions:
    """The lab file, with the command line's choices over it."""
    lab = Conventions()
    if files.lab is not None:
        from somnorule.readers.lab_file import read_lab

        lab = read_lab(files.lab, files.declared)
    roles = lab.vocabulary.with_(files.declared).roles
    for role, label in files.channels.items():
        if role not in roles:
            raise InputError.at("--channel", None, f"{quoted(role)} is not a role", suggest(role, roles))
        if not label.strip():
            raise InputError.at("--channel", None, f"{role} has no label", f'Write "{role}=LABEL".')
    overruled = {"leg_left", "leg_right", "legs"} if "legs" in files.channels else set()
    overruled |= {"legs"} if files.channels.keys() & {"leg_left", "leg_right"} else set()
    channels = {role: labels for role, labels in lab.channels.items() if role not in overruled}
    channels |= {role: (label,) for role, label in files.channels.items()}
    return replace(lab, channels=channels, scorer=files.scorer or lab.scorer, held=files.held)


def assemble_night(stored: StoredRecording | None, files: NightFiles, conventions: Conventions) -> Night:
    """`sources` lacks the recording, which the caller knows."""
    if stored:
        allows_more = conventions.allow_partial_overlap or stored.is_excerpt
        conventions = replace(conventions, recorded=stored.time, allow_partial_overlap=allows_more)
    montage = Montage(stored, conventions) if stored else None
    if montage:
        montage.check_given(files.channels)
    paths = _scoring_paths(files)
    in_use = montage.in_use if montage else None
    parts = [interpret(read_scoring(path, conventions), conventions, in_use) for path in paths]
    own = [interpret(replace(stored.scoring, is_embedded=True), conventions, in_use)] if stored else []
    parts, start = _align(stored, _with_chosen_stages([*own, *parts], files), conventions)
    merged = _all_of(parts, int(stored.spans.end[-1]) if stored else None)
    paths += dict.fromkeys(sidecar for part in parts for sidecar in part.scoring.sidecars)
    sources = [_scoring_source(path, conventions) for path in paths]
    sources += [SourceFile("lab", files.lab.name, sha256_of(files.lab), files.lab)] if files.lab else []
    return OpenedNight(
        recording=montage,
        scoring=merged.scoring,
        start=start.moment,
        clock=start.clock,
        mains=conventions.mains,
        sources=tuple(sources),
        notes=tuple(dict.fromkeys([*(stored.notes if stored else ()), *merged.notes])),
        warnings=tuple(merged.warnings),
        parts=tuple(parts),
        conventions=conventions,
    )


def _scoring_source(path: Path, conventions: Conventions) -> SourceFile:
    if path in conventions.held:
        return SourceFile("scoring", path.name, sha256(conventions.held[path].content).hexdigest())
    return SourceFile("scoring", path.name, sha256_of(path), path)


def _scoring_paths(files: NightFiles) -> list[Path]:
    """Each file once. The chosen hypnogram need not be among the scorings."""
    paths = {path.resolve(): path for path in (*files.scorings, files.hypnogram) if path}
    if files.recording:
        paths.pop(files.recording.resolve(), None)
    return list(paths.values())


def _with_chosen_stages(parts: list[Interpreted], files: NightFiles) -> list[Interpreted]:
    """With a chosen hypnogram, the others lose their stages."""
    if files.hypnogram is None:
        return parts
    wanted = files.hypnogram
    chosen = next(part for part in parts if Path(part.scoring.file).resolve() == wanted.resolve())
    if not len(chosen.stages):
        raise InputError.at(wanted, None, "holds no stages", "Give --hypnogram a scoring with stages.")
    note = f"its stages were set aside for those of {chosen.scoring.name}"
    return [
        part if part is chosen or not len(part.stages) else with_notes(replace(part, stages=Events.build()), [note])
        for part in parts
    ]


def _align(
    stored: StoredRecording | None, parts: list[Interpreted], conventions: Conventions
) -> tuple[list[Interpreted], Start]:
    """The recording's own annotations come first."""
    if stored is None:
        return align_with_each_other(parts, conventions)
    axis = Axis(stored.file, stored.start, 0, int(stored.spans.end[-1]), patient=stored.scoring.patient)
    own = check_fit(parts[0], axis, replace(conventions, allow_partial_overlap=True))
    others = [check_fit(align_with_recording(part, axis, conventions), axis, conventions) for part in parts[1:]]
    return [own, *others], stored.start


def merge_scorings(parts: Sequence[Interpreted]) -> tuple[Events, list[str]]:
    merged = merge(parts)
    return merged.scoring, merged.notes


def read_beside(night: Night, paths: Sequence[Path], scorer: str | None = None) -> Merged:
    """Another scorer's files, on the night's time axis and read with its roles and kinds, but kept apart from it."""
    conventions = night.conventions if isinstance(night, OpenedNight) else Conventions()
    conventions, axis = replace(conventions, scorer=scorer or conventions.scorer), _axis_of(night)
    in_use = night.recording.in_use if isinstance(night.recording, Montage) else None
    parts = [interpret(read_scoring(path, conventions), conventions, in_use) for path in dict.fromkeys(paths)]
    parts = [align_with_recording(part, axis, conventions) for part in parts]
    if night.recording:
        parts = [check_fit(part, axis, conventions) for part in parts]
    elif night.clock is not None:
        note = f"it has no clock, so its times were counted from {clock_text(night.clock)}, the start of {axis.file}"
        parts = [with_notes(part, [note]) if part.scoring.start.clock is None else part for part in parts]
    return _all_of(parts, axis.last if night.recording else None)


def _axis_of(night: Night) -> Axis:
    start = Start.at(night.start) if night.start else Start(night.clock)
    if night.recording:
        patient = night.recording.stored.scoring.patient if isinstance(night.recording, Montage) else {}
        return Axis(night.recording.name, start, 0, int(night.recording.spans.end[-1]), patient=patient)
    times = night.scoring.onset.tolist() + night.scoring.end.tolist() or [0]
    return Axis(night.sources[0].name if night.sources else "", start, min(times), max(times), is_recording=False)


def _all_of(parts: Sequence[Interpreted], end: int | None) -> Merged:
    """With each part's own notes and warnings too."""
    merged = merge(parts, end)
    notes = [note for part in parts for note in (*part.scoring.notes, *part.notes)]
    warnings = [warning for part in parts for warning in part.warnings]
    return Merged(merged.scoring, notes + merged.notes, warnings + merged.warnings)
