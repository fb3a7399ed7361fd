"""The `web` section."""

import re
from pathlib import Path

import voluptuous as vol

from bridge.config import schema
from bridge.config.document import read_document
from bridge.config.source import read_text, with_plain_line_ends
from bridge.spec import values
from bridge.spec.model import WebConfig
from bridge.spec.nodes import Map, Node, Text
from bridge.spec.problems import ConfigError, Fields, Problems

_SECTION = re.compile(r"""(?im)^["']?web["']?[ \t]*:.*(\n([ \t\xa0#}].*)?$)*""")


def read_web(path: Path) -> WebConfig | None:
    """The section of a file whose rest may have mistakes, which the page is there to mend.

    Raises ConfigError for a mistake in the section itself: a guess could leave out its password.
    One that `lacks_password` is returned, since a first run makes that.
    """
    try:
        text = with_plain_line_ends(read_text(path, Problems()))
    except ConfigError:
        if not path.exists():
            return None
        raise
    try:
        document = read_document(path, Problems(), text=text)
    except ConfigError:
        document = read_document(path, Problems(), text=_section_alone(text))
    fields = _fields_in(document, problems := Problems())
    problems.raise_any()
    return None if fields is None else WebConfig(**fields)


def web_in(document: Node, problems: Problems) -> WebConfig | None:
    if (fields := _fields_in(document, problems)) is None:
        return None
    web = WebConfig(**fields)
    if web.lacks_password and not fields.given("password"):
        cure = "add a `password` beside it, or remove `host` to keep the page on this machine"
        fields.complain("host", f"other machines could reach the page on {web.host}; {cure}")
    return web


def _fields_in(document: Node, problems: Problems) -> Fields | None:
    """None if the page is off."""
    if not isinstance(document, Map) or not (key := _key_in(document, "web")):
        return None
    if (node := document[key]) is not None and not isinstance(node, Map):
        try:
            return Fields(problems, "`web`", key.place) if values.boolean(node) else None
        except vol.Invalid:
            problems.add(key.place, "web: write true, false, or {host: …, port: …, password: …}")
            return None
    fields = problems.section(node, schema.WEB, "`web`", key.place, schema.HOMES)
    if node and (password := _key_in(node, "password")) and not fields.get("password"):
        fields.places["password"] = password.place
        fields.complain("password", "has no value; give it one, in quotes, or remove the key")
    return fields


def _key_in(node: Map, name: str) -> Text | None:
    """Also one with no value, which `find` cannot tell from none."""
    return next((key for key in node if key.lower() == name), None)


def _section_alone(text: str) -> str:
    """At its own lines, for its mistakes' sake."""
    found = _SECTION.search(text)
    return "\n" * text.count("\n", 0, found.start()) + found[0] if found else ""
