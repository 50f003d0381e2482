"""Put the report's parts together."""

from collections.abc import Sequence

from somnorule.outputs.pictures import pictures_html
from somnorule.result import Result


def assembled(results: Sequence[Result]) -> str:
    figures = (f"{result.plan.name}: {name} = {value}" for result in results for name, value in result.metrics.items())
    return pictures_html("somnorule report", [], figures)
