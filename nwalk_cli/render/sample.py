"""The walks of `nwalk sample`, in each format. The plain one is a walk on each line, as `nwalk trace` reads it."""

from collections.abc import Callable
from typing import Any

from nwalk_cli.jobs.sample import Sample
from nwalk_cli.model.steps import spell_step
from nwalk_cli.render.common import csv_text, envelope, json_text


def as_json(drawn: Sample) -> dict[str, Any]:
    fields = envelope("sample", drawn.model, drawn.type) | {"status": "exact"}
    listed = {step: list(step) for step in drawn.model.steps}
    walks = [[listed[step] for step in walk] for walk in drawn.walks]
    return fields | {"length": drawn.length, "seed": drawn.seed, "runs": len(walks), "walks": walks}


def _spelled(drawn: Sample) -> list[str]:
    names = {step: spell_step(step) for step in drawn.model.steps}
    return [",".join(names[step] for step in walk) or "[]" for walk in drawn.walks]


FORMATS: dict[str, Callable[[Sample], str]] = {
    "table": lambda drawn: "".join(walk + "\n" for walk in _spelled(drawn)),
    "json": lambda drawn: json_text(as_json(drawn)),
    "csv": lambda drawn: csv_text(["run", "walk"], list(enumerate(_spelled(drawn), 1))),
}
