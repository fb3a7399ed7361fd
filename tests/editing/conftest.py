import pytest

from bridge.config import schema
from bridge.editing.file import ConfigFile
from bridge.spec import values


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "config").mkdir()
    return tmp_path / "config"


@pytest.fixture
def stored(folder, monkeypatch):
    """A configuration file with this text or these bytes."""
    monkeypatch.setitem(schema.ROOT, "web", schema.ROOT.get("web", values.anything))

    def stored(content):
        path = folder / "config.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return ConfigFile(path)

    return stored
