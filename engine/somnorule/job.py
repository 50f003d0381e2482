"""What is done with each night. It can be pickled, and so sent to a worker."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from somnorule.interpreter import run_plans
from somnorule.language.plan import Plan
from somnorule.outputs.folder import write_results
from somnorule.result import Result
from somnorule.values.night import Night


@dataclass(frozen=True)
class Job:
    """`staging` predicts the stages of a night that has none. `exports` are names of export formats."""

    plans: tuple[Plan, ...]
    use_scored: bool = False
    staging: Plan | None = None
    report: bool = False
    exports: tuple[str, ...] = ()

    def score(self, night: Night, also: Iterable[str] = ()) -> list[Result]:
        return run_plans(self.plans, night, use_scored=self.use_scored, also=also)

    def write(self, results: Sequence[Result], folder: Path) -> None:
        write_results(results, folder)
