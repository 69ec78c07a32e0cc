"""The OpenAPI document. `python -m api.openapi` writes it to standard output."""

import sys
from typing import Any

import yaml
from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema

from api.problems import MEDIA_TYPE
from models.schemas.observations import Batch

# Bodies that their routes read for themselves.
_BODIES = (Batch,)


def document(app: FastAPI) -> dict[str, Any]:
    if app.openapi_schema is None:
        described = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
        _, bodies = models_json_schema(
            [(body, "validation") for body in _BODIES], ref_template="#/components/schemas/{model}"
        )
        described["components"]["schemas"] = dict(
            sorted((bodies["$defs"] | described["components"]["schemas"]).items())
        )
        for operation in (operation for path in described["paths"].values() for operation in path.values()):
            for status, response in operation["responses"].items():
                if status[0] in "45" and "content" in response:
                    response["content"] = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
        app.openapi_schema = described
    return app.openapi_schema


def as_yaml() -> str:
    from api.app import routed_app

    class Dumper(yaml.SafeDumper):
        def ignore_aliases(self, data: Any) -> bool:
            return True

    return yaml.dump(routed_app().openapi(), Dumper=Dumper, sort_keys=False, allow_unicode=True, width=120)


if __name__ == "__main__":
    sys.stdout.buffer.write(as_yaml().encode())
