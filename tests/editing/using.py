"""What a person does with the file."""

import pytest

from bridge.editing.findings import Refused

HOUSE = """\
buses:
  - port: /dev/ttyUSB0
devices:
  - id: hall
    model: WJ60
    address: 1
    name: Hall
"""
LOGIN = "mqtt:\n  host: broker.lan\n  username: me\n  password: hunter2\n"


def retype(file, old, new):
    contents = file.read()
    assert old in contents.text
    return file.save(contents.text.replace(old, new), contents.revision)


def put(path, value):
    return {"path": path.split("/"), "value": value}


def drop(path):
    return {"path": path.split("/"), "remove": True}


def edit(file, *changes):
    file.edit(changes, file.read().revision)
    return file.path.read_text()


def refusal(action, file, *arguments):
    """Its message, having seen that no file has changed and that it tells no password."""

    def files():
        return {each: each.read_bytes() for each in file.path.parent.iterdir() if each.is_file()}

    before = files()
    with pytest.raises(Refused) as refused:
        action(file, *arguments)
    assert files() == before
    assert "hunter2" not in str(refused.value)
    return str(refused.value)
