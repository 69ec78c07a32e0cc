"""`python -m api.openapi` writes the OpenAPI document to standard output."""

import sys
from typing import Any

import yaml

from api.app import routed_app


def as_yaml() -> str:
    class Dumper(yaml.SafeDumper):
        def ignore_aliases(self, data: Any) -> bool:
            return True

    return yaml.dump(routed_app().openapi(), Dumper=Dumper, sort_keys=False, allow_unicode=True, width=120)


if __name__ == "__main__":
    sys.stdout.buffer.write(as_yaml().encode())
