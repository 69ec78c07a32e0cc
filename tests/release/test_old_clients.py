"""Today's answers are still what each release's `openapi.yaml` promised, to a client that checks them strictly."""

import re

from jsonschema import Draft202012Validator

from tests.release.record import use
from tests.release.test_releases import RELEASES, recorded


def test_answers_follow_every_released_document(client, store):
    answers = {path: client.get(path).json() for path in use(client, store)}
    for release in RELEASES:
        document = recorded(release / "interface.json.gz")["openapi"]
        for path, answer in answers.items():
            (operation,) = (
                operations["get"]
                for route, operations in document["paths"].items()
                if "get" in operations and re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", route), path.partition("?")[0])
            )
            schema = operation["responses"]["200"]["content"]["application/json"]["schema"]
            Draft202012Validator(schema | {"components": document["components"]}).validate(answer)
