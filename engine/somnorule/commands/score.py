"""What is done with each night. It can be pickled, and so sent to a worker."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

from somnorule.files.write import write_atomically
from somnorule.language.load import RulesetName, load_plans
from somnorule.language.plan import Plan
from somnorule.outputs.exports import check_formats
from somnorule.outputs.result_folder import REPORT_NAME, write_results
from somnorule.run.interpreter import Keep, run_plans
from somnorule.run.result import Result
from somnorule.shipped import default_rulesets
from somnorule.values.night import Night

if TYPE_CHECKING:
    from somnorule.run.predict_stages import Stager


@dataclass(frozen=True)
class Job:
    """`staging` predicts the stages of a night that has none. `exports` are names of export formats."""

    plans: tuple[Plan, ...]
    use_scored: bool = False
    staging: "Stager | None" = None
    report: bool = False
    exports: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        rulesets: Sequence[RulesetName],
        settings: Mapping[str, object] | None = None,
        *,
        use_scored: bool = False,
        predict_stages: bool | RulesetName = False,
        report: bool = False,
        exports: Iterable[str] = (),
    ) -> Self:
        """Checks all that can be checked before a night is opened. `predict_stages` may name the ruleset to use."""
        formats = tuple(dict.fromkeys(exports))
        check_formats(formats)
        return cls(tuple(load_plans(rulesets, settings)), use_scored, _stager(predict_stages), report, formats)

    def score(self, night: Night, also: Iterable[str] = ()) -> list[Result]:
        if self.staging:
            from somnorule.run.predict_stages import with_predicted_stages

            night = with_predicted_stages(night, self.staging)
        return run_plans(self.plans, night, use_scored=self.use_scored, keep=self._kept_steps(), also=also)

    def write(self, results: Sequence[Result], folder: Path) -> list[str]:
        """Gives the names of another night's results, which were moved to outdated/."""
        moved = write_results(results, folder, self.exports)
        if self.report:
            from somnorule.outputs.report import report_html

            write_atomically(folder / REPORT_NAME, report_html(results))
        return moved

    def _kept_steps(self) -> Keep | None:
        if not self.report:
            return None
        from somnorule.outputs.report import report_keeps

        return report_keeps(self.plans)


def _stager(wanted: bool | RulesetName) -> "Stager | None":
    if wanted is False:
        return None
    from somnorule.run.predict_stages import stager_named

    return stager_named(default_rulesets("staging")[0] if wanted is True else wanted)
