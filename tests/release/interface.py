"""What programs rely on, and what would break them."""

from typer.main import get_command

from api.app import routed_app
from cli.main import app
from models.settings import Settings
from services.access.actor import Actor

_LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")


def interface():
    return {
        "openapi": routed_app().openapi(),
        "flags": sorted(_flags(get_command(app))),
        "settings": [*Settings.model_fields],
    }


def _flags(command, path="tailcheck"):
    yield path
    for parameter in command.params:
        yield from (f"{path} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts))
    for name, inner in getattr(command, "commands", {}).items():
        yield from _flags(inner, f"{path} {name}")


def breaks(old, new):
    found = [f"{name} is gone" for part in ("flags", "settings") for name in old[part] if name not in new[part]]
    return found + list(_Documents(old["openapi"], new["openapi"]).breaks())


class _Documents:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def breaks(self):
        for path, operations in self.old["paths"].items():
            for method, before in operations.items():
                place, after = f"{method.upper()} {path}", self.new["paths"].get(path, {}).get(method)
                yield from self._operation(place, before, after) if after else [f"{place} is gone"]

    def _operation(self, place, before, after):
        then, now = before.get("x-role"), after.get("x-role")
        if now and not (then and Actor("a key of that release", then).has_role(now)):
            yield f"{place} needs another role"
        yield from self._schema(place, _parameters(before), _parameters(after), sent=True)
        if after.get("requestBody", {}).get("required") and not before.get("requestBody", {}).get("required"):
            yield f"{place} now needs a body"
        yield from self._content(place, before.get("requestBody", {}), after.get("requestBody", {}), sent=True)
        for status, response in before["responses"].items():
            if status not in after["responses"]:
                yield f"{place} no longer answers {status}"
            else:
                yield from self._content(f"{place} {status}", response, after["responses"][status], sent=False)

    def _content(self, place, before, after, sent):
        for media, described in before.get("content", {}).items():
            if media not in after.get("content", {}):
                yield f"{place} no longer has {media}"
            else:
                yield from self._schema(place, described["schema"], after["content"][media]["schema"], sent)

    def _schema(self, place, before, after, sent):
        """What is sent may only widen, and what is answered may only narrow or gain fields."""
        olds, news = _choices(self.old, before), _choices(self.new, after)
        for one in olds if sent else news:
            pairs = [(one, new) for new in news] if sent else [(old, one) for old in olds]
            yield from min((list(self._choice(place, *pair, sent)) for pair in pairs), key=len)

    def _choice(self, place, old, new, sent):
        narrow, wide = (old, new) if sent else (new, old)
        if "type" in wide and narrow.get("type") not in (wide["type"], wide["type"] == "number" and "integer"):
            yield f"{place} has another type"
            return
        # An answer may gain values, such as a new kind of alert.
        if sent and _values(new) and not (_values(old) and _values(old) <= _values(new)):
            yield f"{place} takes fewer values"
        if sent and (_tighter(old, new, _LOWER, 1) or _tighter(old, new, _UPPER, -1)):
            yield f"{place} has tighter bounds"
        if sent and old.get("default") != new.get("default"):
            yield f"{place} has another default"
        for name in set(wide.get("required", ())) - set(narrow.get("required", ())):
            yield f"{place}.{name} is {'now required' if sent else 'no longer always there'}"
        for name, field in old.get("properties", {}).items():
            if name not in new.get("properties", {}):
                yield f"{place}.{name} is gone"
            else:
                yield from self._schema(f"{place}.{name}", field, new["properties"][name], sent)
        for inner in ("items", "additionalProperties"):
            if isinstance(old.get(inner), dict) and isinstance(new.get(inner), dict):
                yield from self._schema(f"{place}[]", old[inner], new[inner], sent)


def _parameters(operation):
    """As the schema of one object."""
    listed = operation.get("parameters", [])
    required = [each["name"] for each in listed if each.get("required")]
    return {"properties": {each["name"]: each["schema"] for each in listed}, "required": required}


def _choices(document, schema):
    """The members of a union, with references followed. Each keeps the union's default."""
    beside = {key: value for key, value in schema.items() if key not in ("$ref", "anyOf", "oneOf")}
    if "$ref" in schema:
        return _choices(document, document["components"]["schemas"][schema["$ref"].split("/")[-1]] | beside)
    members = schema.get("anyOf") or schema.get("oneOf")
    return [each for member in members for each in _choices(document, member | beside)] if members else [schema]


def _values(schema):
    return {schema["const"]} if "const" in schema else set(schema.get("enum", ()))


def _tighter(old, new, bounds, sign):
    return any(bound in new and (bound not in old or sign * new[bound] > sign * old[bound]) for bound in bounds)
