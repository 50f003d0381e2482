"""Seconds in a table, whichever decimal mark it uses."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from somnorule.errors import InputError
from somnorule.files import limits
from somnorule.files.wording import quoted
from somnorule.values.time import HOUR, SECOND, microseconds

_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,30}\.?[0-9]{0,40}|\.[0-9]{1,40})(?:[eE][-+]?[0-9]{1,3})?")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?P<mark>[.,' ’\xa0\u202f])[0-9]{3}(?:(?P=mark)[0-9]{3})*(?:[.,][0-9]*)?")
_EMPTY = ("", "-", ".", "n/a", "na", "nan", "null", "none")


def is_empty(cell: str) -> bool:
    return cell.lower() in _EMPTY


class SecondsReader(NamedTuple):
    """1,234 can be one second or a thousand. The file's other numbers tell which."""

    file: str
    decimal_marks: frozenset[str] = frozenset(".")
    is_ungrouped: bool = True

    @classmethod
    def fitted_to(
        cls, cells: Iterable[str], file: str, separator: str = "", is_export: bool = False
    ) -> "SecondsReader":
        """Programs never group thousands in an export; people and spreadsheets may."""
        telling = [cell for cell in set(cells) if not _EITHER.fullmatch(cell)]
        marks = {match[1] for cell in telling if (match := re.fullmatch(r"[^a-zA-Z:]*([.,])[0-9]+", cell[:80]))}
        is_ungrouped = is_export or any(re.match(r"[0-9]{4}", cell) for cell in telling)
        return cls(file, frozenset(marks), is_ungrouped or (separator == ";" and not marks))

    def read(self, cell: str, line: int | str, what: str, unit: float = 1) -> int:
        """`unit` is the number of seconds in one of the cell's units."""
        text = self._plain(cell.removesuffix("s").strip().replace("−", "-"), line)
        if not _NUMBER.fullmatch(text):
            cause = f"the {what} {quoted(cell)} is not a number of seconds" if cell else f"the {what} is missing"
            raise InputError.at(self.file, line, cause, "Write seconds, such as 12.5.")
        if abs(float(text)) * unit * SECOND > limits.LONGEST_TIME:
            cause = f"the {what} {quoted(cell)} is over the limit of {limits.LONGEST_TIME // HOUR} hours"
            raise InputError.at(self.file, line, cause, "Write seconds, not milliseconds or samples.")
        return round(microseconds(text) * unit)

    def read_optional(self, cell: str, line: int | str, what: str) -> int | None:
        return None if is_empty(cell) else self.read(cell, line, what)

    def _plain(self, text: str, line: int | str) -> str:
        grouped = _GROUPED.fullmatch(text)
        if grouped and not (_EITHER.fullmatch(text) and self._is_decimal(text, grouped["mark"], line)):
            text = text.replace(grouped["mark"], "")
        return text.replace(",", ".")

    def _is_decimal(self, text: str, mark: str, line: int | str) -> bool:
        if mark in self.decimal_marks or self.is_ungrouped or (mark == "." and not self.decimal_marks):
            return True
        if self.decimal_marks:
            return False
        cause = f"'{text}' is ambiguous: its comma may mark decimals or thousands"
        raise InputError.at(self.file, line, cause, "Write numbers with a decimal point and no thousands mark.")
