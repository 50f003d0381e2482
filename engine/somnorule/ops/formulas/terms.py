"""Work out a formula's tree. On empty columns, this is also the check of its units."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Literal

import numpy as np

from somnorule.ops.core.shapes import ANY_UNIT, TEXT
from somnorule.ops.formulas.syntax import COMPARISONS, Call, Constant, Name, Tree
from somnorule.ops.formulas.units import PLAIN, Unit
from somnorule.values.events import Column
from somnorule.values.quantity import Quantity, describe_unit

# Values that differ only by the rounding of their last bits are equal: 7 of 100 is not over 7 %.
_COMPARISONS = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}
_ROUNDING = 1e-13
_HIGHEST_POWER = 6
_OF_ONE_UNIT: dict[str, Callable[[Column, Column], Column]] = {
    "+": np.add,
    "-": np.subtract,
    "min": np.minimum,
    "max": np.maximum,
    "first": lambda earlier, later: np.where(np.isnan(earlier), later, earlier),
}
_OF_PLAIN_NUMBERS: dict[str, np.ufunc] = {"ln": np.log, "log10": np.log10, "exp": np.exp, "floor": np.floor}


class FormulaError(Exception):
    """A part of a formula whose kinds or units do not fit."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause)
        self.cause, self.remedy = cause, remedy


@dataclass(frozen=True, eq=False)
class Term:
    """The values of a part of a formula. A truth is 1 or 0. NaN, or None for text, is a value that is not known."""

    tree: Tree
    values: Column
    unit: Unit = PLAIN
    kind: Literal["number", "truth", "text"] = "number"

    @property
    def bare_number(self) -> float | None:
        """Its value, if it is written as a number with no unit."""
        tree = self.tree.operands[0] if _is_negation(self.tree) and isinstance(self.tree, Call) else self.tree
        return (
            float(self.values) if isinstance(tree, Constant) and self.kind == "number" and self.unit == PLAIN else None
        )

    def described(self) -> str:
        kind = "text" if self.kind == "text" else describe_unit(str(self.unit)).partition(",")[0]
        return f"{self.tree} is {kind}"

    def values_in(self, unit: Unit) -> Column:
        if self.bare_number == 0 or (self.bare_number is not None and unit.name == ANY_UNIT):
            return self.values
        bare_percentage = self.bare_number is not None and unit.name == "%"
        if self.kind == "text" or self.unit.powers != unit.powers or bare_percentage:
            raise FormulaError(f"{self.described()}, which does not fit here", f"Write {describe_unit(str(unit))}.")
        if unit.name == "%" and self.unit == PLAIN and _has_factor_100(self.tree):
            raise FormulaError(
                f"{self.tree} would be multiplied by 100 twice", "Leave out the 100: the unit % does it."
            )
        ratio = self.unit.size / unit.size
        return self.values if ratio == 1 else self.values * float(ratio.numerator) / float(ratio.denominator)


Lookup = Callable[[str], tuple[Column, str]]
"""The values behind a name, and their unit."""


def work_out(tree: Tree, lookup: Lookup) -> Term:
    if isinstance(tree, Name):
        values, unit = lookup(tree.name)
        return Term(tree, values, kind="text") if unit == TEXT else Term(tree, values, Unit.named(unit))
    if isinstance(tree, Constant):
        return _constant(tree)
    operands = [work_out(operand, lookup) for operand in tree.operands]
    if tree.sign not in ("==", "!=", "known"):
        _refuse_text(operands)
    with np.errstate(all="ignore"):
        term = _applied(tree, operands)
    return replace(term, values=np.where(np.isinf(term.values), np.nan, term.values))


def _constant(tree: Constant) -> Term:
    if isinstance(tree.value, Quantity):
        return Term(tree, np.array(tree.value.value), Unit.named(tree.value.unit))
    if isinstance(tree.value, bool):
        return Term(tree, np.array(float(tree.value)), kind="truth")
    return Term(tree, np.array(tree.value, object), kind="text")


def _refuse_text(operands: Sequence[Term]) -> None:
    for operand in operands:
        if operand.kind == "text":
            raise FormulaError(operand.described(), "Text can only be compared with other text, by == or !=.")


def _applied(tree: Call, operands: Sequence[Term]) -> Term:
    first, last = operands[0], operands[-1]
    if _is_negation(tree):
        return Term(tree, -first.values, first.unit)
    match tree.sign:
        case "and" | "or" | "not":
            return Term(tree, _logic(tree.sign, operands), kind="truth")
        case "known":
            return Term(tree, np.asarray(~_unknown(first), float), kind="truth")
        case sign if sign in COMPARISONS:
            return Term(tree, _comparison(sign, first, last), kind="truth")
        case sign if sign in _OF_ONE_UNIT:
            return _of_one_unit(tree, operands)
        case "if":
            unit = _shared_unit(operands[1:])
            then, otherwise = (operand.values_in(unit) for operand in operands[1:])
            return Term(tree, np.where(require_truth(first) == 1, then, otherwise), unit, _shared_kind(operands[1:]))
        case "*":
            return _in_usual_unit(Term(tree, first.values * last.values, first.unit * last.unit))
        case "/":
            return _in_usual_unit(Term(tree, np.divide(first.values, last.values), first.unit * last.unit**-1))
        case "^":
            return _power(tree, first, last)
        case "sqrt":
            return _root(tree, first)
        case "abs":
            return Term(tree, np.abs(first.values), first.unit)
    if first.unit.powers:
        remedy = f"Divide it by a unit first, as in {tree.sign}(interval / 1 s)."
        raise FormulaError(f"{tree.sign} takes a plain number, and {first.described()}", remedy)
    return Term(tree, _OF_PLAIN_NUMBERS[tree.sign](first.values_in(PLAIN)))


def _in_usual_unit(term: Term) -> Term:
    if sum(abs(power) for _, power in term.unit.powers) > _HIGHEST_POWER:
        raise FormulaError(f"{term.tree} has too high a power of a unit", "Divide each factor by its unit.")
    return replace(term, values=term.values_in(term.unit.usual), unit=term.unit.usual)


def _shared_unit(operands: Sequence[Term]) -> Unit:
    return next((operand.unit for operand in operands if operand.unit != PLAIN), PLAIN)


def _shared_kind(operands: Sequence[Term]) -> Literal["number", "truth"]:
    return "truth" if all(operand.kind == "truth" for operand in operands) else "number"


def _of_one_unit(tree: Call, operands: Sequence[Term]) -> Term:
    unit = _shared_unit(operands)
    values = reduce(_OF_ONE_UNIT[tree.sign], [operand.values_in(unit) for operand in operands])
    if unit.name == "s" and tree.sign in "+-":
        # Times late in the night have fewer exact decimals than their differences need.
        values = np.round(values, 9)
    return Term(tree, values, unit, _shared_kind(operands) if tree.sign == "first" else "number")


def _comparison(sign: str, left: Term, right: Term) -> Column:
    if left.kind == right.kind == "text":
        order = np.asarray(left.values != right.values, float)
    else:
        _refuse_text([left, right])
        unit = _shared_unit([left, right])
        first, second = left.values_in(unit), right.values_in(unit)
        order = np.where(np.isclose(first, second, rtol=_ROUNDING, atol=0), 0, np.sign(first - second))
    return np.where(_unknown(left) | _unknown(right), np.nan, _COMPARISONS[sign](order, 0))


def _unknown(term: Term) -> Column:
    return np.asarray(np.equal(term.values, np.array(None)) if term.kind == "text" else np.isnan(term.values))


def require_truth(term: Term) -> Column:
    if term.kind != "truth":
        raise FormulaError(f"{term.tree} is not true or false", "Compare it with a limit, as in duration > 2 s.")
    return term.values


def _logic(sign: str, operands: Sequence[Term]) -> Column:
    """One side can decide the result where the other is not known."""
    first, last = require_truth(operands[0]), require_truth(operands[-1])
    if sign == "not":
        return np.asarray(1 - first)
    deciding = float(sign == "or")
    return np.where((first == deciding) | (last == deciding), deciding, (first + last) / 2)


def _power(tree: Call, base: Term, exponent: Term) -> Term:
    if not base.unit.powers:
        powers = np.power(base.values_in(PLAIN), exponent.values_in(PLAIN))
        return Term(tree, np.where(_unknown(base) | _unknown(exponent), np.nan, powers))
    power = exponent.bare_number
    if power is None or not power.is_integer() or abs(power) > _HIGHEST_POWER:
        raise FormulaError(f"{base.described()}, which has no such power", "Write a small whole number after ^.")
    return _in_usual_unit(Term(tree, np.power(base.values, power), base.unit ** int(power)))


def _root(tree: Call, square: Term) -> Term:
    if any(power % 2 for _, power in square.unit.powers):
        raise FormulaError(f"{square.described()}, which has no root", "Divide it by its unit first.")
    unit = Unit(tuple((base, power // 2) for base, power in square.unit.powers))
    return _in_usual_unit(Term(tree, np.sqrt(square.values_in(unit**2)), unit))


def _is_negation(tree: Tree) -> bool:
    return isinstance(tree, Call) and tree.sign == "-" and len(tree.operands) == 1


def _has_factor_100(tree: Tree) -> bool:
    if isinstance(tree, Call) and tree.sign in "*/":
        return any(map(_has_factor_100, tree.operands if tree.sign == "*" else tree.operands[:1]))
    return tree == Constant(Quantity(100))
