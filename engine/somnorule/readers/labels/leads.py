"""The roles that a lead's label suggests."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from somnorule.files.wording import folded
from somnorule.vocabulary import Vocabulary, shipped_vocabulary
from somnorule.vocabulary.declarations import first_match
from somnorule.vocabulary.words import names_in, ranked, words

LEG_ROLES = tuple(name for name, role in shipped_vocabulary().roles.items() if role.part == "leg")
_SIDES = ("left", "right")
_DECLARED_RANKS = -1000


class Fit(NamedTuple):
    """Among leads that fit one role, the lowest rank wins. A label that a user declared has a rank under 0."""

    role: str
    rank: int = 0
    is_guess: bool = False


def fit_of(label: str) -> Fit | None:
    """The first of the shipped roles that the label suggests."""
    fits = shipped_fits(label)
    return fits[0] if fits else None


def fits_of(label: str, vocabulary: Vocabulary) -> dict[str, Fit]:
    """By role. A label that is declared for a role is no longer guessed to be another."""
    declared = {}
    for name, role in vocabulary.roles.items():
        index = first_match(role.labels, label)
        if index is not None:
            declared[name] = Fit(name, _DECLARED_RANKS + index)
    shipped = {fit.role: fit for fit in shipped_fits(label) if not (fit.is_guess and declared)}
    return shipped | declared


@lru_cache(maxsize=4096)
def shipped_fits(label: str) -> tuple[Fit, ...]:
    """One role, and with it those of the same part of the body: E1-M2 is eog and eog_left."""
    text, spelt = folded(label[:200]), words_of(label)
    if not text or any(re.fullmatch(words("phrases", "no_signal"), word) for word in spelt):
        return ()
    if muscle := _muscle_of_lead(spelt):
        return _with_whole(muscle)
    if re.fullmatch(words("phrases", "chin_guess"), text):
        return (Fit("chin", 1, is_guess=True),)
    fits = [fit for role in names_in("leads") if (fit := _ranked_fit(role, text.replace("_", "-")))]
    part_of = shipped_vocabulary().part_of
    return tuple(fit for fit in fits if part_of(fit.role) == part_of(fits[0].role))


def _muscle_of_lead(spelt: list[str]) -> str | None:
    """ECG L arm is no arm. Some systems call every lead EEG, so that EEG Chin1-Chin2 is the chin all the same."""
    starts = [word[:3] for word in spelt]
    if any(re.fullmatch("e[cko]g", start) for start in starts):
        return None
    if "eeg" in starts and not any(len(word) > 3 and muscle_in([word, "left"]) for word in spelt):
        return None
    return muscle_in(spelt)


def _with_whole(muscle: str) -> tuple[Fit, ...]:
    """A lead on one side also serves the role that names no side, if there is such a role."""
    roles = shipped_vocabulary().roles
    part, side = roles[muscle].part, roles[muscle].side
    if part in roles and side in _SIDES:
        return Fit(muscle), Fit(part, 1 + _SIDES.index(side))
    return (Fit(muscle),)


def _ranked_fit(role: str, text: str) -> Fit | None:
    for rank, pattern in enumerate(ranked("leads", role)):
        if re.search(pattern, text):
            return Fit(role, rank)
    return None


def words_of(label: str) -> list[str]:
    """Runs of letters, folded. A capital after a small letter starts a word: LeftArm."""
    return re.findall(r"[^\W\d_]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label[:200])))


def muscle_in(spelt: list[str]) -> str | None:
    """The role of the muscle that these words name."""
    vocabulary = shipped_vocabulary()
    for part in names_in("muscles"):
        matches = [match for word in spelt if (match := _muscle_pattern(part).fullmatch(word))]
        side = side_in([*spelt, *(match[end] or "" for match in matches for end in ("before", "after"))])
        # "at" is the anterior tibialis only where a side comes with it.
        if any(match[0] != "at" for match in matches) or (matches and side):
            sided = vocabulary.on_side(part, side) if side else None
            return sided or vocabulary.on_side(part, "both") or vocabulary.on_side(part, None)
    # Italian montages name the legs by their side alone: DX1-DX2.
    if all(re.fullmatch(f"{words('phrases', 'bare_leg')}|emg", word) for word in spelt) and (side := side_in(spelt)):
        return vocabulary.on_side("leg", side)
    return None


@cache
def _muscle_pattern(part: str) -> re.Pattern[str]:
    """A muscle's name, with EMG and a side joined to it in any order."""
    side = f"{words('sides', 'left')}|{words('sides', 'right')}"
    muscle = words("muscles", part)
    return re.compile(f"(?:emg)?(?P<before>{side})?(?:emg)?{muscle}(?:emg)?(?P<after>{side})?(?:emg)?")


def side_in(spelt: list[str]) -> str | None:
    """None where neither side is named, or both."""
    named = [side for side in _SIDES if _names(side, spelt) or _names(f"{side}_alone", spelt)]
    return named[0] if len(named) == 1 else None


def names_both_sides(spelt: list[str]) -> bool:
    return _names("both", spelt)


def _names(side: str, spelt: list[str]) -> bool:
    return any(re.fullmatch(words("sides", side), word) for word in spelt)
