"""From a request's bytes to its checked keys."""

import json
import math

import voluptuous as vol

from bridge.command import printable
from bridge.operations.call import Declined, Operation
from bridge.spec.features import Json
from bridge.spec.suggestions import suggest
from bridge.spec.values import Validator

_LONGEST_TRANSACTION = 128


def parse(payload: bytes, largest: int) -> Json:
    if len(payload) > largest:
        raise Declined(f"the request has {len(payload)} bytes; send at most {largest}")
    try:
        fields = json.loads(payload.decode().strip() or "{}")
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise Declined('the request is no JSON object; send one like {"key": "value"}, or nothing')
    return fields


def take_transaction(fields: Json) -> Json:
    """What each answer repeats, which must therefore be fit to send."""
    match transaction := fields.pop("transaction", None):
        case None:
            return {}
        case str() if transaction.isprintable() and len(transaction) <= _LONGEST_TRANSACTION:
            return {"transaction": transaction}
        case int() | float() if abs(transaction) < math.inf:
            return {"transaction": transaction}
    raise Declined(
        f"`transaction` must be a number, or a text of at most {_LONGEST_TRANSACTION} characters"
    )


def checked(fields: Json, operation: Operation) -> Json:
    arguments = {}
    for key, value in fields.items():
        if key not in operation.keys:
            cure = suggest(key, [*operation.keys, "transaction"])
            raise Declined(f'"{printable(key)}" is not a key of this request; {cure}')
        try:
            arguments[key] = operation.keys[key](value)
        except vol.Invalid as mistake:
            raise Declined(f"`{key}`: {mistake.msg}") from None
    if missing := [f"`{key}`" for key in operation.required if key not in fields]:
        raise Declined(f"the request needs {' and '.join(missing)}")
    return arguments


def as_configured(validator: Validator) -> Validator:
    """A value that is written as in the configuration, where 26, "26" and "0x1A" are the same."""

    def convert(value: object) -> object:
        if type(value) not in (str, int, float) or not str(value).isprintable():
            raise vol.Invalid("must be a number, or one line of text")
        return validator(str(value))

    return convert
