"""The names that readers give to what they find, and by which rulesets ask for it."""

from typing import Literal, get_args

Role = Literal[
    "chin", "leg_left", "leg_right", "legs", "arm_left", "arm_right", "eeg", "eog", "ecg", "airflow", "snore"
]
ScoredKind = Literal[
    "stage",
    "leg_movement",
    "apnea",
    "hypopnea",
    "rera",
    "arousal",
    "artefact",
    "snore",
    "desaturation",
    "phasic",
    "tonic",
    "any",
]
Stage = Literal["W", "N1", "N2", "N3", "R"]

ROLES: tuple[str, ...] = get_args(Role)
SCORED_KINDS: tuple[str, ...] = get_args(ScoredKind)
STAGES: tuple[str, ...] = get_args(Stage)

JOINED_PART = "joined_part"
"""The kind under which each lead's part of a joined event is written."""
